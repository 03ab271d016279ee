using System.Diagnostics;
using Catena.Client.Results;
using Catena.Grains.Abc;
using Catena.Grains.Actors;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Sharding;
using Catena.Grains.Work;
using Catena.Modeling.Text;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Client.Running;

/// <summary>A model that has been compiled and checked.</summary>
internal sealed record Prepared(IWork Work, double Seconds);

/// <summary>What driving a run involves, wherever its silos are.</summary>
internal abstract class RunSteps(Backend backend, RunObserver observer, CancellationToken cancellation)
{
    protected static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    /// <summary>Progress that stands still for this long is explained, so that it is not taken for a hang.</summary>
    protected static readonly TimeSpan LongSilence = TimeSpan.FromSeconds(5);

    private readonly PrintBuffer output = new("");

    protected RunObserver Observer { get; } = observer;

    protected CancellationToken Cancellation { get; } = cancellation;

    /// <summary>Adds the run under its name or, if the user did not choose that, under the first free one like it.</summary>
    public static async Task<NewRun> Create(IRunStore store, Submission submission)
    {
        NewRun run = submission.Run;
        while (!await store.CreateRun(run))
        {
            if (submission.IsNamed)
                throw Submission.NameTaken(run.Name);
            HashSet<string> taken = [.. (await store.ListRuns()).Select(other => other.Name)];
            IEnumerable<string> numbered = Enumerable.Range(2, taken.Count + 1).Select(number => $"{submission.Run.Name}-{number}");
            run = run with { Name = numbered.First(name => !taken.Contains(name)) };
        }

        return run;
    }

    public async Task<RunView> Watch(string name)
    {
        (IRunStore store, RunRecord run) = await backend.Find(name);
        return await Follow(store, run, _ => Task.Delay(Tick, Cancellation));
    }

    protected static InputException AlreadyRunning(string name) =>
        new($"run {Printable.Quote(name)} is already running; wait for it to end, or cancel it");

    /// <summary>The target for resuming a run, or for extending it.</summary>
    protected static async Task<DrawTarget> TargetAfter(IRunStore store, RunRecord run, int? extraDraws)
    {
        if (extraDraws is not { } extra)
            return run.Target;
        Job job = Job.FromJson(run.Job);
        if (job.Abc is { Batches: 0 })
            throw new InputException(
                $"run {Printable.Quote(run.Name)} analyses a table that it did not simulate, so it cannot be extended");
        if (job.Abc is { Method: not AbcMethod.Mcmc })
        {
            OptionChecks.RequireRange("the number of simulations to add", extra, 1, OptionChecks.MaxSimulations - run.Target.Draws);
            return new DrawTarget(run.Target.Draws + extra, MayGrow: false);
        }

        int chains = job.Chains;
        OptionChecks.RequireDraws("the number of draws to add", extra, chains);
        OptionChecks.RequireDraws("the number of draws a chain", (long)run.Target.Draws + extra, chains);

        // Only a merge that has been made says how many parameters there are, and only then is there a result to lose.
        if (job.HasSubPosteriors && Findings.Restore((await store.RequireCheckpoint(run.Id, job.Slots.Findings)).State) is { } findings)
            MergeWork.RequireDraws(run.Target.Draws + extra, MergeWork.MostDrawsOf(job, findings.Parameters.Sum(each => each.Length)));

        return new DrawTarget(run.Target.Draws + extra, MayGrow: false);
    }

    protected async Task RefuseTakenName(RunRequest request)
    {
        if (request.Name is { } name && await backend.OpenExisting() is { } store && await store.FindRun(name) is not null)
            throw Submission.NameTaken(name);
    }

