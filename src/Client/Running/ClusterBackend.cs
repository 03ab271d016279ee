using Catena.Grains.Jobs;
using Catena.Storage;
using Catena.Storage.Cluster;
using Catena.Storage.Postgres;
using Catena.Storage.Runs;

namespace Catena.Client.Running;

/// <summary>A store in PostgreSQL, and whichever silos have joined it. Reading runs needs the database alone.</summary>
internal sealed class ClusterBackend(PostgresAddress address, string? certificates) : Backend
{
    /// <summary>How long a call that has begun waits for the database to come back. The cluster itself waits for ever.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly SemaphoreSlim opening = new(1);
    private PostgresStore? store;

    public override string Name => address.Name;

    /// <summary>The folder with the client's certificate, if the cluster uses TLS.</summary>
    public string? Certificates => certificates;

    public override async Task<IRunStore?> OpenExisting() => (await Open())?.Runs;

    public override IRunDriver Driver(RunObserver observer, CancellationToken cancellation) =>
        new ClusterDriver(this, observer, cancellation);

    public override async Task<Attendance> Attend(RunRecord run)
    {
        Node[] living;
        try
        {
            living = [.. (await ReadNodes()).Where(node => node.IsHeard)];
        }
        catch (StoreException error) when (error.IsOutage)
        {
            // The run was read a moment ago, and the next read waits for the database.
            return new Attendance(null, _ => true);
        }

        bool IsAlive(string? silo) => Array.Exists(living, node => node.Id == silo);
        bool isAttended = run.HasEnded ? IsAlive(run.Crew.Coordinator) : living.Any(node => node.Fingerprint == run.Crew.Fingerprint);
        return isAttended ? new Attendance(null, IsAlive) : new Attendance(RunStatus.Queued, IsAlive, living.Length == 0
            ? "no silo is running; the run goes on as soon as one is started"
            : $"no silo can take the run without changing its draws: of {Node.AddressOf(living[0].Id)}, "
                + $"{Fingerprint.Difference(run.Crew.Fingerprint, living[0].Fingerprint)}. Start a silo that matches, or resume the run "
                + "to go on with these");
    }

    /// <summary>A run that has ended is nobody's. Should someone queue it again meanwhile, the store settles which came first.</summary>
    public override Task<IDisposable?> TryHold(RunRecord run) => Task.FromResult<IDisposable?>(run.HasEnded ? Stream.Null : null);

    public override async Task<IReadOnlyList<NodeInfo>> ListNodes() =>
    [
        .. (await ReadNodes()).Select(node => new NodeInfo
        {
            Address = Node.AddressOf(node.Id),
            Status = !node.IsHeard ? NodeStatus.Unreachable : node.State == NodeState.Draining ? NodeStatus.Draining : NodeStatus.Active,
            Threads = node.Threads,
            Load = node.Load,
            Fingerprint = node.Fingerprint,
        }),
    ];

    /// <summary>The store, and the silos that take work.</summary>
    /// <exception cref="StoreException">There are none.</exception>
    public async Task<(PostgresStore Store, Node[] Workers)> RequireWorkers(CancellationToken cancellation)
    {
        // Just after an outage, silos that are well have not been heard from yet.
        for (int look = 0; await ReadNodes() is { Count: > 0 } nodes && look < 10; look++)
        {
            if (nodes.Where(node => node is { IsHeard: true, State: NodeState.Active }).ToArray() is { Length: > 0 } workers)
                return (store!, workers);
            await Task.Delay(250, cancellation);
        }

        throw new StoreException($"no silo is running on {Name}; start one with 'catena silo' and the same --store");
    }

    public override void Dispose()
    {
        store?.Dispose();
        opening.Dispose();
    }

    private async Task<IReadOnlyList<Node>> ReadNodes() => await Open() is { } open ? await open.Nodes.ReadNodes() : [];

    private async Task<PostgresStore?> Open()
    {
        await opening.WaitAsync();
        try
        {
            return store ??= await PostgresStore.OpenExisting(address, Patience, CancellationToken.None);
        }
        finally
        {
            opening.Release();
        }
    }
}
