using Catena.Client.Results;
using Catena.Grains.Actors;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Text;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Client.Running;

/// <summary>Takes one run from its inputs to its end on the silo in this process, holding the run's lock throughout.</summary>
internal sealed class EmbeddedDriver(EmbeddedBackend backend, RunObserver observer, CancellationToken cancellation)
    : RunSteps(backend, observer, cancellation), IRunDriver
{
    public async Task<RunView> Fit(RunRequest request)
    {
        backend.StartSilo();
        using var preparing = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        Lazy<Task<IRunStore>> store = new(async () =>
        {
            await RefuseTakenName(request);
            return await backend.OpenFor(request.Id);
        });
        (Task<Submission> loading, Task<Prepared> preparation) = Begin(backend.Catalog, request, store, preparing.Token);
        HeldRun? run = null;
        try
        {
            await RefuseTakenName(request);
            Submission loaded = await loading.WaitAsync(Cancellation);
            await preparation.EndsWithin(backend.Timings.Patience);
            PassOnOutput();
            if (preparation.Exception?.InnerException is InputException)
                await preparation;
            return await Drive(run = await backend.Register(loaded), preparation, preparing);
        }
        catch (Exception error) when (run is null ? store.IsValueCreated : error is InputException)
        {
            await preparing.CancelAsync();
            await loading.EndsWithin(LongSilence);
            await backend.Withdraw(request.Id, run);
            throw;
        }
        finally
        {
            await preparing.CancelAsync();
            run?.Dispose();
        }
    }

    public Task<RunView> Submit(RunRequest request) => throw new InputException(
        $"a run in the folder {Printable.Of(backend.Name)} ends with its process, so it cannot be detached; "
        + "use a cluster, or the background");

    public async Task<RunView> Continue(string name, int? extraDraws)
    {
        (IRunStore store, RunRecord found) = await backend.Find(name);
        IDisposable held = await backend.TryHold(found) ?? throw AlreadyRunning(name);
        using HeldRun run = new(store, found.Id, found.Name, held);
        RunRecord record = await store.Require(run.Id);
        Job job = Job.FromJson(record.Job);
        DrawTarget target = await TargetAfter(store, record, extraDraws);
        if (extraDraws is null && record.State == RunState.Completed)
            return await RunView.Read(backend, store, record);

        backend.StartSilo();
        if (job.Fingerprint != Fingerprint.Current)
            Warn([Summaries.MixedBuilds]);
        RunInputs inputs = await RunInputs.Read(store, record);
        await store.Requeue(record.Drive, target, new Crew(Fingerprint.Current));
        using var preparing = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        try
        {
            Task<Prepared> preparation = Prepare(backend.Catalog, Task.FromResult(inputs), check: record.Layout is null, preparing.Token);
            return await Drive(run, preparation, preparing);
        }
        catch (InputException error)
        {
            throw await Failed(run, error.Message);
        }
        finally
        {
            await preparing.CancelAsync();
        }
    }

    /// <summary>Records a failure if the store will take it. A full disk may not, and the run then shows as interrupted.</summary>
    private static async Task<RunFailedException> Failed(HeldRun run, string reason)
    {
        await ((Task)run.Store.ChangeState(run.Id, RunState.Failed, reason)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return new RunFailedException(run.Name, reason);
    }

    private async Task<RunView> Drive(HeldRun run, Task<Prepared> preparation, CancellationTokenSource preparing)
    {
        string? failure = null;
        try
        {
            Prepared prepared = await AwaitPrepared(run, preparation, preparing);
            failure = await Attend(run, await backend.Coordinator(run.Store, run.Id));
            GC.KeepAlive(prepared);
        }
        catch (OperationCanceledException) when (preparing.IsCancellationRequested)
        {
            // The store says below whether the run was cancelled.
        }
        catch (Exception error) when (error is not InputException && (preparation.IsFaulted || error is StoreException))
        {
            failure = Failure.Describe(error);
        }

        if (failure is not null)
            throw await Failed(run, failure);
        return Concluded(await Report(run));
    }

    private async Task<Prepared> AwaitPrepared(HeldRun run, Task<Prepared> preparation, CancellationTokenSource preparing)
    {
        while (!await preparation.EndsWithin(Tick))
        {
            PassOnOutput();
            if ((await Report(run)).Record.HasEnded)
                await preparing.CancelAsync();
        }

        PassOnOutput();
        Prepared prepared = await preparation;
        Warn(prepared.Work.Warnings);

        string layout = prepared.Work.Layout.ToJson();
        await run.Store.SetLayout(run.Id, layout, prepared.Seconds);
        if ((await Report(run)).Record.Layout != layout)
            throw new InputException(WorkCatalog.OtherLayout);
        return prepared;
    }

    /// <summary>Returns the run's failure, if any. However it returns or throws, the coordinator has stopped.</summary>
    private async Task<string?> Attend(HeldRun run, ICoordinatorGrain coordinator)
    {
        try
        {
            await GrainCalls.Retry(coordinator.Start, Cancellation);
            for (int printed = 0; ;)
            {
                DriveReport report = await GrainCalls.Retry(() => coordinator.Watch(printed), Cancellation);
                PassOn(report.Printed);
                printed += report.Printed.Length;
                if (report.HasEnded)
                    return report.Failure;
                Cancellation.ThrowIfCancellationRequested();
                if (Observer.Progress is not null)
                    await Report(run);
            }
        }
        catch
        {
            await GrainCalls.Retry(coordinator.Halt, CancellationToken.None);
            throw;
        }
    }

    private Task<RunView> Report(HeldRun run) => Report(run.Store, run.Id);
}
