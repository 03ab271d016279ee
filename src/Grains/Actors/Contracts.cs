using Catena.Grains.Sharding;

namespace Catena.Grains.Actors;

/// <summary>Drives one run from what the store holds. Its key is <c>run/silo</c>. Every call may be repeated.</summary>
[Alias("catena.coordinator")]
internal interface ICoordinatorGrain : IGrainWithStringKey
{
    /// <summary>Claims the run unless a living silo has, and drives it to its end whether or not anyone watches.</summary>
    [Alias("start")]
    Task Start();

    /// <summary>
    /// Returns when the drive ends, or after a moment. <paramref name="printedSoFar"/> counts the lines that the caller has had.
    /// </summary>
    [Alias("watch")]
    Task<DriveReport> Watch(int printedSoFar);

    /// <summary>Stops the work under way and leaves the run to be resumed.</summary>
    [Alias("halt")]
    Task Halt();
}

/// <summary>One chain on one silo. Its key is <c>run/chain/silo</c>. Every call may be repeated.</summary>
[Alias("catena.chain")]
internal interface IChainGrain : IGrainWithStringKey
{
    /// <summary>Begins a segment unless one is under way, and returns when that is committed, or after a few seconds.</summary>
    [Alias("advance-toward")]
    Task<ChainReport> AdvanceToward(int draws);

    /// <summary>
    /// Begins a task of a round unless it is under way, and returns its answer, or after a few seconds. It stores nothing.
    /// </summary>
    [Alias("compute")]
    Task<TaskReply> Compute(byte[] task);

    /// <summary>Drops the segment under way, and lets go of the model.</summary>
    [Alias("stop")]
    Task Stop();
}

/// <summary>One shard's rows on one silo. Its key is <c>run/shard/silo</c>. Every call may be repeated.</summary>
[Alias("catena.shard")]
internal interface IShardGrain : IGrainWithStringKey
{
    /// <summary>
    /// Loads the rows if need be, begins the query unless it is under way, and returns its answer, or after a few seconds.
    /// </summary>
    [Alias("ask")]
    Task<ShardReply> Ask(ShardQuery query);

    /// <summary>Drops the query under way, and lets go of the rows.</summary>
    [Alias("stop")]
    Task Stop();
}

internal static class GrainKeys
{
    public static ICoordinatorGrain Coordinator(this IGrainFactory grains, Guid run, string silo) =>
        grains.GetGrain<ICoordinatorGrain>($"{run:N}/{silo}");

    public static IChainGrain Chain(this IGrainFactory grains, Guid run, int chain, string silo) =>
        grains.GetGrain<IChainGrain>(FormattableString.Invariant($"{run:N}/{chain}/{silo}"));

    public static IShardGrain Shard(this IGrainFactory grains, Guid run, int shard, string silo) =>
        grains.GetGrain<IShardGrain>(FormattableString.Invariant($"{run:N}/{shard}/{silo}"));

    public static Guid RunOf(IGrainWithStringKey grain) => Guid.ParseExact(grain.GetPrimaryKeyString().Split('/')[0], "N");

    /// <summary>Of a chain or a shard.</summary>
    public static int NumberOf(IGrainWithStringKey grain) =>
        int.Parse(grain.GetPrimaryKeyString().Split('/')[1], System.Globalization.CultureInfo.InvariantCulture);
}

/// <param name="HasEnded">Whether this silo is not driving the run. The store has the run's state.</param>
/// <param name="Failure">Why it failed, which a full disk can keep the store from recording.</param>
/// <param name="Printed">New lines from the model.</param>
[GenerateSerializer, Immutable, Alias("catena.drive-report")]
internal sealed record DriveReport([property: Id(0)] bool HasEnded, [property: Id(1)] string? Failure, [property: Id(2)] string[] Printed);

/// <summary>The numbers travel between silos and never change.</summary>
internal enum SegmentOutcome
{
    /// <summary>It is still being computed; ask again.</summary>
    Pending = 0,

    /// <summary>The chain has advanced, here or elsewhere, or needed no more.</summary>
    Stored = 1,

    /// <summary>The silo is leaving, or was told to stop. The checkpoint stands.</summary>
    Declined = 2,

    Failed = 3,
}

[GenerateSerializer, Immutable, Alias("catena.chain-report")]
internal sealed record ChainReport([property: Id(0)] SegmentOutcome Outcome)
{
    /// <summary>Warm-up iterations in the store, if the segment was stored.</summary>
    [Id(1)]
    public int Warmup { get; init; }

    /// <summary>Draws in the store, likewise.</summary>
    [Id(2)]
    public int Draws { get; init; }

    /// <summary>Why the chain cannot go on.</summary>
    [Id(3)]
    public string? Failure { get; init; }

    /// <summary>Lines from the model since the last report.</summary>
    [Id(4)]
    public string[] Printed { get; init; } = [];
}

[GenerateSerializer, Immutable, Alias("catena.task-reply")]
internal sealed record TaskReply([property: Id(0)] SegmentOutcome Outcome)
{
    [Id(1)]
    public byte[] Answer { get; init; } = [];

    /// <summary>How long it took to compute.</summary>
    [Id(2)]
    public double Seconds { get; init; }

    [Id(3)]
    public string? Failure { get; init; }
}
