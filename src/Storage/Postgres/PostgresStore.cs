using Catena.Storage.Cluster;
using Catena.Storage.Sql;

namespace Catena.Storage.Postgres;

/// <summary>A cluster's store. Disposing it, or its <see cref="Runs"/>, closes all its parts.</summary>
internal sealed class PostgresStore : IDisposable
{
    private PostgresStore(PostgresConnections connections, TimeSpan patience)
    {
        ClusterLane lane = new(connections);
        Runs = new SqlRunStore(new PostgresDatabase(connections, patience));
        Members = new MemberTable(lane);
        Nodes = new NodeTable(lane);
        Reminders = new ReminderRows(lane);
    }

    /// <summary>It rides out an outage. The other parts fail at once.</summary>
    public IRunStore Runs { get; }

    public INodeTable Nodes { get; }

    public MemberTable Members { get; }

    public ReminderRows Reminders { get; }

    /// <summary>Opens the store that is there, or returns null and writes nothing.</summary>
    /// <param name="address">The database.</param>
    /// <param name="patience">How long each call on <see cref="Runs"/> waits out an outage. Opening does not wait.</param>
    /// <param name="cancellation">Ends the opening, and later all such waiting. A database that answers can still be used.</param>
    public static Task<PostgresStore?> OpenExisting(PostgresAddress address, TimeSpan patience, CancellationToken cancellation) =>
        Open(address, patience, create: false, cancellation);

    /// <summary>As <see cref="OpenExisting"/>, but makes the schema if there is none.</summary>
    public static async Task<PostgresStore> OpenOrCreate(PostgresAddress address, TimeSpan patience, CancellationToken cancellation) =>
        (await Open(address, patience, create: true, cancellation))!;

    public void Dispose() => Runs.Dispose();

    private static async Task<PostgresStore?> Open(PostgresAddress address, TimeSpan patience, bool create, CancellationToken cancellation)
    {
        PostgresConnections connections = new(address, cancellation);
        PostgresStore? store = null;
        try
        {
            if (await Prepare(connections, create))
                store = new PostgresStore(connections, patience);
            return store;
        }
        catch (StoreException) when (cancellation.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellation);
        }
        finally
        {
            if (store is null)
                connections.Dispose();
        }
    }

    /// <summary>Tries twice: on a crowded machine, compiling the driver can use up the time allowed for the first connection.</summary>
    private static async Task<bool> Prepare(PostgresConnections connections, bool create)
    {
        try
        {
            return await PostgresSchema.Prepare(connections, PostgresSchema.Steps, create);
        }
        catch (StoreException error) when (error.IsOutage && !connections.Cancellation.IsCancellationRequested)
        {
            return await PostgresSchema.Prepare(connections, PostgresSchema.Steps, create);
        }
    }
}
