using Catena.Storage.Cluster;

namespace Catena.Grains.Scheduling;

/// <summary>The cluster as this silo sees it. Reading it costs nothing and works while the database is away.</summary>
internal interface ICluster
{
    /// <summary>This silo.</summary>
    Node Self { get; }

    /// <summary>The silos that take work, with their load of a moment ago.</summary>
    IReadOnlyList<Node> Workers { get; }

    /// <summary>Whether the silo has died or left. Such a silo never comes back under the same id.</summary>
    bool IsGone(string silo);
}
