using Catena.Grains.Jobs;
using Catena.Grains.Sharding;
using Catena.Storage.Runs;

namespace Catena.Grains.Work;

/// <summary>
/// An algorithm, ready for one run. It takes one of two forms, which are all that the grains know of it. It keeps no state of its own, so
/// any thread on any silo can continue from the checkpoints.
/// </summary>
internal interface IWork
{
    DrawLayout Layout { get; }

    /// <summary>What the user should know about the inputs, though they can be used.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>The greatest target that it can reach.</summary>
    int MostDraws { get; }

    /// <summary>Finds, before a run is started, what would keep a chain from starting. Runs on a compute thread.</summary>
    /// <exception cref="Modeling.Text.InputException">The inputs are to blame.</exception>
    void Check(PrintBuffer output, CancellationToken cancellation);
}

/// <summary>Work that is independent chains of segments.</summary>
internal interface IChainWork : IWork
{
    /// <summary>
    /// Works until the chain has <paramref name="draws"/> or about <paramref name="duration"/> has passed. Where a segment ends has no
    /// effect on any draw. Runs on a compute thread.
    /// </summary>
    Segment Advance(Checkpoint from, int draws, TimeSpan duration, PrintBuffer output, CancellationToken cancellation);
}

/// <summary>Work that the coordinator does in rounds: it scatters queries, merges the answers by index, and commits.</summary>
internal interface IRoundWork : IWork
{
    /// <summary>Works until the run has reached its target, if it has not. Runs on a thread of its own, which the rounds block.</summary>
    void Reach(int draws, IRounds rounds, PrintBuffer output, CancellationToken cancellation);
}

/// <summary>Work in rounds that also has chains, each beside a shard.</summary>
internal interface IShardChains
{
    IChainWork On(Shard shard);
}

/// <summary>Work in rounds that also scatters tasks: see <see cref="IRounds.Scatter"/>.</summary>
internal interface IScatterWork
{
    /// <summary>For one thread at a time.</summary>
    ITaskWorker NewWorker(CancellationToken cancellation);
}

internal interface ITaskWorker : IDisposable
{
    /// <summary>The answer must depend on the task alone, since one that is lost is asked again elsewhere.</summary>
    byte[] Answer(byte[] task);
}
