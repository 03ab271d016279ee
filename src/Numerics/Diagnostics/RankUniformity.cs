using Catena.Numerics.Special;

namespace Catena.Numerics.Diagnostics;

/// <summary>
/// Tests whether ranks are uniform by their empirical distribution function, at all its points at once (Säilynoja, Bürkner and Vehtari,
/// 2022). The statistic is the least two-sided binomial tail at any point, and its distribution is worked out exactly.
/// </summary>
/// <param name="count">How many ranks there are.</param>
/// <param name="bins">A rank is from zero to one less than this.</param>
internal sealed class RankUniformity(int count, int bins)
{
    /// <summary>Below this the chance is bounded by the sum over the points, which the exact calculation would lose in rounding.</summary>
    private const double SmallestExact = 1e-10;

    private readonly double[] logFactorials = [.. Enumerable.Range(1, count + 1).Select(n => SpecialFunctions.LogGamma(n))];

    /// <summary>How many ranks are below each of 1 to bins − 1.</summary>
    public int[] Cumulative(IReadOnlyList<int> ranks) =>
        [.. Enumerable.Range(1, bins - 1).Select(edge => ranks.Count(rank => rank < edge))];

    /// <summary>The chance that uniform ranks stray at least this far.</summary>
    public double Chance(IReadOnlyList<int> ranks)
    {
        double least = Cumulative(ranks).Select((below, i) => Tail(i + 1, below)).Min();
        return least < SmallestExact ? least * (bins - 1) : Leaves(Limits(least * (1 + 1e-9)));
    }

    /// <summary>For each point of <see cref="Cumulative"/>, limits that uniform ranks leave anywhere with at most this chance.</summary>
    public (int Low, int High)[] Band(double chance)
    {
        (double narrow, double wide) = (chance, chance / bins);
        for (int step = 0; step < 12; step++)
        {
            double middle = Math.Sqrt(narrow * wide);
            (narrow, wide) = Leaves(Limits(middle)) > chance ? (middle, wide) : (narrow, middle);
        }

        return Limits(wide);
    }

    /// <summary>Twice the lesser tail of the binomial distribution at a point.</summary>
    private double Tail(int edge, int below)
    {
        double p = (double)edge / bins;
        double atMost = below == count ? 1 : SpecialFunctions.IncompleteBeta(count - below, below + 1, 1 - p);
        return 2 * Math.Min(atMost, below == 0 ? 1 : SpecialFunctions.IncompleteBeta(below, count - below + 1, p));
    }

    /// <summary>The counts whose tail is above the level; a low above the high if there are none.</summary>
    private (int Low, int High)[] Limits(double level) => [.. Enumerable.Range(1, bins - 1).Select(edge =>
    {
        int middle = (int)Math.Round((double)count * edge / bins), low = middle + 1, high = middle;
        while (low > 0 && Tail(edge, low - 1) > level)
            low--;
        while (high < count && Tail(edge, high + 1) > level)
            high++;
        return (low, high);
    })];

    /// <summary>From one point to the next, the count grows by a binomial share of the ranks that are left.</summary>
    private double Leaves((int Low, int High)[] limits)
    {
        (double[] chances, int first) = ([1], 0);
        for (int i = 0; i < limits.Length; i++)
        {
            (double logIn, double logOut) = (-Math.Log(bins - i), Math.Log(1 - 1.0 / (bins - i)));
            double[] next = new double[Math.Max(0, limits[i].High - limits[i].Low + 1)];
            for (int from = first; from < first + chances.Length; from++)
            {
                for (int to = Math.Max(from, limits[i].Low); to <= limits[i].High; to++)
                {
                    double logWays = logFactorials[count - from] - logFactorials[to - from] - logFactorials[count - to];
                    next[to - limits[i].Low] += chances[from - first] * Math.Exp(logWays + (to - from) * logIn + (count - to) * logOut);
                }
            }

            (chances, first) = (next, limits[i].Low);
        }

        return Math.Clamp(1 - chances.Sum(), 0, 1);
    }
}
