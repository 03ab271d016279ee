using System.Collections.Concurrent;
using System.Diagnostics;
using Catena.Grains.Compute;
using Catena.Grains.Scheduling;
using Catena.Storage.Cluster;

namespace Catena.Silo.Clustering;

/// <summary>The cluster as Orleans' membership has it, with what each silo last said of itself in the store.</summary>
internal sealed class ClusterView(
    ILocalSiloDetails details, IClusterMembershipService membership, INodeTable table, ComputePool pool, LocalWork work, NodeTraits traits)
    : ICluster
{
    /// <summary>
    /// A silo that this one has not heard of is taken to be new for this long, and after that to be long dead and forgotten.
    /// </summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(10);

    private readonly ConcurrentDictionary<string, long> unknownSince = [];
    private readonly Node self = new(details.SiloAddress.ToParsableString(), pool.Threads, traits.Fingerprint) { UsesTls = traits.UsesTls };
    private volatile IReadOnlyList<Node> published = [];

    public Node Self =>
        self with { Load = pool.Load, State = work.Draining.IsCancellationRequested ? NodeState.Draining : NodeState.Active };

    public IReadOnlyList<Node> Workers =>
    [
        .. published.Where(node => node.Id != self.Id && StatusOf(node.Id) == SiloStatus.Active).Append(Self)
            .Where(node => node.State == NodeState.Active),
    ];

    public bool IsGone(string silo) => StatusOf(silo) switch
    {
        SiloStatus.Dead => true,
        SiloStatus.None => Stopwatch.GetElapsedTime(unknownSince.GetOrAdd(silo, Stopwatch.GetTimestamp())) > Grace,
        _ => false,
    };

    /// <summary>Publishes this silo and reads the others.</summary>
    /// <exception cref="Storage.StoreException">The database is away.</exception>
    public async Task Refresh()
    {
        await table.Publish(Self);
        IReadOnlyList<Node> nodes = await table.ReadNodes();
        if (nodes.Any(node => StatusOf(node.Id) is SiloStatus.None or SiloStatus.Joining))
            await membership.Refresh();
        published = nodes;
    }

    private SiloStatus StatusOf(string silo) => membership.CurrentSnapshot.GetSiloStatus(SiloAddress.FromParsableString(silo));
}

/// <summary>What a silo tells the cluster about itself, besides its address and threads.</summary>
internal sealed record NodeTraits(string Fingerprint, bool UsesTls);
