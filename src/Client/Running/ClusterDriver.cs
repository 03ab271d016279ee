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

    public Task<RunView> Fit(Submission submission) => Start(submission, FollowWithOutput);

    public Task<RunView> Submit(Submission submission) => Start(submission, (store, run, _) => RunView.Read(backend, store, run));

    public async Task<RunView> Continue(string name, int? extraDraws)
    {
        (IRunStore runs, RunRecord run) = await backend.Find(name);
        DrawTarget target = TargetAfter(run, extraDraws);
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

    /// <summary>Nothing is stored until the inputs have passed and the cluster has admitted this client.</summary>
    private async Task<RunView> Start(Submission submission, Func<IRunStore, RunRecord, IGrainFactory, Task<RunView>> then)
    {
        using var preparing = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        Task<Prepared> preparation =
            Prepare(new WorkCatalog(), submission.Run.Id, submission.Job, submission.Run.Inputs, check: true, preparing.Token);
        try
        {
            (PostgresStore store, Node[] workers) = await backend.RequireWorkers(Cancellation);
            await RefuseTakenName(submission);
            await using ClusterConnection connection = await ClusterConnection.Open(store, workers, backend.Certificates, Cancellation);
            for (bool isDone = false; !isDone; PassOnOutput())
                isDone = await preparation.EndsWithin(Tick);
            Submission ready = ForCrew(submission, await preparation, ChooseCrew(workers, Fingerprint.Current));
            await Create(store.Runs, ready);
            return await then(store.Runs, await Wake(store.Runs, submission.Run.Id, connection.Grains), connection.Grains);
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
            return await Follow(store, run, now => Listen(grains, now, 2 * Tick));
        }
        finally
        {
            // The last lines may have been printed since the last call.
            listening = null;
            if (!Cancellation.IsCancellationRequested)
                await Listen(grains, run with { Crew = run.Crew with { Coordinator = null }, State = RunState.Completed }, LongestCall);
        }
    }

    /// <summary>Waits a moment, or until the coordinator's drive ends, and passes on what the model has printed.</summary>
    private async Task Listen(IGrainFactory grains, RunRecord run, TimeSpan longest)
    {
        if (run.Crew.Coordinator is { } silo && silo != listeningTo)
            (listeningTo, listening, printed) = (silo, null, 0);
        listening ??= listeningTo is null ? null : grains.Coordinator(run.Id, listeningTo).Watch(printed);
        if (listening is not null && !await listening.EndsWithin(longest))
            return;

        DriveReport? report = listening is { IsCompletedSuccessfully: true } ? await listening : null;
        listening = null;
        PassOn(report?.Printed ?? []);
        printed += report?.Printed.Length ?? 0;
        if (run.HasEnded)
            return;

        // A drive that is over while the store says otherwise: a full disk has kept a failure from being recorded, or it is passing on.
        bool isOver = report?.HasEnded != false;
        if (isOver && wasOver && report?.Failure is { } failure && run.State == RunState.Running && run.Crew.Coordinator == listeningTo)
            throw new RunFailedException(run.Name, failure);
        if (isOver && wasOver)
            await Task.Delay(Tick, Cancellation);
        wasOver = isOver;
    }
}
