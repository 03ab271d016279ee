using System.Globalization;
using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Rows;

/// <summary>
/// A second guard, which does not rest on the analysis. The program is compiled in the ordinary way for a sample of the rows, shuffled.
/// Its log density and gradient must equal those of a shard that takes the same rows one at a time, transformed data and all.
/// </summary>
internal static class RowVerifier
{
    private const int Points = 3, MaxTries = 40;

    /// <summary>Far above rounding in a sum of a few hundred terms, and relative to the numbers that were added and subtracted.</summary>
    private const double Tolerance = 1e-7;

    /// <exception cref="InputException">They differ, or the rows cannot be used.</exception>
    public static void Verify(RowPlan plan, DataSet values, RowLayout layout, RowBlock sample, ulong seed, Pipeline pipeline)
    {
        if (sample.Count < 2)
            return;
        Rng rng = Rng.ForStream(seed, StreamPurpose.RowCheck, 0);
        EmptyBinding empty = EmptyBinding.Of(plan, values, seed, null, pipeline);
        ShardModel split = new(empty, layout, sample.Count, [sample], seed, pipeline, pageRows: 1);
        ProgramSyntax syntax = plan.Shared with { TransformedParameters = plan.DensityParameters, GeneratedQuantities = [] };
        DataSet data = DataSet.Union(
            [values.WithCount(plan.Count, sample.Count, plan.RowData.Select(each => each.Name)), Shuffled(empty, layout, sample, ref rng)]);
        StanModel ordinary = new(syntax, DataBinder.Bind(syntax, data, seed, null, pipeline), pipeline);

        using IModelEvaluator together = ordinary.CreateEvaluator(null, pipeline.Cancellation);
        using IModelEvaluator apart = split.CreateEvaluator(null, pipeline.Cancellation);
        using IModelEvaluator none = split.ModelOf(0, pipeline.Cancellation).CreateEvaluator(null, pipeline.Cancellation);
        double[] position = new double[split.Dimension];
        for (int tries = 0, found = 0; tries < MaxTries && found < Points; tries++)
        {
            // Predictors on a large scale leave the density finite only near zero.
            double radius = Math.Pow(0.1, tries / Points % 7);
            for (int i = 0; i < position.Length; i++)
                position[i] = radius * (2 * rng.NextUniform() - 1);
            double[] expected = At(together, position), actual = At(apart, position), shared = At(none, position);
            if (!Array.TrueForAll(expected, double.IsFinite))
                continue;
            found++;
            double scale = 1 + expected.Max(Math.Abs) + sample.Count * shared.Max(Math.Abs);
            int wrong = Enumerable.Range(0, expected.Length).FirstOrDefault(
                i => !double.IsFinite(actual[i]) || Math.Abs(expected[i] - actual[i]) > Tolerance * scale, -1);
            if (wrong >= 0)
            {
                throw new InputException(string.Create(CultureInfo.InvariantCulture,
                    $"the model is not a sum over its {plan.Count} rows: on {sample.Count} of them its "
                    + $"{(wrong == 0 ? "log density" : "gradient")} is {expected[wrong]:G10}, but {actual[wrong]:G10} when they are taken "
                    + $"one at a time; run this model without splitting its rows"));
            }
        }
    }

    /// <summary>The log density, then its gradient.</summary>
    private static double[] At(IModelEvaluator evaluator, double[] position)
    {
        double[] result = new double[1 + position.Length];
        result[0] = evaluator.Evaluate(position, result.AsSpan(1));
        return result;
    }

    private static DataSet Shuffled(EmptyBinding empty, RowLayout layout, RowBlock sample, ref Rng rng)
    {
        int[] order = [.. Enumerable.Range(0, sample.Count)];
        ulong[] keys = new ulong[order.Length];
        for (int i = 0; i < keys.Length; i++)
            keys[i] = rng.NextUInt64();
        Array.Sort(keys, order);
        return new DataSet("the rows", empty.Plan.RowData.ToDictionary(each => each.Name, each =>
        {
            int[] columns = [.. empty.ColumnsIn(layout, each)];
            return new DataValue(
                [sample.Count, .. empty.ShapeOf(each.Name)[1..]], [.. order.SelectMany(row => columns.Select(c => sample[row, c]))], null);
        }));
    }
}
