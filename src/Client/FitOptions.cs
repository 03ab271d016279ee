using Catena.Numerics.Kernels;
using Catena.Numerics.Mcmc;

namespace Catena.Client;

/// <summary>How to fit a model. Equal options, inputs and seed give equal draws.</summary>
public sealed record FitOptions
{
    private readonly int? warmup;

    /// <summary>The run's name in the store. By default the model's, with a number if that is taken.</summary>
    public string? Name { get; init; }

    /// <summary>
    /// <c>nuts</c>, <c>hmc</c>, <c>mala</c>, <c>metropolis</c>, <c>componentwise</c> or <c>independence</c>; or with stochastic gradients
    /// <c>sgld</c>, <c>sghmc</c>, <c>sgnht</c>, <c>sgrld</c> or <c>sgrhmc</c>.
    /// </summary>
    public string Algorithm { get; init; } = "nuts";

    /// <summary>The number of chains.</summary>
    public int Chains { get; init; } = 4;

    /// <summary>The iterations of each chain that tune the sampler and are not stored. The default suits the algorithm.</summary>
    public int Warmup
    {
        get => warmup ?? KernelSettings.DefaultWarmup(KernelSettings.KindNamed(Algorithm));
        init => warmup = value;
    }

    /// <summary>The draws stored for each chain. With <see cref="UntilEss"/>, the least that are.</summary>
    public int Draws { get; init; } = 1000;

    /// <summary>The iterations run for each stored draw.</summary>
    public int Thin { get; init; } = 1;

    /// <summary>By default a random one, which is recorded with the run.</summary>
    public ulong? Seed { get; init; }

    /// <summary>Where every chain starts. Parameters that are left out start at random.</summary>
    public ModelData? Init { get; init; }

    /// <summary>The variables to store and judge, by their declared names; empty for all.</summary>
    public IReadOnlyList<string> Keep { get; init; } = [];

    /// <summary>Go on until every variable has this bulk and tail effective sample size, and an R-hat of at most 1.01.</summary>
    public int? UntilEss { get; init; }

    /// <summary>
    /// The most draws a chain. With <see cref="UntilEss"/> the default is twenty times <see cref="Draws"/>, and at least 20,000.
    /// </summary>
    public int? MaxDraws { get; init; }

    /// <summary>
    /// The acceptance rate that the step size is tuned to. Nearer to 1 means smaller steps and fewer divergences. Unless it is set, a
    /// sampler other than NUTS aims at the rate that is best for its kind.
    /// </summary>
    public double TargetAccept
    {
        get => GivenTargetAccept ?? NutsSettings.DefaultTargetAcceptance;
        init => GivenTargetAccept = value;
    }

    /// <summary>The most doublings of a trajectory.</summary>
    public int MaxDepth { get; init; } = NutsSettings.DefaultMaxDepth;

    /// <summary>
    /// What warm-up learns: <c>auto</c>, the correlations that repay their cost; <c>diagonal</c>, none; or <c>dense</c>, all that it can.
    /// </summary>
    public string Metric { get; init; } = "auto";

    /// <summary>Where chains start: <c>dispersed</c>, each at random; or <c>mode</c>, all at the highest one found.</summary>
    public string Start { get; init; } = "dispersed";

    /// <summary>For many short chains: how many groups of them each share a start. The verdict then rests on nested R-hat.</summary>
    public int? Superchains { get; init; }

    /// <summary>The levels of parallel tempering, for a posterior with several modes. One is none.</summary>
    public int Temperatures { get; init; } = 1;

    /// <summary>For <c>hmc</c>, the mean number of leapfrog steps. By default 10.</summary>
    public int? Steps { get; init; }

    /// <summary>For <c>hmc</c>, the share by which that number varies either way: from 0, for a fixed length, to 1, the default.</summary>
    public double? Jitter { get; init; }

    /// <summary>A proposal's covariance: <c>adapted</c> in warm-up, or <c>laplace</c>, from the curvature at the mode.</summary>
    public string Covariance { get; init; } = "adapted";

    /// <summary>For <c>componentwise</c>, groups of parameters that move together. Any other element moves alone.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Blocks { get; init; } = [];

    /// <summary>Makes the run a study, whose fits take the other options.</summary>
    public StudyPlan? Study { get; init; }

    /// <summary>How many shards to deal the rows to. With <see cref="Rows"/> alone there is one.</summary>
    public int? Shards { get; init; }

    /// <summary>The data variable that counts the rows, such as <c>N</c>. A table, or the model, may make it plain.</summary>
    public string? Rows { get; init; }

    /// <summary>How to merge shards: <c>exact</c> (the default), <c>consensus</c>, <c>gaussian</c> or <c>semiparametric</c>.</summary>
    public string? Merge { get; init; }

    /// <summary>For stochastic gradients, the rows of each step, over all shards. By default they are chosen.</summary>
    public int? Batch { get; init; }

    /// <summary>A fixed step size, for any sampler but NUTS and the independence sampler. By default it is chosen.</summary>
    public double? StepSize { get; init; }

    /// <summary>For stochastic gradients, whether to remove most noise by comparing each batch with itself at the mode.</summary>
    public bool ControlVariates { get; init; } = true;

    /// <summary>For stochastic gradients, whether steps are shaped by the curvature at the mode.</summary>
    public bool Preconditioning { get; init; } = true;

    internal double? GivenTargetAccept { get; private init; }
}

/// <summary>Hears from work under way. The calls come one at a time, from any thread.</summary>
public sealed class RunObserver
{
    /// <summary>Called when a run starts, a few times a second while it goes on, and when it ends.</summary>
    public Action<RunInfo>? Progress { get; init; }

    /// <summary>Called while rows stream into the store, with their number so far and their share of the file, which may be NaN.</summary>
    public Action<long, double>? Loading { get; init; }

    /// <summary>Called with the first few hundred lines from the model's <c>print</c> statements.</summary>
    public Action<string>? Print { get; init; }

    /// <summary>
    /// Called with what is worth knowing before the result, such as outdated syntax. Warnings about draws are in the summary.
    /// </summary>
    public Action<string>? Warning { get; init; }
}

/// <summary>The kind of files that draws are exported to.</summary>
public enum ExportFormat
{
    /// <summary>Stan CSV: <c>chain-1.csv</c> and on.</summary>
    Csv = 0,

    /// <summary>One table, <c>draws.parquet</c>.</summary>
    Parquet = 1,

    /// <summary>One NetCDF-4 file in the layout of ArviZ's InferenceData, <c>draws.nc</c>.</summary>
    NetCdf = 2,
}
