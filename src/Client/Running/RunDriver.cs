using System.Diagnostics;
using Catena.Client.Results;
using Catena.Grains.Actors;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Text;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Client.Running;

/// <summary>Takes one run from its inputs to its end: checks them, hands the run to its coordinator, and reports on the way.</summary>
internal sealed class RunDriver(EmbeddedBackend backend, RunObserver observer, CancellationToken cancellation)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly PrintBuffer output = new("");

    public async Task<RunView> Fit(Submission submission)
    {
        backend.StartSilo();
        using var preparing = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Task<Prepared> preparation = Prepare(submission.Run.Id, submission.Job, submission.Run.Inputs, check: true, preparing.Token);
        try
        {
            if (await backend.OpenExisting() is { } existing && submission.IsNamed
                && await existing.FindRun(submission.Run.Name) is not null)
                throw Submission.NameTaken(submission.Run.Name);

            await preparation.EndsWithin(backend.Timings.Patience);
            PassOn(output.Take());
            if (preparation.Exception?.InnerException is InputException)
                await preparation;

            using HeldRun run = await backend.Register(submission);
            try
            {
                return await Drive(run, preparation, preparing);
            }
            catch (InputException)
            {
                await backend.Withdraw(run);
                throw;
            }
        }
        finally
        {
            await preparing.CancelAsync();
        }
    }

    /// <summary>Resumes a run, or with <paramref name="extraDraws"/> extends it.</summary>
    public async Task<RunView> Continue(string name, int? extraDraws)
    {
        (IRunStore store, RunRecord found) = await backend.Find(name);
        IDisposable held = await store.TryLock(found.Id)
            ?? throw new InputException($"run {Printable.Quote(name)} is already running; wait for it to end, or cancel it");
        using HeldRun run = new(store, found.Id, found.Name, held);
        RunRecord record = await store.Require(run.Id);
        Job job = Job.FromJson(record.Job);
        DrawTarget target = record.Target;
        if (extraDraws is { } extra)
        {
            Submission.RequireDraws("the number of draws to add", extra, job.Chains);
            Submission.RequireDraws("the number of draws a chain", (long)target.Draws + extra, job.Chains);
            target = new DrawTarget(target.Draws + extra, MayGrow: false);
        }
        else if (record.State == RunState.Completed)
        {
            return await RunView.Read(store, record);
        }

        backend.StartSilo();
        if (job.Fingerprint != Fingerprint.Current)
            observer.Warning?.Invoke(Summaries.MixedBuilds);
        IReadOnlyList<RunInput> inputs = await store.ReadInputs(run.Id);
        await store.Requeue(run.Id, target);
        using var preparing = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            return await Drive(run, Prepare(run.Id, job, inputs, check: record.Layout is null, preparing.Token), preparing);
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

    private async Task<Prepared> Prepare(Guid run, Job job, IReadOnlyList<RunInput> inputs, bool check, CancellationToken token)
    {
        long began = Stopwatch.GetTimestamp();
        IChainWork work = await backend.Catalog.Get(run, job, inputs, output, token);
        Prepared Checked()
        {
            if (check)
                work.Check(output, token);
            return new Prepared(work, Stopwatch.GetElapsedTime(began).TotalSeconds);
        }

        return await ComputePool.RunAlone(Checked).WaitAsync(token);
    }

    private async Task<RunView> Drive(HeldRun run, Task<Prepared> preparation, CancellationTokenSource preparing)
    {
        string? failure = null;
        try
        {
            Prepared prepared = await AwaitPrepared(run, preparation, preparing);
            failure = await Watch(run, await backend.Coordinator(run.Store, run.Id));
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
        RunView view = await Report(run);
        return view.Info.Status switch
        {
            RunStatus.Completed => view,
            RunStatus.Cancelled => throw new RunStoppedException(run.Name, RunStatus.Cancelled, cancellation),
            _ => throw new RunStoppedException(run.Name, RunStatus.Interrupted, cancellation),
        };
    }

    private async Task<Prepared> AwaitPrepared(HeldRun run, Task<Prepared> preparation, CancellationTokenSource preparing)
    {
        while (!await preparation.EndsWithin(Tick))
        {
            PassOn(output.Take());
            if ((await Report(run)).Record.HasEnded)
                await preparing.CancelAsync();
        }

        PassOn(output.Take());
        Prepared prepared = await preparation;
        foreach (string warning in prepared.Work.Warnings)
            observer.Warning?.Invoke(warning);

        string layout = prepared.Work.Layout.ToJson();
        await run.Store.SetLayout(run.Id, layout, prepared.Seconds);
        if ((await Report(run)).Record.Layout != layout)
            throw new InputException("this version of Catena finds other variables in the model than the run has stored");
        return prepared;
    }

    /// <summary>Returns the run's failure, if any. However it returns or throws, the coordinator has stopped.</summary>
    private async Task<string?> Watch(HeldRun run, ICoordinatorGrain coordinator)
    {
        try
        {
            await GrainCalls.Retry(coordinator.Start, cancellation);
            for (int printed = 0; ;)
            {
                DriveReport report = await GrainCalls.Retry(() => coordinator.Watch(printed), cancellation);
                PassOn(report.Printed);
                printed += report.Printed.Length;
                if (report.HasEnded)
                    return report.Failure;
                cancellation.ThrowIfCancellationRequested();
                if (observer.Progress is not null)
                    await Report(run);
            }
        }
        catch
        {
            await GrainCalls.Retry(coordinator.Halt, CancellationToken.None);
            throw;
        }
    }

    private async Task<RunView> Report(HeldRun run)
    {
        RunView view = await RunView.Read(run.Store, await run.Store.Require(run.Id));
        observer.Progress?.Invoke(view.Info);
        return view;
    }

    private void PassOn(string[] lines)
    {
        foreach (string line in lines)
            observer.Print?.Invoke(line);
    }

    private sealed record Prepared(IChainWork Work, double Seconds);
}
