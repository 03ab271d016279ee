using System.Runtime.CompilerServices;
using Catena.Modeling.Ir;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Regrouping;

/// <summary>The rows of a place, grouped so that some known values are the same, bit for bit, within each group.</summary>
internal sealed class Groups
{
    /// <summary>With this many rows, it pays to look at a sample first.</summary>
    private const int MinSampled = 4096;

    private Groups(int[] groupOf, int[] firstRows) => (GroupOf, FirstRows) = (groupOf, firstRows);

    /// <summary>By row.</summary>
    public int[] GroupOf { get; }

    /// <summary>By group. Groups are numbered in the order in which they appear.</summary>
    public int[] FirstRows { get; }

    public int Count => FirstRows.Length;

    /// <summary>Null if there would be more than <paramref name="limit"/> groups.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Groups? Of(Place place, IEnumerable<Node> key, long limit)
    {
        Func<int, double>[] columns = [.. key.Select(place.Column)];
        if (place.Rows >= MinSampled && 2 * limit <= place.Rows && LooksDistinct(place.Rows, columns))
            return null;
        int[] groupOf = new int[place.Rows];
        List<int> firstRows = [0];

        // Each value in turn splits the groups so far.
        foreach (Func<int, double> column in columns)
        {
            Dictionary<Pair, int> numbers = [];
            firstRows.Clear();
            for (int row = 0; row < groupOf.Length; row++)
            {
                Pair pair = new(groupOf[row], BitConverter.DoubleToInt64Bits(column(row)));
                if (!numbers.TryGetValue(pair, out groupOf[row]))
                {
                    if (firstRows.Count >= limit)
                        return null;
                    numbers[pair] = groupOf[row] = firstRows.Count;
                    firstRows.Add(row);
                }
            }
        }

        return new Groups(groupOf, [.. firstRows]);
    }

    /// <summary>The sum of a value over each group's rows, with the rounding errors added back (Neumaier, 1974).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Sums(Func<int, double> value)
    {
        double[] sums = new double[Count], lost = new double[Count];
        for (int row = 0; row < GroupOf.Length; row++)
        {
            double x = value(row), before = sums[GroupOf[row]], after = sums[GroupOf[row]] = before + x;
            lost[GroupOf[row]] += Math.Abs(before) >= Math.Abs(x) ? before - after + x : x - after + before;
        }

        for (int group = 0; group < sums.Length; group++)
            sums[group] += double.IsFinite(lost[group]) ? lost[group] : 0;
        return sums;
    }

    /// <summary>Each group's rows, in order.</summary>
    public IEnumerable<ArraySegment<int>> Members()
    {
        int[] ends = new int[Count + 1], rows = new int[GroupOf.Length];
        foreach (int group in GroupOf)
            ends[group + 1]++;
        for (int group = 0; group < Count; group++)
            ends[group + 1] += ends[group];
        for (int row = 0; row < rows.Length; row++)
            rows[ends[GroupOf[row]]++] = row;
        for (int group = 0, start = 0; group < Count; start = ends[group++])
            yield return new ArraySegment<int>(rows, start, ends[group] - start);
    }

    /// <summary>
    /// Among 8√N of N rows that fall in N/2 groups or fewer, at least 32 pairs are expected to agree. This tells whether none do.
    /// </summary>
    private static bool LooksDistinct(int rows, Func<int, double>[] columns)
    {
        Rng rng = Rng.ForStream(0, StreamPurpose.Sampler, 0);
        HashSet<int> sample = [];
        HashSet<long> hashes = [];
        while ((long)sample.Count * sample.Count < 64L * rows)
        {
            int row = (int)(rng.NextUniform() * rows);
            long hash = 0;
            foreach (Func<int, double> column in columns)
                hash = unchecked((long.RotateLeft(hash, 29) + BitConverter.DoubleToInt64Bits(column(row))) * 6364136223846793005);
            if (sample.Add(row) && !hashes.Add(hash))
                return false;
        }

        return true;
    }

    private readonly record struct Pair(int Group, long Bits);
}
