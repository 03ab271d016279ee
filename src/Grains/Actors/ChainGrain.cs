using System.Diagnostics;
using Catena.Grains.Compute;
using Catena.Grains.Scheduling;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Storage;
using Catena.Storage.Runs;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.GrainDirectory;

namespace Catena.Grains.Actors;

/// <summary>Loads a checkpoint, has a segment computed, and commits it. It remembers nothing that the draws depend on.</summary>
[Reentrant, GrainType("catena.chain"), SiloPlacement, GrainDirectory(SiloPlacement.NoDirectory)]
internal sealed class ChainGrain(
    IRunStore store, WorkCatalog catalog, ComputePool pool, ICluster cluster, LocalWork local, Meters meters, ILogger<ChainGrain> logger)
    : Grain, IChainGrain, IDisposable
{
    /// <summary>Any chain may be on a silo that dies. One that has been on this many in a row runs in quarantine.</summary>
    private const int InnocentLosses = 2;

    /// <summary>A run fails once its chains have been lost this often in quarantine, without a commit between.</summary>
    private const int GuiltyLosses = 3;

    private CancellationTokenSource stopping = new();
    private Task<ChainReport>? segment;
    private IChainWork? work;
    private PrintBuffer? output;
    private TaskRunner? tasks;

    private Guid Run => GrainKeys.RunOf(this);

    private int Chain => GrainKeys.NumberOf(this);

    public async Task<ChainReport> AdvanceToward(int draws)
    {
        PrintBuffer printed = output ??= new PrintBuffer($"chain {Chain + 1}: ");
        Task<ChainReport> current = segment ??= local.Track(TrySegment(draws, printed));
        if (!await current.EndsWithin(GrainCalls.LongestCall))
            return new ChainReport(SegmentOutcome.Pending) { Printed = printed.Take() };

        if (segment == current)
            segment = null;
        return await current with { Printed = printed.Take() };
    }

    public Task<TaskReply> Compute(byte[] task) => (tasks ??= new TaskRunner(Run, store, catalog, pool, local)).Compute(task);

    public async Task Stop()
    {
        tasks?.Dispose();
        tasks = null;
        (CancellationTokenSource stopped, Task? last) = (stopping, segment);
        (stopping, segment, work, output) = (new CancellationTokenSource(), null, null, null);
        await stopped.CancelAsync();
        if (last is not null)
            await last.EndsWithin(GrainCalls.LongestCall);
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => stopping.CancelAsync();

    public void Dispose()
    {
        tasks?.Dispose();
        tasks = null;
        stopping.Dispose();
    }

    private static ChainReport Stored(ChainProgress progress) =>
        new(SegmentOutcome.Stored) { Warmup = progress.Warmup, Draws = progress.Draws };

    private async Task<ChainReport> TrySegment(int draws, PrintBuffer printed)
    {
        // A draining silo lets a segment that is being computed finish, but begins no other.
        using var computing = CancellationTokenSource.CreateLinkedTokenSource(stopping.Token, local.Abandoning);
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(computing.Token, local.Draining);
        bool isQuarantined = false;
        try
        {
            waiting.Token.ThrowIfCancellationRequested();
            Checkpoint from = await store.RequireCheckpoint(Run, Chain);
            if (from.Progress.Draws >= draws)
                return Stored(from.Progress);

            int losses = from.Progress.Losses + (from.Progress.Silo is { } last && cluster.IsGone(last) ? 1 : 0);
            if (losses >= InnocentLosses)
                isQuarantined = await local.Quarantine.WaitAsync(Timeout.Infinite, waiting.Token);
            return await Take(from, losses) ?? await Advance(from, draws, printed, waiting.Token, computing.Token);
        }
        catch (Exception) when (waiting.IsCancellationRequested || local.Draining.IsCancellationRequested)
        {
            // Whatever a silo that is being taken apart throws is no fault of the chain's. One that is will come again elsewhere.
            return new ChainReport(SegmentOutcome.Declined);
        }
        catch (Exception error)
        {
            logger.ChainFailed(error is ModelException ? null : error, Run, Chain + 1, Failure.Describe(error));
            return new ChainReport(SegmentOutcome.Failed) { Failure = Failure.Describe(error) };
        }
        finally
        {
            if (isQuarantined)
                local.Quarantine.Release();
        }
    }

    /// <summary>Records that the chain is here, before anything that could kill the silo. Returns a report if it should not run.</summary>
    private async Task<ChainReport?> Take(Checkpoint from, int losses)
    {
        if (from.Progress.Silo == cluster.Self.Id)
            return null;
        bool isLost = losses > from.Progress.Losses;
        if (isLost && losses > InnocentLosses && await store.CountLosses(Run, InnocentLosses) + 1 >= GuiltyLosses)
            return new ChainReport(SegmentOutcome.Failed) { Failure = Failure.KillsSilos($"chain {Chain + 1}") };

        await store.TakeChain(from, cluster.Self.Id, losses);
        meters.Recovered.Add(isLost ? 1 : 0);
        if (isLost)
            logger.ChainRecovered(Run, Chain + 1, from.Progress.Silo!, from.Progress.Draws);
        else
            logger.ChainPlaced(Run, Chain + 1, from.Progress.Draws);
        return null;
    }

    private async Task<ChainReport> Advance(
        Checkpoint from, int draws, PrintBuffer printed, CancellationToken waiting, CancellationToken computing)
    {
        IChainWork algorithm = work ??= await catalog.GetChainWork(Run, Chain, store, waiting);
        Segment next = await pool.Run(from.Run, Compute, waiting);

        long began = Stopwatch.GetTimestamp();
        bool isStored = await store.CommitIfLatest(from, next with { Progress = next.Progress with { Silo = cluster.Self.Id } });
        meters.Storing.Record(Stopwatch.GetElapsedTime(began).TotalSeconds);
        if (isStored)
        {
            meters.Draws.Add(next.Progress.Draws - from.Progress.Draws);
            return Stored(next.Progress);
        }

        meters.Dropped.Add(1);
        logger.SegmentDropped(Run, Chain + 1);
        return Stored((await store.RequireCheckpoint(Run, Chain)).Progress);

        Segment Compute()
        {
            long started = Stopwatch.GetTimestamp();
            Segment result = algorithm.Advance(from, draws, local.SegmentDuration, printed, computing);
            meters.Computing.Record(Stopwatch.GetElapsedTime(started).TotalSeconds);
            return result;
        }
    }
}
