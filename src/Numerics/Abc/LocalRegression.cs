using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Special;

namespace Catena.Numerics.Abc;

/// <summary>Weighted least squares of any number of responses on the same predictors, which are zero at the point of interest.</summary>
internal sealed class LocalRegression
{
    /// <summary>Generalised cross-validation overfits small samples unless each degree of freedom counts for a little more.</summary>
    private const double FreedomCost = 1.4;

    private const double FalseTrendRate = 1e-4;

    private static readonly double[] Penalties = [1e-6, 1e-4, 1e-3, 0.01, 0.1, 1, 10, 1000];

    private readonly double[][] columns;
    private readonly List<(double Penalty, CholeskyFactor Factor, double Room)> fits = [];

    /// <param name="columns">The values of each predictor.</param>
    /// <param name="weights">They sum to one.</param>
    /// <param name="ridge">Whether to penalise the standardised slopes even if there are rows enough.</param>
    public LocalRegression(double[][] columns, double[] weights, bool ridge)
    {
        (this.columns, Design) = (columns, new Design(columns, weights, ridge));
        int size = Design.Kept.Length;
        foreach (double penalty in size == 0 ? [] : ridge || Design.IsCrowded ? Penalties : [0])
        {
            double[] matrix = [.. Design.Correlations.Select((value, at) => at % (size + 1) == 0 ? value + penalty : value)];
            if (CholeskyFactor.Of(matrix, size) is not { } factor)
                continue;
            double freedom = penalty == 0 ? size : size - penalty * factor.Inverse().Where((_, at) => at % (size + 1) == 0).Sum();
            if (1 - FreedomCost * (1 + freedom) / Design.Ess is > 0 and var room)
                fits.Add((penalty, factor, room));
        }
    }

    public Design Design { get; }

    /// <summary>Whether a trend that chance could have made is taken to be none.</summary>
    public bool IsSceptical { get; init; }

    /// <summary>For each row, the fitted value there less that at the point of interest.</summary>
    public double[] Trend(double[] response)
    {
        double[] trend = new double[response.Length];
        (_, double sd, double[] deviations) = Design.Standardise(response, Design.Weights);
        if (fits.Count == 0 || !(sd > 0 && double.IsFinite(sd)))
            return trend;
        double[] products = [.. Design.Deviations.Select(predictor => Lanes.Dot(predictor, deviations))];
        double[] best = fits.Select(fit =>
        {
            double[] slopes = [.. products];
            fit.Factor.Divide(slopes);
            double unexplained = 1 - Lanes.Dot(slopes, products) - fit.Penalty * Lanes.Dot(slopes, slopes);
            return (Slopes: slopes, Score: unexplained / (fit.Room * fit.Room));
        }).MinBy(fit => fit.Score).Slopes;
        double explained = Math.Max(0, Lanes.Dot(best, products));
        if (IsSceptical && SpecialFunctions.GammaQ(best.Length / 2.0, Design.Ess * explained / 2) > FalseTrendRate)
            return trend;
        for (int j = 0; j < best.Length; j++)
        {
            (double slope, double[] column) = (best[j] * sd / Design.Sds[j], columns[Design.Kept[j]]);
            for (int i = 0; i < trend.Length; i++)
                trend[i] += slope * column[i];
        }

        return trend;
    }
}
