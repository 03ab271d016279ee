using System.Buffers;
using System.Runtime.CompilerServices;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Abc;

/// <summary>Takes the rows of one leaf: those that the tree was grown on, and the queries that it was not.</summary>
internal delegate void LeafVisitor(ReadOnlySpan<int> members, ReadOnlySpan<int> queries);

/// <summary>
/// What a tree is grown to predict. A row adds its value to the sum for its class, and a split maximises Σ sum² / rows. With one class
/// that is least squares, and with values of one it is Gini's criterion.
/// </summary>
/// <param name="Values">For each row.</param>
/// <param name="Labels">Each row's class.</param>
/// <param name="Classes">How many there are.</param>
/// <param name="Tries">How many predictors compete for each split.</param>
/// <param name="LeastLeaf">The fewest rows in a leaf.</param>
internal sealed record TreeGoal(double[] Values, int[] Labels, int Classes, int Tries, int LeastLeaf);

/// <summary>
/// One random tree (Breiman, 2001). It is never stored: the rows to predict are sent down it as it grows. Splits are sought among evenly
/// spaced ranks within a node, which needs no sorting.
/// </summary>
internal sealed class Tree(int[][] ranks, TreeGoal goal, Rng rng)
{
    private const int MostBins = 64;

    private readonly int[] order = [.. Enumerable.Range(0, ranks.Length)], counts = new int[MostBins];
    private readonly double[] sums = new double[MostBins * goal.Classes], totals = new double[goal.Classes], left =
        new double[goal.Classes];
    private Rng rng = rng;

    /// <param name="share">The chance that each row is in the tree's bag.</param>
    /// <param name="isQuery">
    /// Which rows to predict when they are not. The last row of the ranks has no target, and is always predicted.
    /// </param>
    /// <param name="visit">Takes each leaf that a query reaches.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Grow(double share, bool[] isQuery, LeafVisitor visit)
    {
        int rows = goal.Values.Length, inBag = 0, asked = 0, certain = rng.NextBelow(rows);
        int[] buffer = ArrayPool<int>.Shared.Rent(3 * (rows + 1));
        Span<int> members = buffer.AsSpan(0, rows), queries = buffer.AsSpan(rows, rows + 1), scratch = buffer.AsSpan(2 * rows + 1);
        for (int row = 0; row < rows; row++)
        {
            if (rng.NextUniform() < share || row == certain)
                members[inBag++] = row;
            else if (isQuery[row])
                queries[asked++] = row;
        }

        queries[asked++] = rows;
        Stack<(int First, int Count, int FirstQuery, int Queries)> nodes = new([(0, inBag, 0, asked)]);
        while (nodes.TryPop(out var node))
        {
            Span<int> own = members.Slice(node.First, node.Count), ownQueries = queries.Slice(node.FirstQuery, node.Queries);
            if (Split(own, scratch) is not var (predictor, threshold))
            {
                visit(own, ownQueries);
                continue;
            }

            int below = Partition(own, ranks[predictor], threshold, scratch);
            int queriesBelow = Partition(ownQueries, ranks[predictor], threshold, scratch);
            if (queriesBelow > 0)
                nodes.Push((node.First, below, node.FirstQuery, queriesBelow));
            if (queriesBelow < node.Queries)
                nodes.Push((node.First + below, node.Count - below, node.FirstQuery + queriesBelow, node.Queries - queriesBelow));
        }

        ArrayPool<int>.Shared.Return(buffer);
    }

    /// <summary>Keeps the order on each side, and has no branch that would be a coin toss.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Partition(Span<int> rows, int[] rank, int threshold, Span<int> scratch)
    {
        int below = 0, above = 0;
        foreach (int row in rows)
        {
            int isAbove = (threshold - rank[row]) >>> 31;
            rows[below] = scratch[above] = row;
            (below, above) = (below + 1 - isAbove, above + isAbove);
        }

        scratch[..above].CopyTo(rows[below..]);
        return below;
    }

    /// <summary>Null for a leaf. A predictor that cannot split the node does not count as a try.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Predictor, int Threshold)? Split(ReadOnlySpan<int> rows, Span<int> scratch)
    {
        if (rows.Length < 2 * goal.LeastLeaf || IsPure(rows))
            return null;
        (double best, int predictor, int threshold) = (-1, -1, 0);
        for (int next = 0, tried = 0; next < order.Length && tried < goal.Tries; next++)
        {
            int pick = next + rng.NextBelow(order.Length - next);
            (order[next], order[pick]) = (order[pick], order[next]);
            (double score, int at) = BestCut(rows, ranks[order[next]], scratch[..rows.Length]);
            tried += score >= 0 ? 1 : 0;
            if (score > best)
                (best, predictor, threshold) = (score, order[next], at);
        }

        return predictor < 0 ? null : (predictor, threshold);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsPure(ReadOnlySpan<int> rows)
    {
        foreach (int row in rows)
        {
            if (goal.Values[row] != goal.Values[rows[0]] || goal.Labels[row] != goal.Labels[rows[0]])
                return false;
        }

        return true;
    }

    /// <summary>The score is negative if no cut leaves rows enough on both sides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Score, int Threshold) BestCut(ReadOnlySpan<int> rows, int[] rank, Span<int> own)
    {
        int low = int.MaxValue, high = 0, classes = goal.Classes, bins = Math.Min(MostBins, 2 * rows.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            own[i] = rank[rows[i]];
            (low, high) = (Math.Min(low, own[i]), Math.Max(high, own[i]));
        }

        if (low == high)
            return (-1, 0);
        long scale = ((long)bins << 32) / (high - low + 1);
        (double[] values, int[] labels) = (goal.Values, goal.Labels);
        Array.Clear(counts, 0, bins);
        Array.Clear(sums, 0, bins * classes);
        for (int i = 0; i < rows.Length; i++)
        {
            int bin = (int)((own[i] - low) * scale >> 32);
            counts[bin]++;
            sums[bin * classes + labels[rows[i]]] += values[rows[i]];
        }

        for (int label = 0; label < classes; label++)
        {
            double total = 0;
            for (int bin = 0; bin < bins; bin++)
                total += sums[bin * classes + label];
            (totals[label], left[label]) = (total, 0);
        }

        (double best, int cut) = (-1, 0);
        for (int bin = 0, below = 0; (below += counts[bin]) <= rows.Length - goal.LeastLeaf; bin++)
        {
            double leftSquares = 0, rightSquares = 0;
            for (int label = 0; label < classes; label++)
            {
                double sum = left[label] += sums[bin * classes + label];
                (leftSquares, rightSquares) = (leftSquares + sum * sum, rightSquares + (totals[label] - sum) * (totals[label] - sum));
            }

            if (below >= goal.LeastLeaf && leftSquares / below + rightSquares / (rows.Length - below) is var score && score > best)
                (best, cut) = (score, bin);
        }

        if (best < 0)
            return (-1, 0);

        // The threshold is the last rank before the middle of the gap, which is measured in half bins.
        int after = cut + 1;
        while (counts[after] == 0)
            after++;
        return (best, low + (int)((((long)(cut + 1 + after) << 31) - 1) / scale));
    }
}
