using Catena.Modeling.Data;
using Catena.Modeling.Emission;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Compiler;

/// <summary>A compiled program, with conveniences for tests.</summary>
internal sealed class TestModel : IDisposable
{
    public TestModel(string source, string data = "{}", Pipeline pipeline = null, CancellationToken cancellation = default)
    {
        Model = StanProgram.Parse(new SourceText("m.stan", source))
            .Bind(Values(data), 1, Printed.Add, pipeline ?? new Pipeline(VectorApi.NativeBits, cancellation));
        Evaluator = (StanEvaluator)Model.CreateEvaluator(Printed.Add, cancellation);
    }

    public StanModel Model { get; }

    public StanEvaluator Evaluator { get; }

    public List<string> Printed { get; } = [];

    public static DataSet Values(string json) => DataFile.Parse(new SourceText("d.json", json));

    public static double[] RandomPoint(int length, int seed, double radius = 1)
    {
        Rng rng = Rng.ForStream((ulong)seed, StreamPurpose.StartingPoint, 0);
        return [.. Enumerable.Range(0, length).Select(_ => radius * (2 * rng.NextUniform() - 1))];
    }

    public static void AssertClose(double expected, double actual, double tolerance, string what = "") => Assert.True(
        expected.Equals(actual) || Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected)),
        $"expected {expected:R}, got {actual:R}: {what}");

    public (double Value, double[] Gradient) Evaluate(params double[] position)
    {
        double[] gradient = new double[position.Length];
        return (Evaluator.Evaluate(position, gradient), gradient);
    }

    /// <summary>Each variable's elements, first index fastest.</summary>
    public Dictionary<string, double[]> Draw(params double[] position)
    {
        double[] row = new double[Model.Variables.Sum(variable => variable.Length)];
        Rng rng = Rng.ForStream(1, StreamPurpose.GeneratedQuantities, 0);
        Assert.True(Evaluator.WriteDraw(position, ref rng, row), Evaluator.LastRejection);
        int end = 0;
        return Model.Variables.ToDictionary(variable => variable.Name, variable => row[end..(end += variable.Length)]);
    }

    /// <summary>Holds the gradient against central differences, whose own error is about 1e-9 at this step.</summary>
    public void AssertGradientAt(double[] position, string what = "")
    {
        const double Step = 1e-6;
        (double value, double[] gradient) = Evaluate(position);
        Assert.True(double.IsFinite(value), $"{Evaluator.Explain(position)}: {what}");
        for (int i = 0; i < position.Length; i++)
        {
            double At(double shift) => Evaluate([.. position.Select((x, k) => k == i ? x + shift : x)]).Value;
            AssertClose((At(Step) - At(-Step)) / (2 * Step), gradient[i], 1e-6 + 1e-8 * Math.Abs(value), $"coordinate {i} of {what}");
        }
    }

    public void Dispose() => Evaluator.Dispose();
}
