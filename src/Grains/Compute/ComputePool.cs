using System.Collections.Concurrent;

namespace Catena.Grains.Compute;

/// <summary>
/// Threads for long computations, which would starve the thread pool that carries grain calls. Work is taken in the order it came, so
/// chains that queue one segment at a time take turns.
/// </summary>
internal sealed class ComputePool(int threads) : IDisposable
{
    /// <summary>Compiled models may recurse deeply. The memory is only reserved until it is used.</summary>
    private const int StackBytes = 256 << 20;

    private readonly BlockingCollection<Action> queue = [];
    private int started;

    public int Threads => threads;

    /// <summary>Runs work on a thread of its own, for what may never end and so must not hold up others.</summary>
    public static async Task<T> RunAlone<T>(Func<T> work)
    {
        using ComputePool pool = new(1);
        return await pool.Run(work, CancellationToken.None);
    }

    /// <summary>Cancelling takes back work that is still queued. Work that has begun has to watch the token itself.</summary>
    public Task<T> Run<T>(Func<T> work, CancellationToken cancellation)
    {
        TaskCompletionSource<T> result = new(TaskCreationOptions.RunContinuationsAsynchronously);
        CancellationTokenRegistration waiting = cancellation.Register(() => result.TrySetCanceled(cancellation));
        queue.Add(
            () =>
            {
                waiting.Dispose();
                try
                {
                    if (!result.Task.IsCompleted)
                        result.SetResult(work());
                }
                catch (Exception error)
                {
                    result.SetException(error);
                }
            },
            CancellationToken.None);

        if (Volatile.Read(ref started) < threads && Interlocked.Increment(ref started) <= threads)
            new Thread(Serve, StackBytes) { IsBackground = true, Name = "Catena compute" }.UnsafeStart();
        return result.Task;
    }

    /// <summary>The threads end once the queue is empty.</summary>
    public void Dispose() => queue.CompleteAdding();

    private void Serve()
    {
        foreach (Action work in queue.GetConsumingEnumerable())
            work();
    }
}
