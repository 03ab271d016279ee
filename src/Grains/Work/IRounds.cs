using Catena.Grains.Sharding;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Grains.Work;

/// <summary>
/// The cluster and the store, for <see cref="IRoundWork"/>. Calls block, outlast the death of other silos, and throw
/// <see cref="OperationCanceledException"/> when the drive ends. Chains are numbered as in <see cref="Jobs.Slots"/>.
/// </summary>
internal interface IRounds
{
    /// <summary>How long to work between commits.</summary>
    TimeSpan SegmentDuration { get; }

    /// <summary>For reading.</summary>
    IRunStore Store { get; }

    /// <summary>Every shard's answer, in shard order.</summary>
    IReadOnlyList<ShardReply> Ask(ShardQuery query);

    /// <summary>
    /// Has chain grains answer the tasks of an <see cref="IScatterWork"/>, while this thread does <paramref name="meanwhile"/>.
    /// </summary>
    IReadOnlyList<byte[]> Scatter(IReadOnlyList<byte[]> tasks, Action meanwhile);

    /// <summary>Has chain grains take consecutive chains each to its number of draws. A shard's chains run beside it.</summary>
    void Advance(int first, int count, Func<int, int> draws);

    /// <summary>Runs the body for each number up to the count, on this silo's compute threads and in any order.</summary>
    void ForEach(int count, Action<int> body);

    Checkpoint Read(int chain);

    /// <summary>A chain's first draws, one after another.</summary>
    double[] ReadDraws(int chain, int columns, int draws);

    /// <summary>Stores all or none, and returns the new checkpoints. If another has committed first, the work is begun again.</summary>
    Checkpoint[] Commit(IReadOnlyList<(Checkpoint From, Segment To)> segments);
}
