using Catena.Storage.Draws;
using Catena.Storage.Runs;

namespace Catena.Storage;

/// <summary>
/// Everything needed to continue or read a run. Each method is one transaction, is safe to call from many threads and processes, does
/// no harm when it is repeated after an unknown outcome, and may throw <see cref="StoreException"/>. Chains are numbered from zero.
/// </summary>
internal interface IRunStore : IDisposable
{
    /// <summary>Adds a queued run with its inputs and unstarted chains. False, and nothing is added, when the name is taken.</summary>
    Task<bool> CreateRun(NewRun run);

    Task<RunRecord?> GetRun(Guid id);

    Task<RunRecord?> FindRun(string name);

    /// <summary>Oldest first.</summary>
    Task<IReadOnlyList<RunRecord>> ListRuns();

    /// <summary>The runs that are queued or running, oldest first.</summary>
    Task<IReadOnlyList<RunRecord>> ListUnfinishedRuns();

    /// <summary>Removes a run, its draws, and the inputs and rows that no other run uses. The run need not have been created.</summary>
    Task DeleteRun(Guid id);

    Task<IReadOnlyList<RunInput>> ReadInputs(Guid run);

    /// <summary>
    /// Adds a block of rows to each shard of a run that is yet to be created. Rows that are left without a run for a day are removed.
    /// </summary>
    Task AddRows(Guid run, int block, IReadOnlyList<byte[]> shards);

    /// <summary>Null when there is no such block.</summary>
    Task<byte[]?> ReadRows(Guid run, int shard, int block);

    /// <summary>Records the columns and the time that compiling took, unless they are known already.</summary>
    Task SetLayout(Guid run, string layout, double compileSeconds);

    /// <summary>Moves a queued or running run to another state. False when it had ended, so the first ending stands.</summary>
    Task<bool> ChangeState(Guid run, RunState to, string? failure = null);

    /// <summary>Queues a run again, whatever its state, and forgets its failure and losses. False if a later drive has begun.</summary>
    Task<bool> Requeue(Drive last, DrawTarget target, Crew crew);

    /// <summary>
    /// Begins a drive, with <paramref name="silo"/> as coordinator, and returns the run. Null if it has ended or a later drive has begun.
    /// Taking it from another silo counts as a takeover.
    /// </summary>
    Task<RunRecord?> Claim(Drive last, string silo);

    /// <summary>Leaves the run without a coordinator. Unless it has ended already, it gets the state and failure given.</summary>
    Task Release(Drive drive, RunState state, string? failure = null);

    Task ClearTakeovers(Drive drive);

    /// <summary>Raises the draws that each chain is to reach, and never lowers them. False if the run or the drive has ended.</summary>
    Task<bool> RaiseTarget(Drive drive, int draws);

    /// <summary>Records which silo has a chain, unless the checkpoint has moved on.</summary>
    Task TakeChain(Checkpoint at, string silo, int losses);

    /// <summary>Records that a silo which leaves in good order has no chain any more, so that its going counts as no loss.</summary>
    Task Vacate(string silo);

    /// <summary>The losses of all a run's chains, leaving out the first <paramref name="forgiven"/> of each.</summary>
    Task<int> CountLosses(Guid run, int forgiven);

    /// <summary>In chain order.</summary>
    Task<IReadOnlyList<ChainProgress>> ReadProgress(Guid run);

    /// <summary>Null when there is no such chain.</summary>
    Task<Checkpoint?> LatestCheckpoint(Guid run, int chain);

    /// <summary>
    /// Stores the draws and states of segments of different chains. False, and nothing changes, when any checkpoint is not the latest.
    /// </summary>
    Task<bool> CommitIfLatest(IReadOnlyList<(Checkpoint From, Segment To)> segments);

    /// <summary>Passes on each block of one column group that holds any of the draws asked for, by chain and then by draw.</summary>
    Task ReadBlocks(Guid run, BlockQuery query, Action<int, DrawBlock> receive);
}

internal static class RunStore
{
    /// <summary>A run that is known to have existed.</summary>
    public static async Task<RunRecord> Require(this IRunStore store, Guid run) => await store.GetRun(run) ?? throw Deleted();

    /// <summary>The checkpoint of a chain that is known to have existed.</summary>
    public static async Task<Checkpoint> RequireCheckpoint(this IRunStore store, Guid run, int chain) =>
        await store.LatestCheckpoint(run, chain) ?? throw Deleted();

    public static Task<bool> CommitIfLatest(this IRunStore store, Checkpoint from, Segment segment) =>
        store.CommitIfLatest([(from, segment)]);

    private static StoreException Deleted() => new("the run has been deleted");
}
