using Catena.Grains.Actors;

namespace Catena.Grains.Sharding;

/// <summary>The numbers travel between silos and never change.</summary>
internal enum Wanted
{
    Densities = 0,
    DensitiesAndGradients = 1,

    /// <summary>Why the one point has no finite density and gradient.</summary>
    Explanation = 2,
}

/// <summary>A question to every shard, about points that lie one after another.</summary>
[GenerateSerializer, Immutable, Alias("catena.shard-query")]
internal sealed record ShardQuery([property: Id(0)] Wanted Wanted, [property: Id(1)] double[] Positions)
{
    /// <summary>Tells a repeated call from a new query.</summary>
    [Id(2)]
    public long Id { get; init; } = Random.Shared.NextInt64();

    /// <summary>The rows to use, of all shards together.</summary>
    [Id(3)]
    public int Batch { get; init; } = int.MaxValue;

    /// <summary>For each point, what decides its batch; null for all rows.</summary>
    [Id(4)]
    public long[]? Keys { get; init; }
}

/// <summary>The model's density with one shard's rows, or with a batch of them. The part that counts once is included.</summary>
[GenerateSerializer, Immutable, Alias("catena.shard-reply")]
internal sealed record ShardReply([property: Id(0)] SegmentOutcome Outcome)
{
    [Id(1)]
    public double[] LogDensities { get; init; } = [];

    [Id(2)]
    public double[] Gradients { get; init; } = [];

    /// <summary>The explanation, or why the shard has failed.</summary>
    [Id(3)]
    public string? Text { get; init; }
}
