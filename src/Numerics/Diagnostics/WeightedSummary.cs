using Catena.Numerics.Importance;

namespace Catena.Numerics.Diagnostics;

/// <summary>Summarises independent weighted draws, which have no R-hat.</summary>
internal static class WeightedSummary
{
    /// <summary>Keeps the rounding of a running sum from passing over the draw at which it reaches a probability exactly.</summary>
    private const double Rounding = 1e-12;

    /// <summary>
    /// With equal weights the figures are those of any other draws. Otherwise a quantile is the first value at which the running weight
    /// reaches its probability. The effective size is Kish's. Draws of no weight are left out.
    /// </summary>
    public static VariableSummary Of(double[] values, double[] weights)
    {
        int[] order = [.. Enumerable.Range(0, values.Length).Where(draw => weights[draw] > 0).OrderBy(draw => values[draw])];
        double[] sorted = Array.ConvertAll(order, draw => values[draw]), shares = Array.ConvertAll(order, draw => weights[draw]);
        int nonFinite = sorted.Count(value => !double.IsFinite(value));
        if (sorted.Length == 0 || double.IsNaN(sorted[0]))
            return new VariableSummary { NonFiniteDraws = nonFinite };

        bool equal = !shares.AsSpan().ContainsAnyExcept(shares[0]), constant = nonFinite == 0 && sorted[0] == sorted[^1];
        double total = Lanes.Sum(shares), running = 0;
        shares = Array.ConvertAll(shares, share => share / total);
        double[] cumulative = Array.ConvertAll(shares, share => running += share);
        double ess = equal ? sorted.Length : ParetoWeights.EssOf(shares), mean = constant ? sorted[0] : Lanes.Dot(sorted, shares);
        double[] terms = [.. sorted.Select((value, draw) => shares[draw] * (value - mean))];
        double correction = ess / (ess - 1);
        double Quantile(double probability) => equal
            ? Summariser.Quantile(sorted, probability)
            : sorted[Array.FindIndex(cumulative, reached => reached >= probability - Rounding)];
        (double low, double high) = equal ? Summariser.ShortestInterval(sorted) : ShortestInterval(sorted, cumulative);
        return new VariableSummary
        {
            Mean = mean,
            Sd = Math.Sqrt(correction * Lanes.Dot(terms, Array.ConvertAll(sorted, value => value - mean))),
            McseMean = Math.Sqrt(correction * Lanes.Dot(terms, terms)),
            LowQuantile = Quantile(0.025),
            Median = Quantile(0.5),
            HighQuantile = Quantile(0.975),
            HpdLow = low,
            HpdHigh = high,
            EssBulk = ess,
            EssTail = ess,
            NonFiniteDraws = nonFinite,
            IsConstant = constant,
        };
    }

    private static (double Low, double High) ShortestInterval(double[] sorted, double[] cumulative)
    {
        (double low, double high) = (sorted[0], sorted[^1]);
        for (int first = 0, last = 0; first < sorted.Length; first++)
        {
            while (last < sorted.Length && cumulative[last] - (first == 0 ? 0 : cumulative[first - 1]) < 0.95 - Rounding)
                last++;
            if (last < sorted.Length && sorted[last] - sorted[first] < high - low)
                (low, high) = (sorted[first], sorted[last]);
        }

        return (low, high);
    }
}
