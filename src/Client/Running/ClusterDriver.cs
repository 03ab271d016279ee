using Catena.Client.Results;
using Catena.Grains.Actors;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Silo.Hosting;
using Catena.Storage;
using Catena.Storage.Cluster;
using Catena.Storage.Postgres;
using Catena.Storage.Runs;

namespace Catena.Client.Running;

/// <summary>
/// Hands a run to a cluster and follows it. The store says how the run stands; calls to its coordinator only spare it a second's wait
/// at the start and the end, and fetch what the model prints, so it does not matter when one is lost.
/// </summary>
internal sealed class ClusterDriver(ClusterBackend backend, RunObserver observer, CancellationToken cancellation)
    : RunSteps(backend, observer, cancellation), IRunDriver
{
    private static readonly TimeSpan LongestCall = TimeSpan.FromSeconds(2);

    private string? listeningTo;
    private Task<DriveReport>? listening;
    private int printed;
    private bool wasOver;

    public Task<RunView> Fit(RunRequest request) => Start(request, FollowWithOutput);

    public Task<RunView> Submit(RunRequest request) => Start(request, (store, run, _) => RunView.Read(backend, store, run));

    public async Task<RunView> Continue(string name, int? extraDraws)
    {
        (IRunStore runs, RunRecord run) = await backend.Find(name);
        DrawTarget target = await TargetAfter(runs, run, extraDraws);
        if (extraDraws is null && run.State == RunState.Completed)
            return await RunView.Read(backend, runs, run);
        if (extraDraws is not null && !run.HasEnded)
            throw AlreadyRunning(name);

        (PostgresStore store, Node[] workers) = await backend.RequireWorkers(Cancellation);
        await using ClusterConnection connection = await ClusterConnection.Open(store, workers, backend.Certificates, Cancellation);
        if (run.HasEnded || !workers.Any(node => node.Fingerprint == run.Crew.Fingerprint))
        {
            string original = Job.FromJson(run.Job).Fingerprint;
            Crew crew = ChooseCrew(workers, original, run.Crew.Fingerprint, Fingerprint.Current);
            if (crew.Fingerprint != original)
                Warn([Summaries.MixedBuilds]);

            // If someone else has resumed the run just now, it is followed like any other that is going.
            if (!await runs.Requeue(run.Drive, target, crew) && extraDraws is not null)
                throw AlreadyRunning(name);
        }

        return await FollowWithOutput(runs, await Wake(runs, run.Id, connection.Grains), connection.Grains);
    }

    /// <summary>Silos with the first of the preferred fingerprints that any has; failing that, the kind with the most threads.</summary>
    private static Crew ChooseCrew(Node[] workers, params string[] preferred)
    {
        ILookup<string, Node> kinds = workers.ToLookup(node => node.Fingerprint);
        string fingerprint = Array.Find(preferred, kinds.Contains) ?? kinds.MaxBy(kind => kind.Sum(node => node.Threads))!.Key;
        Node[] candidates = [.. kinds[fingerprint]];
        return new Crew(fingerprint, candidates[Random.Shared.Next(candidates.Length)].Id);
    }

    /// <summary>Nothing is stored until the cluster has admitted this client, and nothing stays unless the inputs pass.</summary>
    private async Task<RunView> Start(RunRequest request, Func<IRunStore, RunRecord, IGrainFactory, Task<RunView>> then)
    {
        using var preparing = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        TaskCompletionSource<IRunStore> admitted = new(TaskCreationOptions.RunContinuationsAsynchronously);
        Lazy<Task<IRunStore>> rowStore = new(() => admitted.Task);
        (Task<Submission> loading, Task<Prepared> preparation) = Begin(new WorkCatalog(), request, rowStore, preparing.Token);
        bool isCreated = false;
        try
        {
            (PostgresStore store, Node[] workers) = await backend.RequireWorkers(Cancellation);
            await RefuseTakenName(request);
            await using ClusterConnection connection = await ClusterConnection.Open(store, workers, backend.Certificates, Cancellation);
            admitted.SetResult(store.Runs);
            for (bool isDone = false; !isDone; PassOnOutput())
                isDone = await preparation.WaitAsync(Cancellation).EndsWithin(Tick);
            Prepared prepared = await preparation.WaitAsync(Cancellation);
            Submission ready = ForCrew(await loading, prepared, ChooseCrew(workers, Fingerprint.Current));
            await Create(store.Runs, ready);
            isCreated = true;
            return await then(store.Runs, await Wake(store.Runs, request.Id, connection.Grains), connection.Grains);
        }
        catch (Exception error) when (!isCreated && admitted.Task.IsCompleted && error is not StoreException { IsOutage: true })
        {
            await preparing.CancelAsync();
            await loading.EndsWithin(LongSilence);
            if (rowStore.IsValueCreated)
                await (await admitted.Task).DeleteRun(request.Id).EndsWithin(6 * LongSilence);
            throw;
        }
        finally
        {
            await preparing.CancelAsync();
        }
    }

    private Submission ForCrew(Submission submission, Prepared prepared, Crew crew)
    {
        Warn(prepared.Work.Warnings);
        if (crew.Fingerprint != Fingerprint.Current)
            Warn(["the cluster has another build or maths library than this machine, so its draws will differ from a run here"]);
        Job job = submission.Job with { Fingerprint = crew.Fingerprint };
        NewRun run = submission.Run with
        {
            Job = job.ToJson(),
            Crew = crew,
            Layout = prepared.Work.Layout.ToJson(),
            CompileSeconds = prepared.Seconds,
        };
        return submission with { Job = job, Run = run };
    }

    private static async Task<RunRecord> Wake(IRunStore store, Guid id, IGrainFactory grains)
    {
        RunRecord run = await store.Require(id);
        if (run.Crew.Coordinator is { } silo)
            await grains.Coordinator(id, silo).Start().EndsWithin(LongestCall);
        return run;
    }

    private async Task<RunView> FollowWithOutput(IRunStore store, RunRecord run, IGrainFactory grains)
    {
        listeningTo = run.Crew.Coordinator;
        try
        {
            return await Follow(store, run, now => Pause(grains, now));
        }
        finally
        {
            // The last lines may have been printed since the last call.
            listening = null;
            if (!Cancellation.IsCancellationRequested)
                await Listen(grains, run.Id, LongestCall);
        }
    }

    /// <summary>Waits a moment, or until the coordinator's drive ends.</summary>
    private async Task Pause(IGrainFactory grains, RunRecord run)
    {
        if (run.Crew.Coordinator is { } silo && silo != listeningTo)
            (listeningTo, listening, printed) = (silo, null, 0);
        DriveReport? report = await Listen(grains, run.Id, 2 * Tick);
        if (listening is not null || run.HasEnded)
            return;

        // A drive that is over while the store says otherwise: a full disk has kept a failure from being recorded, or it is passing on.
        bool isOver = report?.HasEnded != false;
        if (isOver && wasOver && report?.Failure is { } failure && run.State == RunState.Running && run.Crew.Coordinator == listeningTo)
            throw new RunFailedException(run.Name, failure);
        if (isOver && wasOver)
            await Task.Delay(Tick, Cancellation);
        wasOver = isOver;
    }

    /// <summary>Passes on what the model has printed. Null when the call was lost, or is still out and left for the next time.</summary>
    private async Task<DriveReport?> Listen(IGrainFactory grains, Guid run, TimeSpan longest)
    {
        listening ??= listeningTo is null ? null : grains.Coordinator(run, listeningTo).Watch(printed);
        if (listening is null || !await listening.EndsWithin(longest))
            return null;

        DriveReport? report = listening.IsCompletedSuccessfully ? await listening : null;
        listening = null;
        PassOn(report?.Printed ?? []);
        printed += report?.Printed.Length ?? 0;
        return report;
    }
}
