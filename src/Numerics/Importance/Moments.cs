using Catena.Numerics.LinearAlgebra;

namespace Catena.Numerics.Importance;

/// <summary>The mean and covariance of points that lie one after another in an array.</summary>
internal sealed record Moments(double[] Mean, double[] Covariance)
{
    public int Dimension => Mean.Length;

    /// <param name="points">At least one.</param>
    /// <param name="dimension">The length of each.</param>
    /// <param name="weights">They sum to one; null for equal ones.</param>
    public static Moments Of(double[] points, int dimension, double[]? weights = null)
    {
        int count = points.Length / dimension;
        weights ??= [.. Enumerable.Repeat(1.0 / count, count)];
        (double[] mean, double[][] deviations) = Centred(points, dimension, weights);
        return new Moments(mean, Products(deviations, deviations));
    }

    /// <summary>The weighted mean, and for each coordinate the deviations from it times the roots of the weights.</summary>
    public static (double[] Mean, double[][] Deviations) Centred(double[] points, int dimension, double[] weights)
    {
        double[] mean = new double[dimension], roots = Array.ConvertAll(weights, Math.Sqrt);
        double[][] deviations = new double[dimension][];
        for (int j = 0; j < dimension; j++)
        {
            double[] column = deviations[j] = new double[weights.Length];
            for (int i = 0; i < column.Length; i++)
                column[i] = weights[i] > 0 ? points[i * dimension + j] : 0;
            mean[j] = Lanes.Dot(column, weights);
            for (int i = 0; i < column.Length; i++)
                column[i] = (column[i] - mean[j]) * roots[i];
        }

        return (mean, deviations);
    }

    /// <summary>The matrix, by columns, of the product of each left vector with each right one.</summary>
    public static double[] Products(double[][] left, double[][] right) =>
        [.. right.SelectMany(column => left.Select(row => Lanes.Dot(row, column)))];

    public double Sd(int coordinate) => Math.Sqrt(Covariance[coordinate * (Dimension + 1)]);

    /// <summary>
    /// Too few points leave the covariance singular, so correlations are shrunk until it is not. Null if a variance is zero or not finite.
    /// </summary>
    public CholeskyFactor? Factor()
    {
        foreach (double kept in (double[])[1 - 1e-12, 0.999, 0.9, 0])
        {
            double[] shrunk = [.. Covariance.Select((value, at) => at % (Dimension + 1) == 0 ? value : kept * value)];
            if (CholeskyFactor.Of(shrunk, Dimension) is { } factor)
                return factor;
        }

        return null;
    }
}
