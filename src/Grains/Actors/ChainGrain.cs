using Catena.Grains.Compute;
using Catena.Grains.Work;
using Catena.Storage;
using Catena.Storage.Runs;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace Catena.Grains.Actors;

/// <summary>Loads a checkpoint, has a segment computed, and commits it. It remembers nothing that the draws depend on.</summary>
[Reentrant, GrainType("catena.chain")]
internal sealed class ChainGrain(IRunStore store, WorkCatalog catalog, ComputePool pool, ChainSettings settings, ILogger<ChainGrain> logger)
    : Grain, IChainGrain, IDisposable
{
    /// <summary>Well under the time after which a call is given up, since one iteration can take any time at all.</summary>
    private static readonly TimeSpan LongestCall = TimeSpan.FromSeconds(5);

    private CancellationTokenSource stopping = new();
    private Task<ChainReport>? segment;
    private IChainWork? work;
    private PrintBuffer? output;

    public static IChainGrain Of(IGrainFactory grains, Guid run, int chain) => grains.GetGrain<IChainGrain>(chain, run.ToString("N"));

    public async Task<ChainReport> AdvanceToward(int draws)
    {
        int chain = (int)this.GetPrimaryKeyLong(out string? run);
        PrintBuffer printed = output ??= new PrintBuffer($"chain {chain + 1}: ");
        Task<ChainReport> current = segment ??= RunSegment(Guid.ParseExact(run!, "N"), chain, draws, printed, stopping.Token);
        if (!await current.EndsWithin(LongestCall))
            return new ChainReport(0, null, printed.Take());

        if (segment == current)
            segment = null;
        return await current with { Printed = printed.Take() };
    }

    public async Task Stop()
    {
        (CancellationTokenSource stopped, Task? last) = (stopping, segment);
        (stopping, segment, work, output) = (new CancellationTokenSource(), null, null, null);
        await stopped.CancelAsync();
        if (last is not null)
            await last.EndsWithin(LongestCall);
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => stopping.CancelAsync();

    public void Dispose() => stopping.Dispose();

    private async Task<ChainReport> RunSegment(Guid run, int chain, int draws, PrintBuffer printed, CancellationToken cancellation)
    {
        try
        {
            Checkpoint from = await store.RequireCheckpoint(run, chain);
            if (from.Progress.Draws >= draws)
                return new ChainReport(from.Progress.Draws, null, []);

            IChainWork algorithm = work ??= await catalog.Get(run, store, cancellation);
            Segment next = await pool.Run(
                () => algorithm.Advance(from, draws, settings.SegmentDuration, printed, cancellation), cancellation);
            if (await store.CommitIfLatest(from, next with { Progress = next.Progress with { Silo = settings.Address } }))
                return new ChainReport(next.Progress.Draws, null, []);
            logger.SegmentDropped(run, chain + 1);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The checkpoint stands.
        }
        catch (Exception error)
        {
            logger.ChainFailed(error, run, chain + 1);
            return new ChainReport(0, Failure.Describe(error), []);
        }

        return new ChainReport(0, null, []);
    }
}
