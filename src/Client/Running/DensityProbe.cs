using System.Diagnostics;
using System.Runtime.CompilerServices;
using Catena.Grains.Work;
using Catena.Modeling;
using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Text;

namespace Catena.Client.Running;

/// <summary>Evaluates and times a model at one point, through the very call that the sampler makes.</summary>
internal static class DensityProbe
{
    private const int Rounds = 7;
    private const double RoundSeconds = 0.1;

    /// <summary>Runs on a compute thread.</summary>
    public static Density Evaluate(
        Model source, ModelData? data, ModelData at, bool time, RunObserver? observer, CancellationToken cancellation)
    {
        PrintBuffer output = new("");
        try
        {
            StanProgram program = StanProgram.Parse(source.Source);
            foreach (string warning in program.Warnings)
                observer?.Warning?.Invoke(warning);
            IModel model = program.Bind(data is null ? DataSet.Empty : Read(data, program, observer), seed: 0, output.Sink, cancellation);
            using IModelEvaluator printing = model.CreateEvaluator(output.Sink, cancellation);
            using IModelEvaluator silent = model.CreateEvaluator(null, cancellation);
            double[] position = Position(model, silent, DataFile.Parse(at.Source)), gradient = new double[model.Dimension];
            if (!(printing.Evaluate(position, gradient) > double.NegativeInfinity))
                Array.Fill(gradient, double.NaN);
            double logDensity = silent.LogDensityWithoutJacobian(position);
            if (!(double.IsFinite(logDensity) && gradient.All(double.IsFinite)) && silent.Explain(position) is { } cause)
                observer?.Warning?.Invoke(cause);
            return new Density(logDensity, gradient, time ? Time(silent, position, cancellation) : null);
        }
        finally
        {
            foreach (string line in output.Take())
                observer?.Print?.Invoke(line);
        }
    }

    private static DataSet Read(ModelData data, StanProgram program, RunObserver? observer)
    {
        using OpenedData opened = data.Open(program.Data, rows: null);
        foreach (string warning in opened.Warnings)
            observer?.Warning?.Invoke(warning);
        DataSet values = DataFile.Parse(opened.Values);
        return opened.Rows is null ? values : values.With(opened.Rows);
    }

    private static double[] Position(IModel model, IModelEvaluator evaluator, DataSet point)
    {
        IEnumerable<ModelVariable> needed = model.Variables.Where(variable => variable is { Kind: VariableKind.Parameter, Length: > 0 });
        if (needed.FirstOrDefault(parameter => !point.Contains(parameter.Name)) is { } missing)
        {
            string near = Spelling.Nearest(missing.Name, point.Variables) is { } name ? $", though it has {Printable.Quote(name)}" : "";
            throw new InputException($"{Printable.Of(point.Name)} gives no value for the parameter '{missing.Name}'{near}");
        }

        double[] position = new double[model.Dimension];
        evaluator.Unconstrain(point, position);
        return position;
    }

    /// <summary>One extra round comes first, to warm up and to find how many calls make the clock's own cost negligible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Time(IModelEvaluator evaluator, double[] position, CancellationToken cancellation)
    {
        double[] gradient = new double[position.Length];
        double best = double.PositiveInfinity;
        for (long round = 0, batch = 1; round <= Rounds; round++)
        {
            long began = Stopwatch.GetTimestamp(), calls = 0;
            double seconds;
            do
            {
                cancellation.ThrowIfCancellationRequested();
                for (long call = 0; call < batch; call++)
                    evaluator.Evaluate(position, gradient);
                calls += batch;
                seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
            }
            while (seconds < RoundSeconds);

            if (round == 0)
                batch = Math.Max(1, calls / 100);
            else
                best = Math.Min(best, seconds / calls);
        }

        return best;
    }
}
