using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Storage;
using Catena.Storage.Draws;
using Catena.Storage.Runs;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace Catena.Grains.Actors;

/// <summary>Keeps every chain of a run moving to the target, asks the stopping rule for the next, and records how the run ends.</summary>
[Reentrant, GrainType("catena.coordinator")]
internal sealed class CoordinatorGrain(IRunStore store, WorkCatalog catalog, ComputePool pool, ILogger<CoordinatorGrain> logger)
    : Grain, ICoordinatorGrain, IDisposable
{
    private const int MaxPrintedLines = 5 * PrintBuffer.MaxLines;

    /// <summary>
    /// How soon a watcher hears of progress, and how soon a cancel through the store is noticed. An ending waits for neither.
    /// </summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly List<string> printed = [];
    private CancellationTokenSource stopping = new();
    private Task? drive;
    private string? failure;

    private Guid Run => this.GetPrimaryKey();

    public Task Start()
    {
        if (drive is null || drive.IsCompleted)
        {
            (stopping, failure) = (new CancellationTokenSource(), null);
            printed.Clear();
            drive = Drive();
        }

        return Task.CompletedTask;
    }

    public async Task<DriveReport> Watch(int printedSoFar)
    {
        bool hasEnded = await (drive ??= Drive()).EndsWithin(Tick);
        return new DriveReport(hasEnded, failure, [.. printed.Skip(printedSoFar)]);
    }

    public async Task Halt()
    {
        await stopping.CancelAsync();
        if (drive is not null)
            await drive.EndsWithin(TimeSpan.FromSeconds(15));
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => stopping.CancelAsync();

    public void Dispose() => stopping.Dispose();

    private async Task Drive()
    {
        try
        {
            if (!await store.ChangeState(Run, RunState.Running))
                return;

            RunRecord run = await store.Require(Run);
            logger.RunStarted(Run, run.Name, run.Job);
            IChainGrain[] chains =
                [.. Enumerable.Range(0, Job.FromJson(run.Job).Chains).Select(chain => ChainGrain.Of(GrainFactory, Run, chain))];
            if (await Supervise(Sample(run.Target, chains, stopping.Token), chains))
                await store.ChangeState(Run, RunState.Completed);
            else if (failure is not null)
                await store.ChangeState(Run, RunState.Failed, failure);
            RunState state = (await store.Require(Run)).State;
            logger.RunEnded(Run, state);
        }
        catch (Exception error)
        {
            await Fail(error);
        }
    }

    /// <summary>Waits for the sampling to end or be stopped, then stops the chains. True when the run is complete.</summary>
    private async Task<bool> Supervise(Task<bool> sampling, IChainGrain[] chains)
    {
        try
        {
            Task ended = Task.WhenAny(sampling, Task.Delay(Timeout.Infinite, stopping.Token));
            while (!await ended.EndsWithin(Tick) && !(await store.Require(Run)).HasEnded)
                DelayDeactivation(TimeSpan.FromMinutes(1));
        }
        catch (StoreException error)
        {
            await Fail(error);
        }

        await stopping.CancelAsync();
        if (!sampling.IsCompleted)
            await StopChains();
        bool isComplete = await sampling;

        // A call that was already on its way may have begun another segment.
        await StopChains();
        return isComplete;

        Task StopChains() => Task.WhenAll(chains.Select(chain => GrainCalls.Retry(chain.Stop, CancellationToken.None)));
    }

    private async Task<bool> Sample(DrawTarget target, IChainGrain[] chains, CancellationToken cancellation)
    {
        try
        {
            IChainWork? work = target.MayGrow ? await catalog.Get(Run, store, cancellation) : null;
            for (int draws = target.Draws; ;)
            {
                logger.TargetSet(Run, draws);
                await Task.WhenAll(chains.Select(chain => Push(chain, draws, cancellation)));
                cancellation.ThrowIfCancellationRequested();
                if (work is null)
                    return true;

                StoredDraws stored = new(store, Run, work.Layout.Columns, [.. chains.Select(_ => draws)]);
                if (await work.NextTarget(stored, pool, cancellation) is not { } next)
                    return true;
                await store.RaiseTarget(Run, draws = next);
            }
        }
        catch (Exception error)
        {
            await Fail(error);
            return false;
        }
    }

    private async Task Push(IChainGrain chain, int draws, CancellationToken cancellation)
    {
        try
        {
            for (int stored = 0; stored < draws && !cancellation.IsCancellationRequested;)
            {
                ChainReport report = await GrainCalls.Retry(() => chain.AdvanceToward(draws), cancellation);
                Print(report.Printed);
                stored = report.Draws;
                if (report.Failure is not null)
                    await Fail(report.Failure);
            }
        }
        catch (Exception error)
        {
            await Fail(error);
        }
    }

    private void Print(string[] lines)
    {
        foreach (string line in lines.TakeWhile(_ => printed.Count <= MaxPrintedLines))
            printed.Add(printed.Count < MaxPrintedLines ? line : PrintBuffer.CutNotice);
    }

    private Task Fail(Exception error)
    {
        if (error is OperationCanceledException && stopping.IsCancellationRequested)
            return Task.CompletedTask;
        logger.RunFailed(error, Run);
        return Fail(Failure.Describe(error));
    }

    /// <summary>The first failure is the one reported, and stops the other chains.</summary>
    private Task Fail(string reason)
    {
        failure ??= reason;
        return stopping.CancelAsync();
    }
}
