using Catena.Numerics.Importance;
using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Merging;

internal enum MergeRule
{
    /// <summary>Each draw is the precision-weighted mean of one draw from every shard (Scott and others, 2016).</summary>
    Consensus,

    /// <summary>Draws from the product of the shards' normal approximations.</summary>
    Gaussian,

    /// <summary>Draws from the product of those, each with a kernel correction (after Neiswanger, Wang and Xing, 2014).</summary>
    Semiparametric,
}

/// <summary>Makes one sample from those of the sub-posteriors, which it takes one at a time. Points lie one after another.</summary>
/// <param name="rule">How.</param>
/// <param name="dimension">The length of a point.</param>
/// <param name="count">The points from each shard, and in the result.</param>
/// <param name="shards">How many there will be.</param>
internal sealed class Merger(MergeRule rule, int dimension, int count, int shards)
{
    /// <summary>All shards' kernels together hold at most this many numbers.</summary>
    private const int MaxKernelValues = 16 << 20;

    private readonly double[] precision = new double[dimension * dimension], pull = new double[dimension];
    private readonly double[] weighted = new double[rule == MergeRule.Consensus ? count * dimension : 0];
    private readonly List<KernelCorrection> corrections = [];

    /// <summary>False, and the shard is not added, when some coordinate of its points is constant or not finite.</summary>
    public bool Add(double[] points)
    {
        Moments moments = Moments.Of(points, dimension);
        if (moments.Factor() is not { } covariance)
            return false;
        AddTo(precision, covariance.Inverse());
        AddDivided(pull, moments.Mean, covariance);
        for (int start = 0; start < weighted.Length; start += dimension)
            AddDivided(weighted.AsSpan(start, dimension), points.AsSpan(start, dimension), covariance);
        if (rule == MergeRule.Semiparametric)
            corrections.Add(new KernelCorrection(points, moments.Mean, covariance, MaxKernelValues / shards / dimension));
        return true;
    }

    /// <summary>Null when the shards' spreads differ too much for the arithmetic.</summary>
    /// <param name="streams">A random stream for each number from zero.</param>
    /// <param name="cancellation">Is heeded between points.</param>
    public double[]? Merge(Func<int, Rng> streams, CancellationToken cancellation)
    {
        if (new Moments(pull, precision).Factor() is not { } total || new Moments(pull, total.Inverse()).Factor() is not { } covariance)
            return null;
        double[] mean = [.. pull];
        total.Divide(mean);
        if (rule == MergeRule.Semiparametric)
            return Corrected(StudentT.Around(mean, covariance), streams, cancellation);

        double[] merged = rule == MergeRule.Consensus ? [.. weighted] : new double[count * dimension];
        for (int draw = 0; draw < count; draw++)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<double> point = merged.AsSpan(draw * dimension, dimension);
            if (rule == MergeRule.Consensus)
            {
                total.Divide(point);
                continue;
            }

            Rng rng = streams(draw);
            foreach (ref double coordinate in point)
                coordinate = rng.NextNormal();
            covariance.Multiply(point);
            AddTo(point, mean);
        }

        return merged;
    }

    private static void AddTo(Span<double> sum, ReadOnlySpan<double> values)
    {
        for (int i = 0; i < sum.Length; i++)
            sum[i] += values[i];
    }

    private static void AddDivided(Span<double> sum, ReadOnlySpan<double> values, CholeskyFactor divisor)
    {
        double[] quotient = [.. values];
        divisor.Divide(quotient);
        AddTo(sum, quotient);
    }

    private double[] Corrected(StudentT product, Func<int, Rng> streams, CancellationToken cancellation)
    {
        corrections.ForEach(correction => correction.ChooseBandwidth(product.Location));
        return new ImportanceSample(product, count, streams, Densities).Resample(count).Points;

        void Densities(ReadOnlySpan<double> positions, Span<double> logDensities)
        {
            for (int i = 0; i < logDensities.Length; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                double[] point = [.. positions.Slice(i * dimension, dimension)];
                logDensities[i] = corrections.Sum(correction => correction.LogFactor(point)) - 0.5 * product.SquaredDistance(point);
            }
        }
    }
}
