using Catena.Modeling.Ir;

namespace Catena.Modeling.Regrouping;

/// <summary>
/// Chooses the terms and checks of a place that are cheaper to run once for each group of rows that agree in all that matters to them.
/// Even with no two rows alike that can pay, by closing the gaps that short loops and branches leave in the lanes.
/// </summary>
internal static class Merging
{
    /// <summary>A batch must promise to be this many times cheaper, since the estimate is rough.</summary>
    private const double Margin = 2;

    /// <summary>What starting and ending a loop costs, in the units of one row's effort.</summary>
    private const double LoopEffort = 100;

    /// <summary>Each different key takes a pass over the rows.</summary>
    private const int MaxKeys = 64;

    public static IEnumerable<MergedRows> Choose(Place place, IEnumerable<Node> effects)
    {
        List<Cluster> batches = [];
        HashSet<Node> staying = [], nothing = [];
        foreach (Cluster cluster in Clusters(place, effects).OrderByDescending(cluster => cluster.Key.Count).Take(MaxKeys))
        {
            double EffortAmong(int groups, HashSet<Node> paid) => Margin * Math.Max(groups, 8) * cluster.Slice.Effort(place, true, paid);
            double best = place.Slots * cluster.Slice.Effort(place, isRegrouped: false, staying);
            Cluster? host = null;
            foreach (Cluster batch in batches.Where(batch => batch.Key.IsSupersetOf(cluster.Key)))
            {
                if (EffortAmong(batch.Groups!.Count, batch.Slice.Everything) is var effort && effort < best)
                    (best, host) = (effort, batch);
            }

            double mostGroups = (best - LoopEffort) / (EffortAmong(8, nothing) / 8 + 1);
            cluster.Groups = mostGroups >= 8 ? Groups.Of(place, cluster.Key, (long)mostGroups) : null;
            if (cluster.Groups is not null)
                batches.Add(cluster);
            else if (host is not null)
                host.Add(cluster.Effects);
            else
                staying.UnionWith(cluster.Slice.Everything);
        }

        return batches.Select(cluster => new MergedRows(
            place, cluster.Slice, cluster.Groups!.FirstRows, cluster.Effects.ToDictionary(
                effect => effect.Node,
                effect => effect.Product is { } product ? new Weighted(product.Factors, cluster.Groups.Sums(product.Weight)) : null)));
    }

    private static List<Cluster> Clusters(Place place, IEnumerable<Node> nodes)
    {
        List<Cluster> clusters = [];
        foreach (Node node in nodes)
        {
            // The numbers in a check's message are no part of the key.
            Effect effect = new(node, node is Term ? Product.Of(place, node[0]) : null);
            if (Slice.Of(place, effect.Needs(withMessage: true)) is null)
                continue;
            HashSet<Node> key = Slice.Of(place, effect.Needs(withMessage: false))!.Inputs;
            if (clusters.Find(cluster => cluster.Key.SetEquals(key)) is not { } same)
                clusters.Add(same = new Cluster(place, key));
            same.Add([effect]);
        }

        return clusters;
    }

    private sealed record Effect(Node Node, Product? Product)
    {
        public Node[] Needs(bool withMessage) =>
            [Node.Parent!.Owner!, .. Product?.Factors.Select(factor => factor.Value) ?? (withMessage ? Node.Arguments : [Node[0]])];
    }

    /// <summary>Effects that are the same for rows that agree in the key.</summary>
    private sealed class Cluster(Place place, HashSet<Node> key)
    {
        private Slice? slice;

        public HashSet<Node> Key { get; } = key;

        public List<Effect> Effects { get; } = [];

        public Slice Slice => slice ??= Slice.Of(place, Effects.SelectMany(effect => effect.Needs(withMessage: true)))!;

        public Groups? Groups { get; set; }

        public void Add(List<Effect> effects)
        {
            Effects.AddRange(effects);
            slice = null;
        }
    }
}
