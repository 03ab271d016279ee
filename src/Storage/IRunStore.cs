using Catena.Storage.Draws;
using Catena.Storage.Runs;

namespace Catena.Storage;

/// <summary>
/// Everything needed to continue or read a run. Each method is one transaction, is safe to call from many threads and processes, and
/// may throw <see cref="StoreException"/>. Chains are numbered from zero.
/// </summary>
internal interface IRunStore : IDisposable
{
    /// <summary>Adds a queued run with its inputs and unstarted chains. False, and nothing is added, when the name is taken.</summary>
    Task<bool> CreateRun(NewRun run);

    Task<RunRecord?> GetRun(Guid id);

    Task<RunRecord?> FindRun(string name);

    /// <summary>Oldest first.</summary>
    Task<IReadOnlyList<RunRecord>> ListRuns();

    /// <summary>Removes a run, its draws, and the inputs that no other run uses.</summary>
    Task DeleteRun(Guid id);

    Task<IReadOnlyList<RunInput>> ReadInputs(Guid run);

    /// <summary>Records the columns and the time that compiling took, unless they are known already.</summary>
    Task SetLayout(Guid run, string layout, double compileSeconds);

    /// <summary>Moves a queued or running run to another state. False when it had ended, so the first ending stands.</summary>
    Task<bool> ChangeState(Guid run, RunState to, string? failure = null);

    /// <summary>Queues a run again, whatever its state, and clears its failure.</summary>
    Task Requeue(Guid run, DrawTarget target);

    /// <summary>Raises the number of draws that each chain is to reach. It never falls, so a repeated call changes nothing.</summary>
    Task RaiseTarget(Guid run, int draws);

    /// <summary>In chain order.</summary>
    Task<IReadOnlyList<ChainProgress>> ReadProgress(Guid run);

    /// <summary>Null when there is no such chain.</summary>
    Task<Checkpoint?> LatestCheckpoint(Guid run, int chain);

    /// <summary>
    /// Stores a segment's draws and state. False, and nothing changes, when <paramref name="from"/> is no longer the latest.
    /// </summary>
    Task<bool> CommitIfLatest(Checkpoint from, Segment segment);

    /// <summary>Passes on each block of one column group that holds any of the draws asked for, by chain and then by draw.</summary>
    Task ReadBlocks(Guid run, BlockQuery query, Action<int, DrawBlock> receive);

    /// <summary>The right to drive or delete a run, until it is disposed or the process dies. Null when someone else has it.</summary>
    Task<IDisposable?> TryLock(Guid run);

    bool IsLocked(Guid run);
}

internal static class RunStore
{
    /// <summary>A run that is known to have existed.</summary>
    public static async Task<RunRecord> Require(this IRunStore store, Guid run) => await store.GetRun(run) ?? throw Deleted();

    /// <summary>The checkpoint of a chain that is known to have existed.</summary>
    public static async Task<Checkpoint> RequireCheckpoint(this IRunStore store, Guid run, int chain) =>
        await store.LatestCheckpoint(run, chain) ?? throw Deleted();

    private static StoreException Deleted() => new("the run has been deleted");
}
