using System.Net;
using System.Net.Sockets;
using Catena.Client;
using Catena.Storage.Cluster;
using Catena.Storage.Postgres;
using static System.FormattableString;

namespace Catena.Testing;

/// <summary>A throw-away PostgreSQL, real silo processes on it, and a shell whose commands use it.</summary>
internal sealed class TestCluster : IAsyncDisposable
{
    /// <summary>Below the ports that the system hands to outgoing connections, so that one found free stays free.</summary>
    private static int lastPort = 12_000 + Environment.ProcessId % 30 * 500;

    private TestCluster(TestPostgres database, string url) => (Database, Shell) = (database, new Shell { Store = url });

    public TestPostgres Database { get; }

    public Shell Shell { get; }

    public List<SiloProcess> Silos { get; } = [];

    /// <summary>Shell commands that run before each silo, to set its environment.</summary>
    public string SiloSetup { get; set; } = ":";

    public static async Task<TestCluster> Start(params string[] extraDatabaseAddresses)
    {
        TestPostgres database = await TestPostgres.Start(extraDatabaseAddresses);
        return new TestCluster(database, await database.NewDatabase());
    }

    public static int FreePort()
    {
        while (true)
        {
            using TcpListener listener = new(IPAddress.Loopback, Interlocked.Increment(ref lastPort));
            try
            {
                listener.Start();
                return ((IPEndPoint)listener.LocalEndpoint).Port;
            }
            catch (SocketException)
            {
                // Another program has it.
            }
        }
    }

    /// <summary>Starts a silo, without waiting for it to join.</summary>
    public SiloProcess Launch(string options = "--threads 1", int? port = null, string host = "127.0.0.1", string wrapper = "")
    {
        port ??= FreePort();
        string arguments = Invariant($"silo --address {host} --port {port} --gateway-port {FreePort()} {options}");
        SiloProcess silo = new(host, port.Value, Shell.Start(arguments, SiloSetup, wrapper));
        Silos.Add(silo);
        return silo;
    }

    /// <summary>Starts silos at once, and waits until all take work.</summary>
    public async Task<SiloProcess[]> Add(int count = 1, string options = "--threads 1")
    {
        SiloProcess[] silos = [.. Enumerable.Range(0, count).Select(_ => Launch(options))];
        foreach (SiloProcess silo in silos)
            await UntilActive(silo);
        return silos;
    }

    public Task<IReadOnlyList<NodeInfo>> Nodes() => Shell.Ask(client => client.ListNodesAsync());

    public async Task<bool> IsActive(SiloProcess silo) =>
        (await Nodes()).Any(node => node.Address == silo.Address && node.Status == NodeStatus.Active);

    public Task UntilActive(SiloProcess silo) => Shell.Until(() => IsActive(silo), silo.Process);

    /// <summary>The silo that the store names as a run's coordinator; null if it names none.</summary>
    public async Task<SiloProcess> CoordinatorOf(string run)
    {
        using PostgresStore store = await PostgresStore.OpenExisting(PostgresAddress.Parse(Shell.Store), TimeSpan.Zero, default);
        return (await store.Runs.FindRun(run)).Crew.Coordinator is { } id
            ? Silos.FindLast(silo => silo.Address == Node.AddressOf(id)) : null;
    }

    public async ValueTask DisposeAsync()
    {
        Shell.Dispose();
        await Database.DisposeAsync();
    }
}

internal sealed record SiloProcess(string Host, int Port, Command Process)
{
    public string Address => Invariant($"{Host}:{Port}");
}
