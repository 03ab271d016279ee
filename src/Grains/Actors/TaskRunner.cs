using System.Diagnostics;
using Catena.Grains.Compute;
using Catena.Grains.Scheduling;
using Catena.Grains.Work;
using Catena.Storage;

namespace Catena.Grains.Actors;

/// <summary>Has one grain's tasks computed, one at a time. Asking again for the last one costs nothing.</summary>
internal sealed class TaskRunner(Guid run, IRunStore store, WorkCatalog catalog, ComputePool pool, LocalWork local) : IDisposable
{
    private readonly CancellationTokenSource stopping = CancellationTokenSource.CreateLinkedTokenSource(local.Draining);
    private (byte[] Task, Task<TaskReply> Reply)? latest;
    private ITaskWorker? worker;

    public async Task<TaskReply> Compute(byte[] task)
    {
        if (latest is not { } last || (last.Reply.IsCompleted && !last.Task.AsSpan().SequenceEqual(task)))
            latest = last = (task, TryCompute(task, stopping.Token));
        return await last.Reply.EndsWithin(GrainCalls.LongestCall) && last.Task.AsSpan().SequenceEqual(task)
            ? await last.Reply
            : new TaskReply(SegmentOutcome.Pending);
    }

    public void Dispose()
    {
        stopping.Cancel();
        _ = (latest?.Reply ?? Task.CompletedTask).ContinueWith(
            _ =>
            {
                worker?.Dispose();
                stopping.Dispose();
            },
            TaskScheduler.Default);
    }

    private async Task<TaskReply> TryCompute(byte[] task, CancellationToken cancellation)
    {
        try
        {
            ITaskWorker ready = worker ??= ((IScatterWork)await catalog.Get(run, store, cancellation)).NewWorker(cancellation);
            return await pool.Run(run, () => ready.Timed(task), cancellation);
        }
        catch (Exception error)
        {
            return cancellation.IsCancellationRequested || error is StoreException { IsOutage: true }
                ? new TaskReply(SegmentOutcome.Declined)
                : new TaskReply(SegmentOutcome.Failed) { Failure = Failure.Describe(error) };
        }
    }
}

internal static class TaskWorkers
{
    public static TaskReply Timed(this ITaskWorker worker, byte[] task)
    {
        long began = Stopwatch.GetTimestamp();
        return new TaskReply(
            SegmentOutcome.Stored)
        { Answer = worker.Answer(task), Seconds = Stopwatch.GetElapsedTime(began).TotalSeconds };
    }
}
