namespace Catena.Grains.Scheduling;

/// <summary>What the grains of one silo share: how long a segment is, whether the silo is leaving, and what it must finish first.</summary>
/// <param name="segmentDuration">The work between commits, and so the most that a crash costs.</param>
internal sealed class LocalWork(TimeSpan segmentDuration) : IDisposable
{
    private readonly CancellationTokenSource draining = new(), abandoning = new();
    private readonly HashSet<Task> pending = [];

    public TimeSpan SegmentDuration { get; } = segmentDuration;

    /// <summary>Cancelled once the silo is to begin nothing new.</summary>
    public CancellationToken Draining => draining.Token;

    /// <summary>Cancelled once the silo is to drop even what it has begun.</summary>
    public CancellationToken Abandoning => abandoning.Token;

    /// <summary>Held by work that may have killed other silos, so that if this one dies too it is known which did it.</summary>
    public SemaphoreSlim Quarantine { get; } = new(1);

    /// <summary>Makes <see cref="Drain"/> wait for the task.</summary>
    public T Track<T>(T task)
        where T : Task
    {
        lock (pending)
        {
            pending.RemoveWhere(other => other.IsCompleted);
            pending.Add(task);
        }

        return task;
    }

    /// <summary>
    /// Hands over this silo's runs and lets its segments commit. What is unfinished when <paramref name="patience"/> is cancelled is
    /// dropped, and computed again elsewhere.
    /// </summary>
    public async Task Drain(CancellationToken patience)
    {
        await draining.CancelAsync();
        Task all;
        lock (pending)
            all = Task.WhenAll(pending);
        await all.WaitAsync(patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await abandoning.CancelAsync();
    }

    /// <summary>Drops everything at once. The sources own no handle, and grains that are winding down still read their tokens.</summary>
    public void Dispose()
    {
        draining.Cancel();
        abandoning.Cancel();
    }
}
