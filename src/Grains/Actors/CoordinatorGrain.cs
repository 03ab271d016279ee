using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Scheduling;
using Catena.Grains.Work;
using Catena.Storage;
using Catena.Storage.Draws;
using Catena.Storage.Runs;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.GrainDirectory;

namespace Catena.Grains.Actors;

/// <summary>Keeps every chain of a run moving to the target, asks the stopping rule for the next, and records how the run ends.</summary>
[Reentrant, GrainType("catena.coordinator"), SiloPlacement, GrainDirectory(SiloPlacement.NoDirectory)]
internal sealed class CoordinatorGrain(
    IRunStore store, WorkCatalog catalog, ComputePool pool, ICluster cluster, LocalWork local, Meters meters,
    ILogger<CoordinatorGrain> logger)
    : Grain, ICoordinatorGrain, IDisposable
{
    private const int MaxPrintedLines = 5 * PrintBuffer.MaxLines;

    /// <summary>More than the silos that another run's chains can kill before that run fails.</summary>
    private const int MaxTakeovers = 10;

    /// <summary>
    /// How soon a watcher hears of progress, and how soon a cancel through the store is noticed. An ending waits for neither.
    /// </summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly List<string> printed = [];
    private CancellationTokenSource stopping = new();
    private Task drive = Task.CompletedTask;
    private string? failure;

    private Guid Run => GrainKeys.RunOf(this);

    public Task Start()
    {
        if (drive.IsCompleted && !local.Draining.IsCancellationRequested)
        {
            stopping.Dispose();
            stopping = CancellationTokenSource.CreateLinkedTokenSource(local.Draining);
            drive = local.Track(ClaimAndDrive());
            _ = StayActive(drive, stopping.Token);
        }

        return Task.CompletedTask;
    }

    public async Task<DriveReport> Watch(int printedSoFar) => new(await drive.EndsWithin(Tick), failure, [.. printed.Skip(printedSoFar)]);

    public async Task Halt()
    {
        await stopping.CancelAsync();
        await drive.EndsWithin(TimeSpan.FromSeconds(15));
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => stopping.CancelAsync();

    public void Dispose() => stopping.Dispose();

    /// <summary>Nobody need call a coordinator, and its drive may wait for the database for longer than an idle grain is kept.</summary>
    private async Task StayActive(Task task, CancellationToken cancellation)
    {
        while (!await task.EndsWithin(TimeSpan.FromSeconds(30)) && !cancellation.IsCancellationRequested)
            DelayDeactivation(TimeSpan.FromMinutes(2));
    }

    private async Task ClaimAndDrive()
    {
        try
        {
            RunRecord? found = await store.GetRun(Run);
            if (found is null || !MayClaim(found, cluster) || await store.Claim(found.Drive, cluster.Self.Id) is not { } run)
                return;
            failure = run.Takeovers >= MaxTakeovers ? Failure.KillsSilos("its coordinator") : null;
            printed.Clear();
            logger.RunStarted(Run, run.Name, run.Job);
            bool isComplete = failure is null && await Supervise(run);
            RunState state = isComplete ? RunState.Completed : failure is null ? RunState.Running : RunState.Failed;
            await store.Release(run.Drive, state, isComplete ? null : failure);
            state = (await store.GetRun(Run))?.State ?? state;
            logger.RunEnded(Run, state);
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    /// <summary>Whether this silo may coordinate the run, and no other that is alive does.</summary>
    public static bool MayClaim(RunRecord run, ICluster cluster) =>
        !run.HasEnded && run.Crew.Fingerprint == cluster.Self.Fingerprint
        && (run.Crew.Coordinator is not { } silo || silo == cluster.Self.Id || cluster.IsGone(silo));

    /// <summary>Samples until the run is complete, which gives true, or until it fails, ends in the store or passes to another.</summary>
    private async Task<bool> Supervise(RunRecord run)
    {
        RunCrew crew = new(cluster, run.Crew.Fingerprint);
        ChainDriver chains = new(GrainFactory, crew, Run, Print);
        Job job = Job.FromJson(run.Job);
        RoundDriver? rounds = job.HasRounds ? new(GrainFactory, store, catalog, pool, local, meters, crew, chains, Run, job, Print) : null;
        Task<bool> sampling = Sample(run, job, chains, rounds, stopping.Token);
        meters.Coordinating.Add(1);
        try
        {
            while (!await sampling.EndsWithin(Tick) && (run = await StillDriven(run)).Crew.Coordinator == cluster.Self.Id && !run.HasEnded)
            {
                if (run.Takeovers > 0 && (chains.HasAdvanced || rounds?.HasAdvanced == true))
                    await store.ClearTakeovers(run.Drive);
            }
        }
        catch (StoreException error)
        {
            Fail(error);
        }

        // A grain that has been deactivated has cancelled the source, and disposed of it.
        if (!stopping.IsCancellationRequested)
            await stopping.CancelAsync();
        bool isComplete = await sampling;
        meters.Coordinating.Add(-1);

        // A successor finds the segments under way, so they are left to run.
        bool passesOn = local.Draining.IsCancellationRequested || run.Crew.Coordinator != cluster.Self.Id;
        if (isComplete || failure is not null || run.HasEnded || !passesOn)
            await Task.WhenAll(chains.StopAll(), rounds?.StopAll() ?? Task.CompletedTask);
        return isComplete;
    }

    /// <summary>The run as it now is or, if another drive has begun, as it was but without its coordinator.</summary>
    private async Task<RunRecord> StillDriven(RunRecord run) =>
        await store.Require(Run) is var now && now.Drive == run.Drive ? now : run with { Crew = run.Crew with { Coordinator = null } };

    private async Task<bool> Sample(RunRecord run, Job job, ChainDriver chains, RoundDriver? rounds, CancellationToken cancellation)
    {
        try
        {
            for (int draws = run.Target.Draws; ;)
            {
                // The store has the last word: a database that was restored or failed over may have lost commits.
                logger.TargetSet(Run, draws);
                while (rounds is not null && !await rounds.Reach(draws, cancellation))
                    continue;
                IReadOnlyList<ChainProgress> progress;
                while (rounds is null && (progress = await store.ReadProgress(Run)).Any(chain => chain.Draws < draws))
                    await chains.Reach(_ => draws, progress.Index(), null, cancellation);
                if (!run.Target.MayGrow || job.Goal is null)
                    return true;

                DrawLayout layout =
                    run.Layout is { } json ? DrawLayout.FromJson(json) : (await catalog.Get(Run, store, cancellation)).Layout;
                StoredDraws stored = new(store, Run, layout.Columns, [.. Enumerable.Repeat(draws, job.Chains)]);
                int most = job.HasSubPosteriors ? (await catalog.Get(Run, store, cancellation)).MostDraws : int.MaxValue;
                EssGoal goal = job.Goal with { MaxDraws = Math.Min(job.Goal.MaxDraws, most) };
                if (await goal.NextTarget(stored, layout.Statistics.Count, pool, cancellation) is not { } next)
                    return true;

                // Chains must never pass the target that the store has, which an extension adds to.
                if (!await store.RaiseTarget(run.Drive, draws = next))
                    return false;
            }
        }
        catch (Exception error)
        {
            Fail(error);
            return false;
        }
    }

    private void Print(string[] lines)
    {
        foreach (string line in lines.TakeWhile(_ => printed.Count <= MaxPrintedLines))
            printed.Add(printed.Count < MaxPrintedLines ? line : PrintBuffer.CutNotice);
    }

    /// <summary>
    /// The first failure is the one reported. Being stopped is none, nor is the database's being away, nor is anything on a silo that is
    /// leaving, whose parts may have been disposed of. If the fault is the run's, the next coordinator meets it too.
    /// </summary>
    private void Fail(Exception error)
    {
        bool isStopped =
            local.Draining.IsCancellationRequested || (error is OperationCanceledException && stopping.IsCancellationRequested);
        if (isStopped || error is StoreException { IsOutage: true })
            return;
        logger.RunFailed(error is ChainFailedException ? null : error, Run, Failure.Describe(error));
        failure ??= Failure.Describe(error);
    }
}
