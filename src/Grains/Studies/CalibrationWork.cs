using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Work;
using Catena.Modeling;
using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;
using Catena.Storage.Runs;
using static System.FormattableString;

namespace Catena.Grains.Studies;

/// <summary>
/// Simulation-based calibration. Each chain is a replication: the simulator draws parameters and data, and the chain samples the model's
/// posterior for those data. Its draws are a <see cref="ModelWithTruth"/>'s.
/// </summary>
internal sealed class CalibrationWork : IChainWork
{
    public const string Algorithm = "study calibration";

    /// <summary>A rank counts this many of a chain's draws, evenly spaced.</summary>
    public const int RankedDraws = 99;

    private readonly Job job;
    private readonly StanProgram program;
    private readonly IModel simulator;
    private readonly DataSet given;
    private readonly DataSet? initial;
    private readonly string simulatorName;

    /// <exception cref="InputException">The simulator does not suit the model, or its first data do not.</exception>
    public CalibrationWork(RunInputs inputs, Action<string>? print, CancellationToken cancellation)
    {
        // Replications have nothing in common for a live R-hat to compare, so none counts as the user's chain.
        (job, program, initial) = (inputs.Job with { Chains = 0, Keep = [] }, inputs.ParseProgram(), inputs.ParseInitial());
        Keep = inputs.Job.Keep;
        using IRowReader? rows = job.Rows is null ? null : inputs.OpenRows(0, cancellation);
        given = rows is null ? inputs.ParseValues() : inputs.ParseValues().With(rows);
        SourceText source = inputs.Simulator;
        StanProgram generator = StanProgram.Parse(source);
        (simulator, simulatorName) = (generator.Bind(given, job.Seed, print, cancellation), Printable.Of(source.Name));
        if (simulator.Dimension > 0)
            throw new InputException(
                $"{simulatorName} has parameters; a simulator draws everything in its generated quantities, with _rng functions");
        ChainWork first = Replication(0, cancellation);
        (Layout, Warnings) = (first.Layout, [.. generator.Warnings, .. first.Warnings]);
    }

    public DrawLayout Layout { get; }

    public IReadOnlyList<string> Warnings { get; }

    public int MostDraws => int.MaxValue;

    private IReadOnlyList<string> Keep { get; }

    /// <summary>The first replication's first iteration stands for all.</summary>
    public void Check(PrintBuffer output, CancellationToken cancellation) =>
        Advance(new Checkpoint(Guid.Empty, 0, 0, new ChainProgress(0, 0, 0, 0, null, []), []), 1, TimeSpan.Zero, output, cancellation);

    public Segment Advance(Checkpoint from, int draws, TimeSpan duration, PrintBuffer output, CancellationToken cancellation)
    {
        try
        {
            ChainWork work = Replication(from.Chain, cancellation);
            return work.Layout.ToJson() == Layout.ToJson()
                ? work.Advance(from, draws, duration, output, cancellation)
                : throw new InputException("its variables have other sizes than those of the first");
        }
        catch (InputException error)
        {
            throw new InputException(Invariant($"in replication {from.Chain + 1}: {error.Message}"));
        }
    }

    /// <summary>The compiler knows the data, so each replication has code of its own.</summary>
    private ChainWork Replication(int number, CancellationToken cancellation)
    {
        double[] draw = new double[simulator.Variables.Sum(variable => variable.Length)];
        Rng rng = Rng.ForStream(job.Seed, StreamPurpose.Calibration, number);
        using (IModelEvaluator evaluator = simulator.CreateEvaluator(null, cancellation))
        {
            if (!evaluator.WriteDraw([], ref rng, draw))
                throw new InputException($"{simulatorName} rejected its draw:\n{evaluator.LastRejection}");
        }

        DataSet simulated = DataSet.OfDraw($"the draw of {simulatorName}", simulator.Variables, draw);
        if (!program.Data.Any(variable => simulated.Contains(variable.Name)))
            throw new InputException(
                $"no generated quantity of {simulatorName} has the name of one of the model's data, so it simulates none");
        IModel model = program.Bind(given.Overridden(simulated), job.Seed, null, cancellation);
        return new ChainWork(job,
            new BoundModel(ModelWithTruth.Of(model, simulator.Variables, draw, simulated, Keep, cancellation), initial, program.Warnings));
    }
}
