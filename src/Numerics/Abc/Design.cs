using Catena.Numerics.Importance;

namespace Catena.Numerics.Abc;

/// <summary>The predictors of a weighted regression, less those that are constant or follow from the earlier ones.</summary>
internal sealed class Design
{
    /// <summary>A predictor with less than this share of its variance to itself adds only rounding error.</summary>
    private const double LeastOwnVariance = 1e-9;

    /// <summary>With fewer effective rows than this for each coefficient, a fit without a penalty follows the noise.</summary>
    private const double RowsPerCoefficient = 2;

    /// <param name="columns">The values of each predictor.</param>
    /// <param name="weights">They sum to one.</param>
    /// <param name="keepsDependent">For a penalised fit, which needs no predictor to be independent.</param>
    public Design(double[][] columns, double[] weights, bool keepsDependent = false)
    {
        (Weights, Ess) = (weights, ParetoWeights.EssOf(weights));
        (double Mean, double Sd, double[] Deviations)[] all = [.. columns.Select(column => Standardise(column, weights))];
        int[] varying = [.. Enumerable.Range(0, all.Length).Where(j => all[j].Sd > 1e-12 * Math.Abs(all[j].Mean) && all[j].Sd < 1e150)];
        double[][] deviations = [.. varying.Select(j => all[j].Deviations)];
        double[] products = Moments.Products(deviations, deviations);
        int[] places = Independent([.. products], varying.Length);
        IsCrowded = places.Length > 0 && Ess < RowsPerCoefficient * (places.Length + 1);
        places = keepsDependent || IsCrowded ? [.. Enumerable.Range(0, varying.Length)] : places;
        Kept = [.. places.Select(place => varying[place])];
        Correlations = [.. places.SelectMany(column => places.Select(row => products[row + column * varying.Length]))];
        (Means, Sds) = ([.. Kept.Select(j => all[j].Mean)], [.. Kept.Select(j => all[j].Sd)]);
        Deviations = [.. Kept.Select(j => all[j].Deviations)];
    }

    public double[] Weights { get; }

    public double Ess { get; }

    /// <summary>Whether there are too few rows for a fit without a penalty.</summary>
    public bool IsCrowded { get; }

    /// <summary>The places of the predictors that the other properties describe.</summary>
    public int[] Kept { get; }

    public double[] Means { get; }

    public double[] Sds { get; }

    /// <summary>Standardised, and multiplied by the roots of the weights.</summary>
    public double[][] Deviations { get; }

    public double[] Correlations { get; }

    public static double[] EqualWeights(int count) => [.. Enumerable.Repeat(1.0 / count, count)];

    /// <summary>The deviations are as <see cref="Deviations"/> has them, and undefined if the values are all one.</summary>
    public static (double Mean, double Sd, double[] Deviations) Standardise(double[] values, double[] weights)
    {
        (double[] mean, double[][] centred) = Moments.Centred(values, 1, weights);
        double sd = Math.Sqrt(Lanes.Dot(centred[0], centred[0]));
        foreach (ref double deviation in centred[0].AsSpan())
            deviation /= sd;
        return (mean[0], sd, centred[0]);
    }

    /// <summary>Gaussian elimination that passes over small pivots.</summary>
    private static int[] Independent(double[] matrix, int size)
    {
        List<int> kept = [];
        for (int j = 0; j < size; j++)
        {
            double pivot = matrix[j + j * size];
            if (pivot < LeastOwnVariance)
                continue;
            kept.Add(j);
            for (int column = j + 1; column < size; column++)
            {
                double factor = matrix[column + j * size] / pivot;
                for (int row = column; row < size; row++)
                    matrix[row + column * size] -= factor * matrix[row + j * size];
            }
        }

        return [.. kept];
    }
}
