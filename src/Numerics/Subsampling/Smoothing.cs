using System.Numerics;
using Catena.Numerics.Optimisation;

namespace Catena.Numerics.Subsampling;

/// <summary>
/// A stand-in for a mode that lies on a crease, as it does under a lasso prior or an absolute loss, where no gradient vanishes and the
/// Hessian means nothing. Newton's method runs on the gradient and curvature averaged over a cloud of points as wide as the posterior,
/// which makes the result a normal variational approximation.
/// </summary>
internal static class Smoothing
{
    private const int MaxRounds = 40;
    private const double MostGrowth = 4;

    /// <summary>For the mean in standard deviations, and for those as shares. The averages are step functions, so it is loose.</summary>
    private const double Tolerance = 0.2;

    /// <summary>A climb that narrows a coordinate to this share of its value has been stopped by rounding, on its way up a spike.</summary>
    private const double Resolution = 1e-11;

    /// <summary>Their mean square is one.</summary>
    private static readonly double[] Radii = [0.3, 0.7, 1.1, Math.Sqrt(2.21)];

    /// <summary>Null unless it settles. The cloud is evaluated on the first rows, and its centre on the second.</summary>
    public static Summit? Settle(Subsample rows, Subsample truth, Site site, Curvature curvature)
    {
        int dimension = curvature.Dimension;
        if (!curvature.IsDense || curvature.ConditionalSds.Zip(site.Position).Any(pair => pair.First < Resolution * Math.Abs(pair.Second)))
            return null;

        // The rows of a Hadamard matrix, forwards and backwards, have a mean of exactly zero and a covariance of exactly one.
        double[][] cloud =
        [
            .. from radius in Radii
               from row in Enumerable.Range(0, (int)BitOperations.RoundUpToPowerOf2((uint)dimension))
               from sign in (int[])[-1, 1]
               select Enumerable.Range(0, dimension).Select(i => sign * (int.PopCount(row & i) % 2 == 0 ? radius : -radius)).ToArray(),
        ];
        for (int round = 0; round < MaxRounds && site.IsFinite; round++)
        {
            double[] slope = new double[dimension];
            double[][] columns = Array.ConvertAll(slope, _ => new double[dimension]);
            IEnumerable<Site> sites = rows.About(site, cloud.Select(z => site.Position.Plus(1, z.After(curvature.Colour))));
            foreach ((double[] z, Site there) in cloud.Zip(sites))
            {
                if (!there.IsFinite)
                    return null;
                slope = slope.Plus(1.0 / cloud.Length, there.Gradient);
                double[] whitened = there.Gradient.After(curvature.Whiten);
                for (int i = 0; i < dimension; i++)
                    columns[i] = columns[i].Plus(-z[i] / cloud.Length, whitened);
            }

            // A cloud that straddles no crease may see no curvature at all, and then grows.
            for (int i = 0; i < dimension; i++)
                columns[i][i] = Math.Max(columns[i][i], 1 / (MostGrowth * MostGrowth));
            (Curvature next, bool isDefinite) = curvature.Rescaled(columns);
            bool isSteady = isDefinite && columns.Select((column, i) => column[i]).All(ratio => Math.Abs(ratio - 1) < 2 * Tolerance);
            if (isSteady && slope.After(next.Whiten).All(distance => Math.Abs(distance) < Tolerance))
                return new Summit(site, next, rows, true) { IsSmoothed = true };
            (site, curvature) = (truth.At(site.Position.Plus(isSteady ? 1 : 0.5, slope.After(next.Solve))), next);
        }

        return null;
    }
}
