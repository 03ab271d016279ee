using Catena.Numerics.Importance;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Numerics.Merging;

/// <summary>
/// How a sample departs from its normal approximation: its kernel density, over the normal one smoothed by the same kernel. That ratio is
/// one for a normal sample at any bandwidth, and tends to one where the sample says little, as it does in many dimensions.
/// </summary>
internal sealed class KernelCorrection
{
    private const int MaxKernels = 2000;

    /// <summary>
    /// Noise tilts the merge by about 1 / (h √n) standard deviations, with bandwidth h and n effective kernels. This is the least h² n.
    /// </summary>
    private const double LeastPrecision = 200;

    private readonly double[] mean, squares, exponents;
    private readonly CholeskyFactor covariance;

    /// <summary>For each coordinate, its value in every kernel's centre, in units of the normal approximation.</summary>
    private readonly double[][] centres;

    private double bandwidthSquared;

    public KernelCorrection(double[] points, double[] mean, CholeskyFactor covariance, int mostKernels)
    {
        (this.mean, this.covariance) = (mean, covariance);
        int dimension = mean.Length, count = points.Length / dimension, kept = Math.Clamp(Math.Min(mostKernels, MaxKernels), 1, count);
        double[][] standard =
            [.. Enumerable.Range(0, kept).Select(i => Standardised(points.AsSpan((int)((long)i * count / kept) * dimension, dimension)))];
        centres = [.. Enumerable.Range(0, dimension).Select(j => Array.ConvertAll(standard, point => point[j]))];
        (squares, exponents) = (Array.ConvertAll(standard, point => Lanes.Dot(point, point)), new double[kept]);
        bandwidthSquared = Math.Pow(4.0 / ((dimension + 2.0) * kept), 2.0 / (dimension + 4));
    }

    /// <summary>Widens Silverman's bandwidth until enough kernels reach the point where the shards agree.</summary>
    public void ChooseBandwidth(double[] near)
    {
        for (double[] point = Standardised(near); bandwidthSquared < LeastPrecision; bandwidthSquared *= 1.2)
        {
            FillExponents(point);
            if (bandwidthSquared * ParetoWeights.EssOf(ParetoWeights.Tempered(exponents, 1)) >= LeastPrecision)
                return;
        }
    }

    /// <summary>Up to a constant.</summary>
    public double LogFactor(double[] position)
    {
        double[] point = Standardised(position);
        double top = FillExponents(point), sum = 0;
        foreach (double exponent in exponents)
            sum += exponent > top - 20 ? Math.Exp(exponent - top) : 0;
        return top + Math.Log(sum) + 0.5 * Lanes.Dot(point, point) * (1 / (1 + bandwidthSquared) - 1 / bandwidthSquared);
    }

    private double[] Standardised(ReadOnlySpan<double> position)
    {
        double[] point = [.. position];
        for (int j = 0; j < point.Length; j++)
            point[j] -= mean[j];
        covariance.Solve(point);
        return point;
    }

    /// <summary>The kernels' exponents, less the term that they share. Returns the greatest.</summary>
    private unsafe double FillExponents(double[] point)
    {
        fixed (double* sums = exponents, lengths = squares)
        {
            Columns.Clear(sums, exponents.Length);
            Columns.AddScaled(sums, -0.5 / bandwidthSquared, lengths, exponents.Length);
            for (int j = 0; j < point.Length; j++)
            {
                fixed (double* column = centres[j])
                    Columns.AddScaled(sums, point[j] / bandwidthSquared, column, exponents.Length);
            }
        }

        return exponents.Max();
    }
}
