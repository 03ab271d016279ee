using Catena.Storage.Cluster;

namespace Catena.Grains.Scheduling;

/// <summary>
/// Chooses the silo of each shard. Moving one means loading its rows again, so it stays where it is unless that silo has gone, or another
/// would be clearly less crowded. Nothing here affects a draw.
/// </summary>
/// <param name="homes">Where each shard is; null for nowhere.</param>
/// <param name="nearest">The silo that wins a tie.</param>
internal sealed class ShardPlaces(string?[] homes, string nearest)
{
    public string? this[int shard] => homes[shard];

    /// <summary>The next shard that should move, and where to; null when none should, or there is no silo.</summary>
    public (int Shard, string Silo)? NextMove(IReadOnlyList<Node> silos)
    {
        Dictionary<string, int> counts = silos.ToDictionary(silo => silo.Id, _ => 0);
        int homeless = -1;
        for (int shard = homes.Length - 1; shard >= 0; shard--)
        {
            if (homes[shard] is { } home && counts.TryGetValue(home, out int count))
                counts[home] = count + 1;
            else
                homeless = shard;
        }

        double Crowding(Node silo, int more) => (counts[silo.Id] + more) / (double)silo.Threads;
        if (silos.MinBy(silo => (Crowding(silo, 1), silo.Load >= silo.Threads, silo.Id != nearest)) is not { } emptiest)
            return null;
        if (homeless >= 0)
            return (homeless, emptiest.Id);

        Node fullest = silos.MaxBy(silo => (counts[silo.Id] > 1, Crowding(silo, 0)))!;
        return counts[fullest.Id] > 1 && Crowding(emptiest, 1) < Crowding(fullest, 0)
            ? (Array.LastIndexOf(homes, fullest.Id), emptiest.Id)
            : null;
    }

    public void Move(int shard, string silo) => homes[shard] = silo;
}
