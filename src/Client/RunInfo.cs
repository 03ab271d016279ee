namespace Catena.Client;

/// <summary>Where a run stands. Any run that is not queued or running can be resumed.</summary>
public enum RunStatus
{
    /// <summary>Its model is being compiled, its chains are about to start, or it is waiting for a silo.</summary>
    Queued = 0,

    /// <summary>Its chains are sampling.</summary>
    Running = 1,

    /// <summary>The process that drove it stopped or died.</summary>
    Interrupted = 2,

    /// <summary>Every chain has its draws.</summary>
    Completed = 3,

    /// <summary>The model or the store gave an error.</summary>
    Failed = 4,

    /// <summary>Someone cancelled it.</summary>
    Cancelled = 5,
}

/// <summary>A run's settings and progress at one moment.</summary>
public sealed class RunInfo
{
    internal RunInfo()
    {
    }

    /// <summary>Its name in the store.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>Where it stands.</summary>
    public RunStatus Status { get; internal init; }

    /// <summary>Why it failed; otherwise null.</summary>
    public string? Failure { get; internal init; }

    /// <summary>On a cluster, why no silo is working on it; otherwise null.</summary>
    public string? Waiting { get; internal init; }

    /// <summary>When it was submitted.</summary>
    public DateTimeOffset Created { get; internal init; }

    /// <summary>Such as <c>nuts</c>.</summary>
    public string Algorithm { get; internal init; } = "";

    /// <summary>The seed, whether given or chosen at random.</summary>
    public ulong Seed { get; internal init; }

    /// <summary>The warm-up iterations of each chain.</summary>
    public int Warmup { get; internal init; }

    /// <summary>The iterations for each stored draw.</summary>
    public int Thin { get; internal init; }

    /// <summary>The draws that each chain is to reach. It grows while a run seeks an effective sample size.</summary>
    public int TargetDraws { get; internal init; }

    /// <summary>
    /// The greatest classic R-hat among the first 128 variables so far, or NaN. It is for watching; the summary has the verdict.
    /// </summary>
    public double LiveRhat { get; internal init; }

    /// <summary>In order. Until sub-posteriors have been merged, each stands where the slowest shard's chain of that number does.</summary>
    public IReadOnlyList<ChainInfo> Chains { get; internal init; } = [];

    /// <summary>In order; empty unless the rows are split.</summary>
    public IReadOnlyList<ShardInfo> Shards { get; internal init; } = [];

    /// <summary>Such as <c>exact</c>; null unless the rows are split.</summary>
    public string? Merge { get; internal init; }

    /// <summary>For ABC, how far its table has come; otherwise null. Unless it is MCMC, its chains are the table's batches.</summary>
    public SimulationCounts? Simulations { get; internal init; }

    /// <summary>What it is doing, when the chains' counts do not show that.</summary>
    internal string? Stage { get; init; }

    /// <summary>The iterations that each chain is to make.</summary>
    internal double Iterations => Warmup + (double)TargetDraws * Thin;

    /// <summary>In a study the run's warm-up is that of its slowest sampler, and a chain with draws may have had less.</summary>
    internal int WarmupOf(ChainInfo chain) => chain.Draws > 0 ? chain.Warmup : Warmup;

    internal double IterationsOf(ChainInfo chain) => (chain.Draws > 0 ? Warmup : chain.Warmup) + (double)chain.Draws * Thin;
}

/// <summary>One shard of a run's rows.</summary>
public sealed class ShardInfo
{
    internal ShardInfo(int rows, string? silo) => (Rows, Silo) = (rows, silo);

    /// <summary>How many it has.</summary>
    public int Rows { get; }

    /// <inheritdoc cref="ChainInfo.Silo"/>
    public string? Silo { get; }
}

/// <summary>What one chain has stored so far.</summary>
public sealed class ChainInfo
{
    internal ChainInfo(int warmup, int draws, string? silo) => (Warmup, Draws, Silo) = (warmup, draws, silo);

    /// <summary>Warm-up iterations done.</summary>
    public int Warmup { get; }

    /// <summary>Draws stored, warm-up aside.</summary>
    public int Draws { get; }

    /// <summary>Where it runs, as <c>host:port</c>; null when it is not placed. An embedded silo has port 0.</summary>
    public string? Silo { get; }
}
