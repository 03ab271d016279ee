namespace Catena.Grains.Actors;

internal static class GrainCalls
{
    private const int Attempts = 12;

    /// <summary>How long a grain keeps a caller waiting: well under the time after which a call is given up.</summary>
    public static readonly TimeSpan LongestCall = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(5);

    /// <summary>Whether a call failed on the way, or was not answered, as against failing in the grain.</summary>
    public static bool IsLost(Exception error) => error is OrleansException or TimeoutException;

    /// <summary>
    /// The same for a grain that sends its own failures as replies. The further two are what a silo may answer while it is taken apart.
    /// </summary>
    public static bool IsUnanswered(Exception error) => IsLost(error) || error is ObjectDisposedException or OperationCanceledException;

    /// <summary>Repeats a call that was lost, refused or not answered. Every call names its destination, so a repeat is harmless.</summary>
    public static async Task<T> Retry<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        TimeSpan pause = TimeSpan.FromMilliseconds(50);
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return await call();
            }
            catch (Exception error) when (attempt < Attempts && IsLost(error))
            {
                await Task.Delay(pause, cancellation);
                pause = pause * 2 < LongestPause ? pause * 2 : LongestPause;
            }
        }
    }

    public static Task Retry(Func<Task> call, CancellationToken cancellation) => Retry(
        async () =>
        {
            await call();
            return true;
        },
        cancellation);

    /// <summary>
    /// Waits for a task, but no longer than <paramref name="limit"/>, and says whether it has ended. It does not throw the task's error.
    /// </summary>
    public static async Task<bool> EndsWithin(this Task task, TimeSpan limit)
    {
        await task.WaitAsync(limit).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        return task.IsCompleted;
    }
}