    /// <summary>Takes the data in, and then prepares the model. <paramref name="openStore"/> is used only if there are rows.</summary>
    protected (Task<Submission> Loading, Task<Prepared> Preparation) Begin(
        WorkCatalog catalog, RunRequest request, Lazy<Task<IRunStore>> openStore, CancellationToken token)
    {
        Task<Submission> loading = ComputePool.RunAlone(() => request.Load(new Intake(request.Id, () => openStore.Value, Observer, token)));
        return (loading, Checked());

        async Task<Prepared> Checked()
        {
            Prepared prepared = await Prepare(catalog, Inputs(), check: true, token);
            MergeWork.RequireDraws((await loading).Run.Target.Draws, prepared.Work.MostDraws);
            return prepared;
        }

        async Task<RunInputs> Inputs() => await loading is var loaded && loaded.Job.Rows is null
            ? new RunInputs(loaded.Run.Id, loaded.Job, loaded.Run.Inputs, null)
            : new RunInputs(loaded.Run.Id, loaded.Job, loaded.Run.Inputs, await openStore.Value);
    }

    /// <summary>Compiles the model and, with <paramref name="check"/>, finds every chain's starting point.</summary>
    protected async Task<Prepared> Prepare(WorkCatalog catalog, Task<RunInputs> inputs, bool check, CancellationToken token)
    {
        long began = Stopwatch.GetTimestamp();
        IWork work = await catalog.Get(await inputs, output, token);
        Prepared Checked()
        {
            if (check)
                work.Check(output, token);
            return new Prepared(work, Stopwatch.GetElapsedTime(began).TotalSeconds);
        }

        return await ComputePool.RunAlone(Checked).WaitAsync(token);
    }

    protected async Task<RunView> Report(IRunStore store, Guid run) => Report(await Read(store, run));

    /// <summary>Reports on a run until nobody is going to take it further.</summary>
    /// <param name="store">Holds the run.</param>
    /// <param name="run">Its key.</param>
    /// <param name="pause">Waits for a moment, or until the run may have ended.</param>
    protected async Task<RunView> Follow(IRunStore store, RunRecord run, Func<RunRecord, Task> pause)
    {
        try
        {
            for (int waited = 0; ;)
            {
                long began = Stopwatch.GetTimestamp();
                Task<RunView> reading = Read(store, run.Id).WaitAsync(Cancellation);
                if (!await reading.EndsWithin(LongSilence))
                    Warn(["the store is not answering; waiting for it to come back"]);
                RunView view = Report(await reading);
                if (view.Info.Status is not (RunStatus.Queued or RunStatus.Running))
                    return Concluded(view);

                // Silos take a moment to be heard from after an outage, so a wait is mentioned only when it lasts.
                waited = view.Info.Waiting is null ? 0 : waited + 1;
                if (waited == 8)
                    Warn([view.Info.Waiting!]);

                // However many chains there are to read, looking takes a small share of the database's time.
                TimeSpan rest = TimeSpan.FromTicks(Math.Min(10 * Stopwatch.GetElapsedTime(began).Ticks, 8 * Tick.Ticks));
                await Task.WhenAll(pause(view.Record), Task.Delay(view.Slots.Count > 32 ? rest : TimeSpan.Zero, Cancellation));
                Cancellation.ThrowIfCancellationRequested();
            }
        }
        catch (OperationCanceledException error) when (error is not RunStoppedException && Cancellation.IsCancellationRequested)
        {
            throw new RunStoppedException(run.Name, RunStatus.Running, Cancellation);
        }
    }

    /// <summary>The run if it is complete; otherwise the exception for how it ended.</summary>
    protected RunView Concluded(RunView view) => view.Info.Status switch
    {
        RunStatus.Completed => view,
        RunStatus.Failed => throw new RunFailedException(view.Info.Name, view.Info.Failure!),
        RunStatus.Cancelled => throw new RunStoppedException(view.Info.Name, RunStatus.Cancelled, Cancellation),
        _ => throw new RunStoppedException(view.Info.Name, RunStatus.Interrupted, Cancellation),
    };

    /// <summary>Passes on what the model has printed in this process.</summary>
    protected void PassOnOutput() => PassOn(output.Take());

    protected void PassOn(string[] lines)
    {
        foreach (string line in lines)
            Observer.Print?.Invoke(line);
    }

    protected void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
            Observer.Warning?.Invoke(warning);
    }

    private async Task<RunView> Read(IRunStore store, Guid run) => await RunView.Read(backend, store, await store.Require(run));

    private RunView Report(RunView view)
    {
        Observer.Progress?.Invoke(view.Info);
        return view;
    }
}
