using System.Runtime.CompilerServices;

namespace Catena.Grains.Work;

/// <summary>Makes each value once, however many ask for it. It holds values weakly, so one lasts as long as someone is using it.</summary>
internal sealed class SharedTasks<TKey, T>
    where TKey : notnull
    where T : class
{
    private readonly Dictionary<TKey, WeakReference<Task<T>>> tasks = [];

    // Keeps each task alive for as long as its result is.
    private readonly ConditionalWeakTable<T, Task<T>> anchors = [];

    /// <summary>Null unless it has been made, and is still in use.</summary>
    public T? Find(TKey key)
    {
        lock (tasks)
            return tasks.TryGetValue(key, out var known) && known.TryGetTarget(out var task) && task.IsCompletedSuccessfully
                ? task.Result
                : null;
    }

    public async Task<T> Get(TKey key, Func<Task<T>> create, CancellationToken cancellation)
    {
        while (true)
        {
            Task<T>? task;
            lock (tasks)
            {
                if (!tasks.TryGetValue(key, out var known) || !known.TryGetTarget(out task) || task.IsFaulted || task.IsCanceled)
                {
                    foreach (TKey gone in tasks.Where(entry => !entry.Value.TryGetTarget(out _)).Select(entry => entry.Key).ToList())
                        tasks.Remove(gone);
                    tasks[key] = new(task = Task.Run(create, cancellation));
                }
            }

            try
            {
                T value = await task.WaitAsync(cancellation);
                anchors.TryAdd(value, task);
                return value;
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                // Whoever began it has given up, so it falls to us.
            }
        }
    }
}
