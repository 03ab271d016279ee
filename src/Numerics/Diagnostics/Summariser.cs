using System.Runtime.CompilerServices;

namespace Catena.Numerics.Diagnostics;

/// <summary>
/// Summarises variables one at a time, with the figures of R's posterior package. It owns about 70 bytes of workspace for each draw
/// of one variable, so make one for each thread and reuse it. R-hat needs 4 draws a chain; ESS and MCSE need 6.
/// </summary>
internal sealed class Summariser
{
    /// <summary>The gap between 1 and the next double. posterior takes a narrower range of draws for a constant.</summary>
    private const double Precision = 2.220446049250313e-16;

    private readonly int chains;
    private readonly int length;
    private readonly DrawSorter sorter;
    private readonly SplitChains? split;
    private readonly NormalScores scores;

    // The half-chains in order, then the middle draws of chains of odd length, which splitting leaves out.
    private readonly double[] arranged;
    private readonly double[] distances;
    private readonly int[] distanceOrigins;

    /// <param name="chains">One or more.</param>
    /// <param name="drawsPerChain">Zero or more. Cut chains of unequal length to the shortest.</param>
    public Summariser(int chains, int drawsPerChain)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(chains);
        ArgumentOutOfRangeException.ThrowIfNegative(drawsPerChain);
        (this.chains, length) = (chains, drawsPerChain);
        arranged = new double[checked(chains * length)];
        sorter = new DrawSorter(arranged.Length);
        split = length >= 4 ? new SplitChains(2 * chains, length / 2) : null;
        distances = new double[split?.Values.Length ?? 0];
        distanceOrigins = new int[distances.Length];
        scores = new NormalScores(distances.Length);
    }

    /// <summary>How many groups of consecutive chains share a start; zero for none.</summary>
    public int Superchains { get; init; }

    /// <param name="draws">All of the first chain, then all of the second, and so on.</param>
    public VariableSummary Summarise(ReadOnlySpan<double> draws)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(draws.Length, arranged.Length);
        double sum = Lanes.Sum(draws);
        (int nan, int infinite) = double.IsFinite(sum) ? (0, 0) : CountNonFinite(draws);
        if (draws.IsEmpty || nan > 0)
            return new VariableSummary { NonFiniteDraws = nan + infinite };

        Arrange(draws);
        sorter.Sort(arranged);
        double[] sorted = sorter.Sorted;
        double range = sorted[^1] - sorted[0];
        (double hpdLow, double hpdHigh) = ShortestInterval(sorted);
        var summary = new VariableSummary
        {
            Mean = sum / draws.Length,
            LowQuantile = Quantile(sorted, 0.025),
            Median = Quantile(sorted, 0.5),
            HighQuantile = Quantile(sorted, 0.975),
            HpdLow = hpdLow,
            HpdHigh = hpdHigh,
            NonFiniteDraws = infinite,
            IsConstant = infinite == 0 && range <= 16 * Precision * Math.Abs(sorted[0]),
            HasConstantChain = length > 1 && HasConstantChain(draws),
            StuckChains = range > 0 ? ChainPatterns.Stuck(draws, length) : [],
            Nested = Superchains > 0 && infinite == 0 && range > 0 ? NestedRhat.Of(draws, length, Superchains) : null,
        };

        double meanEss = double.NaN;
        if (split is not null && range > 0)
        {
            if (infinite == 0 && range >= Precision)
            {
                meanEss = MeanEss(split);
                summary = summary with { EssTail = Math.Min(QuantileEss(split, 0.05), QuantileEss(split, 0.95)) };
            }

            (double essBulk, double rhat, double essFolded) = RankDiagnostics(split, summary.Median);
            summary = summary with { EssBulk = essBulk, Rhat = rhat, EssFolded = essFolded };
            if (rhat > Verdict.FarApartRhat)
                summary = summary with { Modes = ChainPatterns.Modes(draws, length) };
        }

        if (infinite > 0)
            return summary;
        double mean = Deviations.Centre(arranged);
        double sd = Math.Sqrt(Lanes.Dot(arranged, arranged) / (arranged.Length - 1));
        return summary with { Mean = mean, Sd = sd, McseMean = sd / Math.Sqrt(meanEss), Kurtosis = Deviations.Kurtosis(arranged, sd) };
    }

    private static (int NaN, int Infinite) CountNonFinite(ReadOnlySpan<double> draws) =>
        (draws.Count(double.NaN), draws.Count(double.PositiveInfinity) + draws.Count(double.NegativeInfinity));

    /// <summary>R's default, type 7, with its order of operations: a draw must fall on the same side of the result.</summary>
    public static double Quantile(double[] sorted, double probability)
    {
        double index = 1 + (sorted.Length - 1) * probability, share = index - Math.Floor(index);
        double below = sorted[(int)index - 1], above = sorted[(int)Math.Ceiling(index) - 1];
        return below == above ? below : (1 - share) * below + share * above;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Low, double High) ShortestInterval(double[] sorted)
    {
        int gap = (int)(sorted.Length * 95L / 100), best = 0;
        double least = double.PositiveInfinity;
        for (int i = 0; i + gap < sorted.Length; i++)
        {
            double width = sorted[i + gap] == sorted[i] ? 0 : sorted[i + gap] - sorted[i];
            if (width < least)
                (best, least) = (i, width);
        }

        return (sorted[best], sorted[best + gap]);
    }

    private bool HasConstantChain(ReadOnlySpan<double> draws)
    {
        for (int start = 0; start < draws.Length; start += length)
        {
            if (!draws.Slice(start, length).ContainsAnyExcept(draws[start]))
                return true;
        }

        return false;
    }

    private void Arrange(ReadOnlySpan<double> draws)
    {
        int half = length / 2;
        for (int chain = 0; chain < chains; chain++)
        {
            ReadOnlySpan<double> own = draws.Slice(chain * length, length);
            own[..half].CopyTo(arranged.AsSpan(2 * chain * half));
            own[^half..].CopyTo(arranged.AsSpan((2 * chain + 1) * half));
            if (length % 2 == 1)
                arranged[2 * chains * half + chain] = own[half];
        }
    }

    private double MeanEss(SplitChains halves)
    {
        arranged.AsSpan(0, halves.Values.Length).CopyTo(halves.Values);
        halves.Centre();
        return halves.Ess();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double QuantileEss(SplitChains halves, double probability)
    {
        double quantile = Quantile(sorter.Sorted, probability);
        double[] indicators = halves.Values, draws = arranged;
        for (int i = 0; i < indicators.Length; i++)
            indicators[i] = draws[i] <= quantile ? 1 : 0;
        halves.Centre();
        return halves.Ess();
    }

    /// <summary>Uses up the sorter's result.</summary>
    private (double EssBulk, double Rhat, double EssFolded) RankDiagnostics(SplitChains halves, double median)
    {
        int count = halves.Values.Length;
        if (count < arranged.Length)
            DropMiddleDraws(count);
        ReadOnlySpan<double> sorted = sorter.Sorted.AsSpan(0, count);
        scores.Assign(sorted, sorter.Origins, halves.Values);
        halves.Centre();
        (double ess, double rhat) = (halves.Ess(), halves.Rhat);
        if (!double.IsFinite(median))
            return (ess, double.NaN, double.NaN);

        Fold(sorted, sorter.Origins, median);
        scores.Assign(distances, distanceOrigins, halves.Values);
        halves.Centre();
        double folded = halves.Rhat;
        return (ess, Math.Max(rhat, folded), folded > Verdict.RhatLimit ? halves.Ess() : double.NaN);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DropMiddleDraws(int count)
    {
        (double[] sorted, int[] origins) = (sorter.Sorted, sorter.Origins);
        for (int from = 0, to = 0; from < sorted.Length; from++)
        {
            if (origins[from] < count)
                (sorted[to], origins[to++]) = (sorted[from], origins[from]);
        }
    }

    /// <summary>Sorts the distances from the median by merging inwards from both ends of the sorted draws.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fold(ReadOnlySpan<double> sorted, ReadOnlySpan<int> origins, double median)
    {
        Span<double> folded = distances;
        Span<int> foldedOrigins = distanceOrigins;
        for (int low = 0, high = sorted.Length - 1, next = high; next >= 0; next--)
        {
            // Arithmetic in place of a branch, which would be a coin toss.
            int takeLow = median - sorted[low] > sorted[high] - median ? 1 : 0;
            int taken = high + takeLow * (low - high);
            folded[next] = Math.Abs(sorted[taken] - median);
            foldedOrigins[next] = origins[taken];
            low += takeLow;
            high -= 1 - takeLow;
        }
    }
}
