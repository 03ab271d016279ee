namespace Catena.Numerics.Subsampling;

/// <summary>An estimated bias, with its Monte Carlo standard error. The coordinate is −1 when it is of all together.</summary>
internal readonly record struct Bias(int Coordinate, double Value, double Error)
{
    /// <summary>True for a reading through the kernel, which is vague when the draws keep away from the mode.</summary>
    public bool IsLocal { get; init; }
}

/// <summary>
/// How far draws are from the posterior, by Stein's identity: E[f g + f′] = 0 for any function f, under the posterior and nothing else.
/// It is linear in the gradient, so unbiased estimates serve. f = 1 and f = u make the polynomial discrepancy of order two (Srinivasan
/// and others, 2024), which for a normal posterior reads as the bias of each mean and the ratio of each variance to the true one.
/// With a constant metric any stationary chain has E[g] = 0, and a thermostat holds the variance identity nearly true on average, even
/// when the shape is wrong. So both are read again through an inverse multiquadric kernel, f = k and f = u k, which nothing enforces.
/// </summary>
internal sealed class SteinDiscrepancy
{
    private const double FalseAlarmRate = 0.01;

    private readonly (SteinTally Tally, int Index)[] stretches;

    public SteinDiscrepancy(IEnumerable<SteinTally> tallies, int dimension)
    {
        stretches = [.. from tally in tallies from k in Enumerable.Range(0, tally.Stretches) where tally.Count(k) > 0 select (tally, k)];
        if (stretches.Length < 2 || dimension == 0)
            return;
        double[] counts = Array.ConvertAll(stretches, stretch => stretch.Tally.Count(stretch.Index));
        Bias heat = Ratio(-1, Array.ConvertAll(stretches, stretch => stretch.Tally.TotalVirial(stretch.Index) / dimension), counts);
        Sds.Add(OfSd(heat));
        for (int i = 0; i < dimension; i++)
        {
            double mean = Ratio(i, Sums(i, SteinTerm.Offset), counts).Value;
            double sd = Math.Sqrt(Math.Max(0, Ratio(i, Sums(i, SteinTerm.Square), counts).Value - mean * mean));
            double[] slopes = Sums(i, SteinTerm.Slope);
            Means.Add(Scaled(Ratio(i, slopes, counts), -sd));
            Means.Add(Scaled(Ratio(i, Sums(i, SteinTerm.KernelSlope), Sums(i, SteinTerm.Kernel)), -sd) with { IsLocal = true });

            // Heat moves a mean away from the mode in proportion, which matters in a hierarchy, where the two are far apart.
            Means.Add(Scaled(new Bias(i, heat.Value - 1, heat.Error), sd > 0 ? mean / sd : 0));
            Sds.Add(OfSd(Ratio(i, [.. Sums(i, SteinTerm.Virial).Zip(slopes, (virial, slope) => virial + mean * slope)], counts)));
            Sds.Add(OfSd(Ratio(i, Sums(i, SteinTerm.KernelVirial), Sums(i, SteinTerm.KernelCube))) with { IsLocal = true });
            Tails.Add(OfSd(Ratio(i, [.. Sums(i, SteinTerm.TailVirial).Select(sum => sum / 3)], Sums(i, SteinTerm.Square))));
            Moments.Add((mean, sd));
        }
    }

    /// <summary>The nearly independent stretches that the errors come from. With fewer than two there are no readings.</summary>
    public int Stretches => stretches.Length;

    public double Steps => stretches.Sum(stretch => stretch.Tally.Count(stretch.Index));

    /// <summary>Readings of the bias of means, in standard deviations.</summary>
    public List<Bias> Means { get; } = [];

    /// <summary>Readings of the bias of standard deviations, as shares of the true ones.</summary>
    public List<Bias> Sds { get; } = [];

    /// <summary>The same by f = u³, which a few wild excursions swell at once, though too few to give it a small error.</summary>
    public List<Bias> Tails { get; } = [];

    /// <summary>Of each coordinate's draws, about the mode and in standard deviations of the normal approximation.</summary>
    public List<(double Mean, double Sd)> Moments { get; } = [];

    /// <summary>Whether a reading passes a bound on Student's t that those of a sound run all keep, 99 times in 100.</summary>
    public bool IsBeyondChance(Bias bias)
    {
        double freedom = Stretches - 1, normalSquared = 2 * Math.Log((Means.Count + Sds.Count) / FalseAlarmRate);
        return Math.Abs(bias.Value) > bias.Error * Math.Sqrt(freedom * (Math.Exp(normalSquared / freedom) - 1));
    }

    private static Bias Scaled(Bias bias, double factor) => new(bias.Coordinate, bias.Value * factor, bias.Error * Math.Abs(factor));

    private static Bias OfSd(Bias variance)
    {
        double ratio = Math.Sqrt(Math.Max(0, variance.Value));
        return new Bias(variance.Coordinate, ratio - 1, variance.Error / (1 + ratio));
    }

    /// <summary>The ratio of two totals, with the error that the scatter between stretches implies.</summary>
    private static Bias Ratio(int coordinate, double[] above, double[] below)
    {
        double total = Lanes.Sum(below), ratio = Lanes.Sum(above) / total;
        double scatter = above.Zip(below, (a, b) => (a - ratio * b) * (a - ratio * b)).Sum();
        return new Bias(coordinate, ratio, Math.Sqrt(scatter * above.Length / (above.Length - 1)) / total);
    }

    private double[] Sums(int coordinate, SteinTerm term) =>
        Array.ConvertAll(stretches, stretch => stretch.Tally.Sum(stretch.Index, coordinate, term));
}
