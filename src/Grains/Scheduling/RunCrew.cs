using System.Collections.Concurrent;
using Catena.Storage.Cluster;

namespace Catena.Grains.Scheduling;

/// <summary>The silos that a coordinator may give its run's work to.</summary>
internal sealed class RunCrew(ICluster cluster, string fingerprint)
{
    /// <summary>How soon a silo that has joined is noticed, and a call that failed is repeated.</summary>
    public static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    /// <summary>A silo that is alive to the others but not to this one is given up after this long, and for this long.</summary>
    public static readonly TimeSpan Unreachable = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<string, long> shunnedUntil = [];

    /// <summary>The coordinator's own silo.</summary>
    public string Self { get; } = cluster.Self.Id;

    public Node[] Available =>
    [
        .. cluster.Workers.Where(
            silo => silo.Fingerprint == fingerprint && shunnedUntil.GetValueOrDefault(silo.Id) <= Environment.TickCount64),
    ];

    public bool IsGone(string silo) => cluster.IsGone(silo);

    public void Shun(string silo, TimeSpan time) => shunnedUntil[silo] = Environment.TickCount64 + (long)time.TotalMilliseconds;
}

/// <summary>Ties chains to silos.</summary>
internal interface IChainHomes
{
    /// <summary>Whether some chain should have another.</summary>
    bool AreOutOfDate { get; }

    string Of(int chain);
}
