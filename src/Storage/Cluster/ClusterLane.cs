using System.Data.Common;
using Catena.Storage.Postgres;
using Catena.Storage.Sql;

namespace Catena.Storage.Cluster;

/// <summary>
/// Connections kept for heartbeats and membership. Each call is one statement, so that no lock is held while a client thinks, and is
/// tried once.
/// </summary>
#pragma warning disable CA1001 // A semaphore whose wait handle is never asked for holds nothing to dispose.
internal sealed class ClusterLane(PostgresConnections connections)
#pragma warning restore CA1001
{
    private readonly SemaphoreSlim lane = new(PostgresConnections.ClusterCalls);

    public Task<int> Execute(string text, params object?[] values) => Run(sql => sql.Execute(text, values));

    public Task<List<T>> Query<T>(string text, Func<DbDataReader, T> read, params object?[] values) =>
        Run(sql => sql.Query(text, read, values));

    private Task<T> Run<T>(Func<SqlSession, Task<T>> statement) =>
        connections.Within(connections.Promptly, Queue(statement), connections.Closed);

    private async Task<T> Queue<T>(Func<SqlSession, Task<T>> statement)
    {
        if (!await lane.WaitAsync(connections.Promptly).ConfigureAwait(false))
            throw PostgresErrors.Outage(connections.Name, "it does not answer");
        try
        {
            return await connections.RunWatched(statement, (int)connections.Promptly.TotalSeconds).ConfigureAwait(false);
        }
        finally
        {
            lane.Release();
        }
    }
}
