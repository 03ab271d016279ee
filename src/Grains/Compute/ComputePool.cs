using Catena.Numerics.Threading;

namespace Catena.Grains.Compute;

/// <summary>
/// Threads for long computations, which would starve the thread pool that carries grain calls. Work is taken in the order it came, so
/// chains that queue one segment at a time take turns. Cores that it has no work for help with the gradients of large models.
/// </summary>
/// <param name="threads">How much work runs at once.</param>
/// <param name="stall">
/// A segment cannot end within an iteration. When all threads have been busy for this long, work of another owner gets a thread of
/// its own, so that a slow or endless model holds up no other run. The default is three seconds.
/// </param>
internal sealed class ComputePool(int threads, TimeSpan? stall = null) : IDisposable
{
    /// <summary>Compiled models may recurse deeply. The memory is only reserved until it is used.</summary>
    private const int StackBytes = 256 << 20;

    private readonly long stallMilliseconds = (long)(stall ?? TimeSpan.FromSeconds(3)).TotalMilliseconds;
    private readonly object gate = new();
    private readonly List<Item> queued = [], running = [];
    private readonly SpareCores spare = new(threads);
    private Timer? stallWatch;
    private int started;
    private bool isDisposed;

    public int Threads => threads;

    /// <summary>The work that is running or queued.</summary>
    public int Load
    {
        get
        {
            lock (gate)
                return queued.Count + running.Count;
        }
    }

    /// <summary>Runs work on a thread of its own, for what may never end and so must not hold up others.</summary>
    public static async Task<T> RunAlone<T>(Func<T> work)
    {
        using ComputePool pool = new(1);
        return await pool.Run(work, CancellationToken.None);
    }

    /// <summary>Cancelling takes back work that is still queued. Work that has begun has to watch a token itself.</summary>
    public Task<T> Run<T>(Func<T> work, CancellationToken cancellation) => Run(Guid.Empty, work, cancellation);

    /// <summary>The same for the work of one run.</summary>
    public async Task<T> Run<T>(Guid owner, Func<T> work, CancellationToken cancellation)
    {
        TaskCompletionSource<T> result = new(TaskCreationOptions.RunContinuationsAsynchronously);
        Item item = new(owner, () =>
        {
            try
            {
                result.SetResult(work());
            }
            catch (Exception error)
            {
                result.SetException(error);
            }
        });
        Enqueue(item);
        using CancellationTokenRegistration registration = cancellation.Register(() =>
        {
            lock (gate)
            {
                if (queued.Remove(item))
                    result.SetCanceled(cancellation);
                spare.Demand = Load;
            }
        });
        return await result.Task.ConfigureAwait(false);
    }

    /// <summary>The threads end once the queue is empty.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            isDisposed = true;
            stallWatch?.Dispose();
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>A thread on which a model can run. It does not keep the process alive.</summary>
    public static Thread StartThread(ThreadStart body)
    {
        Thread thread = new(body, StackBytes) { IsBackground = true, Name = "Catena compute" };
        thread.UnsafeStart();
        return thread;
    }

    private void Enqueue(Item item)
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(isDisposed, this);
            queued.Add(item);
            spare.Demand = Load;
            Monitor.Pulse(gate);
            if (started < threads)
            {
                started++;
                StartThread(Serve);
            }
            else if (stallWatch is null && running.Concat(queued).Any(other => other.Owner != item.Owner))
            {
                stallWatch = new Timer(_ => RelieveStall(), null, 0, 100);
            }
        }
    }

    private void Serve()
    {
        while (true)
        {
            Item item;
            lock (gate)
            {
                while (queued.Count == 0 && !isDisposed)
                    Monitor.Wait(gate);
                if (queued.Count == 0)
                    return;
                Begin(item = queued[0]);
            }

            Execute(item);
        }
    }

    /// <summary>At most twice the threads and two more run at once, which bounds the memory of runs that all stall.</summary>
    private void RelieveStall()
    {
        lock (gate)
        {
            bool isStalled = running.Count >= threads && running.Count < 2 * threads + 2
                && running.TrueForAll(item => Environment.TickCount64 - item.Began >= stallMilliseconds);
            if (isStalled && queued.Find(item => !running.Exists(other => other.Owner == item.Owner)) is { } starved)
            {
                Begin(starved);
                StartThread(() => Execute(starved));
            }
        }
    }

    private void Begin(Item item)
    {
        queued.Remove(item);
        running.Add(item);
        item.Began = Environment.TickCount64;
    }

    private void Execute(Item item)
    {
        SpareCores.Current = spare;
        item.Work();
        lock (gate)
        {
            running.Remove(item);
            spare.Demand = Load;
        }
    }

    private sealed class Item(Guid owner, Action work)
    {
        public Guid Owner { get; } = owner;

        public Action Work { get; } = work;

        public long Began { get; set; }
    }
}
