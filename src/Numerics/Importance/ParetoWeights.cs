namespace Catena.Numerics.Importance;

/// <summary>Importance weights after Pareto smoothing (Vehtari, Simpson, Gelman, Yao and Gabry, 2024).</summary>
/// <param name="Weights">They sum to one, unless no draw has any weight.</param>
/// <param name="K">The shape of their tail. Above <see cref="Limit"/> no practical number of draws gives a reliable estimate.</param>
internal sealed record ParetoWeights(double[] Weights, double K)
{
    private const int LeastTail = 5;

    public double Limit => Math.Min(0.7, 1 - 1 / Math.Log10(Weights.Length));

    public double Ess => EssOf(Weights);

    /// <summary>Of independent draws. A log ratio that is not finite counts as no weight.</summary>
    public static ParetoWeights Of(ReadOnlySpan<double> logRatios)
    {
        double[] weights = Scaled(logRatios, 1);
        int tail = (int)Math.Ceiling(Math.Min(0.2 * weights.Length, 3 * Math.Sqrt(weights.Length)));
        double k = tail < LeastTail ? double.PositiveInfinity : Smooth(weights, tail);
        return new ParetoWeights(Normalised(weights), k);
    }

    /// <summary>The ratios raised to a power, as shares of their sum.</summary>
    public static double[] Tempered(ReadOnlySpan<double> logRatios, double power) => Normalised(Scaled(logRatios, power));

    /// <summary>The effective sample size of weights that sum to one.</summary>
    public static double EssOf(ReadOnlySpan<double> weights) => Lanes.Dot(weights, weights) is > 0 and var squares ? 1 / squares : 0;

    /// <summary>
    /// Systematic resampling: the indices of equally weighted draws, in order. Repeats stay side by side, as a Markov chain's rejections
    /// do, so the usual effective sample size accounts for them.
    /// </summary>
    /// <param name="count">How many are wanted.</param>
    /// <param name="uniform">A random number between 0 and 1.</param>
    public int[] Resample(int count, double uniform)
    {
        int[] chosen = new int[count];
        int last = Math.Max(0, Array.FindLastIndex(Weights, weight => weight > 0));
        double passed = Weights[0];
        for (int draw = 0, index = 0; draw < count; draw++)
        {
            while (passed < (draw + uniform) / count && index < last)
                passed += Weights[++index];
            chosen[draw] = index;
        }

        return chosen;
    }

    /// <summary>The largest is one.</summary>
    private static double[] Scaled(ReadOnlySpan<double> logRatios, double power)
    {
        double[] ratios = logRatios.ToArray();
        double top = ratios.Where(double.IsFinite).DefaultIfEmpty().Max();
        return Array.ConvertAll(ratios, ratio => double.IsFinite(ratio) ? Math.Exp(power * (ratio - top)) : 0);
    }

    private static double[] Normalised(double[] weights) =>
        Lanes.Sum(weights) is > 0 and var sum ? Array.ConvertAll(weights, weight => weight / sum) : weights;

    /// <summary>Replaces the largest weights with the quantiles of a generalised Pareto distribution, and returns its shape.</summary>
    private static double Smooth(double[] weights, int tail)
    {
        int[] order = [.. Enumerable.Range(0, weights.Length).OrderBy(index => weights[index]).TakeLast(tail + 1)];
        double cutoff = weights[order[0]];
        double[] excesses = [.. order.Skip(1).Select(index => weights[index] - cutoff)];

        // Either the whole tail is level, and harmless, or it is a few draws among others of no weight.
        if (excesses[(int)(tail / 4.0 + 0.5) - 1] == 0)
            return cutoff > 0.5 ? double.NegativeInfinity : double.PositiveInfinity;

        (double k, double scale) = FitPareto(excesses);
        for (int i = 0; i < tail && double.IsFinite(k); i++)
            weights[order[i + 1]] = Math.Min(1, cutoff + scale * (Math.Pow(1 - (i + 0.5) / tail, -k) - 1) / k);
        return double.IsNaN(k) ? double.PositiveInfinity : k;
    }

    /// <summary>Zhang and Stephens (2009), for ascending values, with the shape then drawn slightly towards one half.</summary>
    private static (double K, double Scale) FitPareto(double[] values)
    {
        int n = values.Length, points = 30 + (int)Math.Sqrt(n);
        double quartile = values[(int)(n / 4.0 + 0.5) - 1];
        double Shape(double rate) => values.Average(value => Math.Log(1 - rate * value));

        double[] rates =
            [.. Enumerable.Range(0, points).Select(j => 1 / values[^1] + (1 - Math.Sqrt(points / (j + 0.5))) / (3 * quartile))];
        double[] profile = [.. rates.Zip(rates.Select(Shape), (rate, shape) => n * (Math.Log(-rate / shape) - shape - 1))];
        double best = Lanes.Dot(rates, Tempered(profile, 1)), k = Shape(best);
        return ((k * n + 5) / (n + 10), -k / best);
    }
}
