using Catena.Numerics.Diagnostics;

namespace Catena.Client.Reports;

/// <summary>Reduces draws, however many, to the few points that a plot can show.</summary>
internal static class Curves
{
    private const int Points = 120, Cells = 256;

    /// <summary>At most so many places, evenly spaced from the first to the last.</summary>
    public static IEnumerable<int> Spaced(int length, int most = Points) =>
        Enumerable.Range(0, Math.Min(length, most)).Select(k => length <= most ? k : (int)((long)k * (length - 1) / (most - 1)));

    /// <summary>The least and greatest value of each stretch, so that no excursion is lost.</summary>
    public static IEnumerable<(double X, double Y)> Trace(double[] chain, int firstDraw) =>
        Enumerable.Range(0, chain.Length).Chunk(Math.Max(1, (chain.Length + Points - 1) / Points))
            .SelectMany(stretch => new[] { stretch.MinBy(i => chain[i]), stretch.MaxBy(i => chain[i]) }.Distinct().Order())
            .Select(i => (firstDraw + i + 1.0, chain[i]));

    public static IEnumerable<(double X, double Y)> Autocorrelations(double[] chain, int lags)
    {
        Series series = new(chain);
        return Enumerable.Range(0, lags + 1).Select(lag => ((double)lag, series.Autocorrelation(lag)));
    }

    public static double[] Centred(double[] chain)
    {
        double[] deviations = [.. chain];
        Deviations.Centre(deviations);
        return deviations;
    }

    /// <summary>For each point, the draws so far and their summed distance from the centre.</summary>
    public static IEnumerable<(double Draws, double Sum)> Cumulative(double[] chain, double centre)
    {
        double sum = 0;
        double[] sums = Array.ConvertAll(chain, value => sum += value - centre);
        return Spaced(chain.Length).Select(i => (i + 1.0, sums[i]));
    }

    /// <summary>
    /// The outline of a histogram of a chain's ranks among all draws, on which uniform ranks are at 1. Ties share their ranks.
    /// </summary>
    public static IEnumerable<(double X, double Y)> Ranks(double[] chain, double[] sorted)
    {
        int bins = Math.Clamp(chain.Length / 25, 2, 20);
        double[] heights = new double[bins];
        foreach (double value in chain.Where(double.IsFinite))
        {
            (double from, double to) = ((double)bins * Below(sorted, value) / sorted.Length,
                (double)bins * Below(sorted, Math.BitIncrement(value)) / sorted.Length);
            for (int bin = (int)from; bin < to; bin++)
                heights[bin] += (Math.Min(to, bin + 1) - Math.Max(from, bin)) / (to - from) * bins / chain.Length;
        }

        return heights.SelectMany((height, bin) => new[] { ((double)bin / bins, height), ((bin + 1.0) / bins, height) });
    }

    /// <summary>
    /// A density over all but the outer thousandths: for a few whole numbers their shares, and otherwise a normal kernel estimate that is
    /// reflected at an end where draws crowd, so that a bound shows as one. The bandwidth is Silverman's, or less where narrow modes
    /// are far apart.
    /// </summary>
    public static (double X, double Y)[] Density(double[] values, double[]? weights = null)
    {
        VariableSummary weighted = weights is null ? new() : WeightedSummary.Of(values, weights);
        double[] sorted = Sorted(weights is null ? values : values.Where((_, i) => weights[i] > 0));
        if (sorted.Length == 0)
            return [];
        (double low, double high) = (Summariser.Quantile(sorted, 0.001), Summariser.Quantile(sorted, 0.999));
        bool isDiscrete = high - low < Points && Math.Abs(high) < int.MaxValue && Array.TrueForAll(sorted, double.IsInteger);
        if (!isDiscrete && !(high - low > 1e-12 * Math.Abs(high) && double.IsFinite(high - low)))
            return [(low, 0), (low, 1)];

        (low, high) = isDiscrete ? (Math.Floor(low) - 0.5, Math.Ceiling(high) + 0.5) : (low, high);
        double[] masses = new double[isDiscrete ? (int)(high - low) : Cells];
        double width = (high - low) / masses.Length, total = weights?.Sum() ?? values.Length;
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] >= low && values[i] <= high)
                masses[Math.Min(masses.Length - 1, (int)((values[i] - low) / width))] += (weights?[i] ?? 1) / total / width;
        }

        if (isDiscrete)
            return [.. masses.SelectMany((mass, k) => new[] { (low + k, mass), (low + k + 1, mass) })];

        // The narrowest quarter of a normal distribution spans 0.64 standard deviations.
        double quarter =
            Enumerable.Range(0, 16).Min(k => Summariser.Quantile(sorted, k / 20.0 + 0.25) - Summariser.Quantile(sorted, k / 20.0));
        double bandwidth = Math.Max(1.5, 0.9 * quarter / 0.64 * Math.Pow(double.MinNumber(sorted.Length, weighted.EssBulk), -0.2) / width);
        double Kernel(double cells) => Math.Exp(-0.5 * Math.Pow(cells / bandwidth, 2)) / (bandwidth * Math.Sqrt(Math.Tau));
        double Crowding(int at) => masses.Select((mass, k) => mass * Kernel(at - k)).Sum();
        double crowded = 0.15 * Spaced(Cells, 32).Max(Crowding);
        (double left, double right) = (Crowding(0) > crowded ? 1 : 0, Crowding(Cells - 1) > crowded ? 1 : 0);
        double Reflected(int at, int k) => Kernel(at - k) + left * Kernel(at + k + 1) + right * Kernel(2 * Cells - 1 - at - k);
        return [.. Spaced(Cells).Select(at => (low + (at + 0.5) * width, masses.Select((mass, k) => mass * Reflected(at, k)).Sum()))];
    }

    /// <summary>The finite values, in order.</summary>
    public static double[] Sorted(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Where(double.IsFinite)];
        Array.Sort(sorted);
        return sorted;
    }

    /// <summary>How many values are less.</summary>
    public static int Below(double[] sorted, double value)
    {
        (int low, int high) = (0, sorted.Length);
        while (low < high)
            (low, high) = (low + high) / 2 is var middle && sorted[middle] < value ? (middle + 1, high) : (low, middle);
        return low;
    }
}
