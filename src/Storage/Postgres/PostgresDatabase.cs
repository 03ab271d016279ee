using System.Diagnostics;
using Catena.Storage.Sql;

namespace Catena.Storage.Postgres;

/// <summary>PostgreSQL for runs: it repeats a transaction through an outage. Reads never queue behind writes.</summary>
internal sealed class PostgresDatabase(PostgresConnections connections, TimeSpan patience) : IDatabase
{
    /// <summary>A connection that is silent for this long is given up. The time doubles with each repeat, so slow work ends too.</summary>
    private const int SilentSeconds = 10;

    private const int MostSilentSeconds = 3600;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(25), LongestPause = TimeSpan.FromSeconds(1);

    private readonly SemaphoreSlim readers = new(PostgresConnections.Readers), writers = new(PostgresConnections.Writers);

    /// <summary>The last failure that a call gave up on, until any call succeeds.</summary>
    private volatile Defeat? defeat;

    public Task<T> Read<T>(Func<SqlSession, Task<T>> statements) => Persist(readers, seconds => connections.Run(statements, seconds));

    public Task<T> Write<T>(Func<SqlSession, Task<T>> statements) =>
        Persist(writers, seconds => connections.RunInTransaction(statements, seconds));

    /// <summary>The server's disk is not ours to keep a reserve on.</summary>
    public Task<T> WriteEvenIfFull<T>(Func<SqlSession, Task<T>> statements) => Write(statements);

    public Task LockContents(SqlSession transaction) => PostgresSchema.Lock(transaction, PostgresSchema.ContentsLock);

    /// <summary>Autovacuum frees the rows, and there is nothing outside the tables.</summary>
    public Task Reclaim(Guid run) => Task.CompletedTask;

    public void Dispose() => connections.Dispose();

    private async Task<T> Persist<T>(SemaphoreSlim lane, Func<int, Task<T>> attempt)
    {
        long asked = Stopwatch.GetTimestamp();
        await lane.WaitAsync().ConfigureAwait(false);
        try
        {
            // Those who queued through an outage have waited as well, and need not each sit it out again.
            if (defeat is { } last && last.At > asked && IsOutOfPatience(asked))
                throw new StoreException(last.Error.Message, cause: last.Error) { IsOutage = true };
            T result = await Repeat(attempt, asked).ConfigureAwait(false);
            defeat = null;
            return result;
        }
        finally
        {
            lane.Release();
        }
    }

    private async Task<T> Repeat<T>(Func<int, Task<T>> attempt, long asked)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(connections.Closed, connections.Cancellation);
        long? since = null;
        int seconds = SilentSeconds;
        for (TimeSpan pause = FirstPause; ; pause = pause * 2 < LongestPause ? pause * 2 : LongestPause)
        {
            try
            {
                return await Finish(attempt(seconds), stop.Token).ConfigureAwait(false);
            }
            catch (StoreException error) when (error.IsOutage)
            {
                since ??= defeat?.At > asked ? asked : Stopwatch.GetTimestamp();
                if (IsOutOfPatience(since.Value))
                {
                    defeat = new Defeat(error, Stopwatch.GetTimestamp());
                    throw;
                }

                // Only a statement that went unanswered counts; failing to connect says nothing of how long the work takes.
                if (PostgresErrors.IsSilence(error))
                    seconds = Math.Min(2 * seconds, MostSilentSeconds);
            }

            TimeSpan jittered = pause * (0.5 + Random.Shared.NextDouble() / 2);
            await Task.Delay(jittered, stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Once told to stop, an attempt has a moment more, so that a database that is there still takes the last writes.</summary>
    private async Task<T> Finish<T>(Task<T> attempt, CancellationToken stop)
    {
        await ((Task)attempt.WaitAsync(stop)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return await connections.Within(connections.Promptly, attempt, connections.Closed).ConfigureAwait(false);
    }

    private bool IsOutOfPatience(long since) =>
        connections.Closed.IsCancellationRequested || connections.Cancellation.IsCancellationRequested
        || (patience != Timeout.InfiniteTimeSpan && Stopwatch.GetElapsedTime(since) >= patience);

    private sealed record Defeat(StoreException Error, long At);
}
