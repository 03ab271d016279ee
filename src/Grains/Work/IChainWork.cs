using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Storage.Draws;
using Catena.Storage.Runs;

namespace Catena.Grains.Work;

/// <summary>
/// An algorithm, ready for one run, whose work is independent chains of segments. It is all that the grains know of an algorithm. It
/// keeps no state of its own, so any thread on any silo can continue any chain from its checkpoint.
/// </summary>
internal interface IChainWork
{
    DrawLayout Layout { get; }

    /// <summary>What the user should know about the inputs, though they can be used.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>Finds, before a run is started, what would keep a chain from starting. Runs on a compute thread.</summary>
    /// <exception cref="Modeling.Text.InputException">The inputs are to blame.</exception>
    void Check(PrintBuffer output, CancellationToken cancellation);

    /// <summary>
    /// Works until the chain has <paramref name="draws"/> or about <paramref name="duration"/> has passed. Where a segment ends has no
    /// effect on any draw. Runs on a compute thread.
    /// </summary>
    Segment Advance(Checkpoint from, int draws, TimeSpan duration, PrintBuffer output, CancellationToken cancellation);

    /// <summary>The stopping rule: given chains that have all reached a target, the next one, or null to stop.</summary>
    Task<int?> NextTarget(StoredDraws draws, ComputePool pool, CancellationToken cancellation);
}
