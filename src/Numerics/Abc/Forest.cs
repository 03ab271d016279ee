using Catena.Numerics.Special;

namespace Catena.Numerics.Abc;

/// <summary>
/// Random forests on one set of predictors, for one point of interest. The trees add whole numbers to shared tallies, so the order in which
/// they finish changes no bit.
/// </summary>
internal sealed class Forest
{
    private const int MostInBag = 30_000, LeastInBag = 6000, MostWork = 200_000, MostCompared = 64;

    /// <summary>The share of different rows in a bootstrap sample.</summary>
    private const double BagShare = 0.632;

    /// <summary>What a tally holds for a share of one.</summary>
    private const double Unit = 1L << 36;

    private readonly int[][] ranks;
    private readonly int rows, trees;
    private readonly Workers workers;

    /// <param name="predictors">Each has the values of one or more rows, and then that of the point of interest.</param>
    /// <param name="trees">In each forest.</param>
    /// <param name="workers">Threads.</param>
    public Forest(double[][] predictors, int trees, Workers workers) => (ranks, rows, this.trees, this.workers) =
        (workers.Map(predictors.Length, index => Ranks(predictors[index])), predictors[0].Length - 1, trees, workers);

    /// <summary>
    /// For each row, the votes of the trees that were grown without it; and last, all the votes for the point of interest.
    /// </summary>
    public int[][] Classify(int[] labels, int classes)
    {
        int[][] votes = [.. Enumerable.Range(0, rows + 1).Select(_ => new int[classes])];
        TreeGoal goal = new([.. labels.Select(_ => 1.0)], labels, classes, (int)Math.Sqrt(ranks.Length), LeastLeaf(1, 20));
        Grow(goal, AnalysisStream.ModelForest, 0, 1, (members, queries) =>
        {
            // The search starts from a member's class, so that no class wins ties by coming first.
            Span<int> counts = classes <= 256 ? stackalloc int[classes] : new int[classes];
            int best = labels[members[(int)((long)Lots.Of(queries[0] + members[0]) * members.Length >> 32)]];
            foreach (int member in members)
                counts[labels[member]]++;
            for (int label = 0; label < classes; label++)
                best = counts[label] > counts[best] ? label : best;
            foreach (int query in queries)
                Interlocked.Increment(ref votes[query][best]);
        });
        return votes;
    }

    /// <summary>
    /// The rows' weights for the point of interest (Meinshausen, 2006), and how well some rows are predicted out of bag. Splits are chosen
    /// on the target's normal scores, so that they serve a prior over many orders of magnitude as well as any other.
    /// </summary>
    public (double[] Weights, Recovery[] Trials) Regress(double[] target, AnalysisStream use, int index, int trials)
    {
        double[] scores = Array.ConvertAll(Ranks(target), rank => SpecialFunctions.NormalQuantile((rank + 1.0) / (2 * rows)));
        double least = target.Min(), range = target.Max() - least + double.Epsilon;
        long[] weights = new long[rows];
        var tallies = new (long Trees, long Mean, long Below, long Above)[rows];
        TreeGoal goal = new(scores, new int[rows], 1, (ranks.Length + 5) / 3, LeastLeaf(5, 100));
        Grow(goal, use, index, (double)trials / rows, (members, queries) =>
        {
            double mean = 0;
            foreach (int member in members)
                mean += (target[member] - least) / range / members.Length;
            foreach (int query in queries)
            {
                if (query == rows)
                {
                    foreach (int member in members)
                        Interlocked.Add(ref weights[member], (long)(Unit / members.Length));
                    continue;
                }

                (double below, double above) = SharesAround(target[query], target, members);
                Interlocked.Increment(ref tallies[query].Trees);
                Interlocked.Add(ref tallies[query].Mean, (long)(Unit * mean));
                Interlocked.Add(ref tallies[query].Below, (long)(Unit * below));
                Interlocked.Add(ref tallies[query].Above, (long)(Unit * above));
            }
        });
        double total = weights.Sum();
        return (
            Array.ConvertAll(weights, weight => weight / total),
            [.. tallies.Zip(target, (tally, truth) => (Tally: tally, Truth: truth, Whole: Unit * tally.Trees)).Where(row => row.Whole > 0)
                .Select(row => new Recovery(
                    least + range * (row.Tally.Mean / row.Whole) - row.Truth, row.Tally.Below / row.Whole, row.Tally.Above / row.Whole))]);
    }

    /// <summary>Twice the rank from zero, with equal values sharing their mean.</summary>
    private static int[] Ranks(double[] values)
    {
        (double[] sorted, int[] order, int[] ranks) = ([.. values], [.. Enumerable.Range(0, values.Length)], new int[values.Length]);
        Array.Sort(sorted, order);
        for (int first = 0, end = 0; first < sorted.Length; first = end)
        {
            while (end < sorted.Length && sorted[end].Equals(sorted[first]))
                end++;
            foreach (int row in order.AsSpan(first..end))
                ranks[row] = first + end - 1;
        }

        return ranks;
    }

    /// <summary>Discrete statistics make huge leaves, of which evenly spaced members are enough.</summary>
    private static (double Below, double Above) SharesAround(double truth, double[] target, ReadOnlySpan<int> members)
    {
        int compared = Math.Min(members.Length, MostCompared), below = 0, above = 0;
        for (int i = 0; i < compared; i++)
        {
            double value = target[members[compared == members.Length ? i : i * members.Length / MostCompared]];
            (below, above) = (below + (value < truth ? 1 : 0), above + (value > truth ? 1 : 0));
        }

        return ((double)below / compared, (double)above / compared);
    }

    /// <summary>With few predictors the trees are much alike, so small leaves would rest the whole answer on a handful of rows.</summary>
    private int LeastLeaf(int withMany, int withOne) => Math.Max(withMany, Math.Min(withOne / ranks.Length, rows / 100));

    private void Grow(TreeGoal goal, AnalysisStream use, int index, double queryShare, LeafVisitor visit)
    {
        double share = Math.Min(BagShare, (double)Math.Clamp(MostWork / goal.Tries, LeastInBag, MostInBag) / rows);
        bool[] isQuery = [.. Enumerable.Range(0, rows).Select(row => Lots.IsAmong(row, queryShare))];
        workers.ForEach(trees, tree => new Tree(ranks, goal, workers.Stream(use, index, tree)).Grow(share, isQuery, visit));
    }
}
