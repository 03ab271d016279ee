using Catena.Grains.Abc;
using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Sharding;
using Catena.Grains.Simulators;
using Catena.Grains.Studies;
using Catena.Modeling;
using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Subsampling;

namespace Catena.Grains.Work;

/// <summary>A job's inputs, ready for an algorithm.</summary>
/// <param name="Model">If the job has shards, the part of it that counts once: the model with no rows.</param>
/// <param name="Initial">The user's starting values.</param>
/// <param name="Warnings">What the user should know about them.</param>
internal sealed record BoundModel(IModel Model, DataSet? Initial, IReadOnlyList<string> Warnings)
{
    /// <summary>The model with a few of its rows, which is enough to find most faults; or with all, if it has no shards.</summary>
    public Func<CancellationToken, IModel> Sample { get; init; } = _ => Model;
}

/// <summary>The algorithms by name. A new one is an <see cref="IWork"/> and a line here.</summary>
internal static class Algorithms
{
    private static readonly Dictionary<string, Func<Job, BoundModel, IWork>> Known = new()
    {
        ["nuts"] = (job, model) =>
            job.Shards == 0 ? Chains(job, model) : job.HasSubPosteriors ? new MergeWork(job, model) : new ExactWork(job, model),
        ["hmc"] = Chains,
        ["mala"] = Chains,
        ["metropolis"] = Chains,
        ["componentwise"] = Chains,
        ["independence"] = Chains,
        ["sgld"] = Stochastic,
        ["sghmc"] = Stochastic,
        ["sgnht"] = Stochastic,
        ["sgrld"] = Stochastic,
        ["sgrhmc"] = Stochastic,
    };

    /// <exception cref="InputException">There is no such algorithm.</exception>
    public static Func<Job, BoundModel, IWork> Find(string name) => Known.GetValueOrDefault(name) ?? throw new InputException(
        $"the algorithm {Printable.Quote(name)} is not available; this version has: {string.Join(", ", Known.Keys)}");

    /// <summary>Null unless the algorithm uses stochastic gradients.</summary>
    public static Dynamics? DynamicsOf(string name) => Find(name) == Stochastic ? Enum.Parse<Dynamics>(name, ignoreCase: true) : null;

    /// <summary>Compiles the model with its data. Runs on a compute thread.</summary>
    /// <exception cref="InputException">The inputs cannot be used.</exception>
    public static IWork Create(RunInputs inputs, ExternalSimulators? programs, Action<string>? print, CancellationToken cancellation)
    {
        Job job = inputs.Job;
        if (job.Abc is not null)
            return new AbcWork(inputs, programs, cancellation);
        if (job.IsCalibration)
            return new CalibrationWork(inputs, print, cancellation);

        StanProgram program = inputs.ParseProgram();
        DataSet values = inputs.ParseValues();
        DataSet? initial = inputs.ParseInitial();
        if (job.Shards > 0)
            return Find(job.Algorithm)(job, SplitBinding.Bind(inputs, program, values, initial, print, cancellation));

        using IRowReader? rows = job.Rows is null ? null : inputs.OpenRows(0, cancellation);
        IModel model = program.Bind(rows is null ? values : values.With(rows), job.Seed, print, cancellation);
        BoundModel bound = new(model, initial, program.Warnings);
        return job.Study is null ? Find(job.Algorithm)(job, bound) : new StudyWork(job, bound);
    }

    private static IWork Chains(Job job, BoundModel model) =>
        job.Temperatures > 1 ? new TemperingWork(job, model) : new ChainWork(job, model);

    private static StochasticWork Stochastic(Job job, BoundModel model) => new(job, model);
}
