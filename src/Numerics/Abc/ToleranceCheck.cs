using Catena.Numerics.Optimisation;
using static System.FormattableString;

namespace Catena.Numerics.Abc;

/// <summary>
/// Whether a posterior owes much of its width to the tolerance. Once a parameter's linear trend in the statistics is taken out, its
/// variance grows with the square of the distance, so a regression on that square tells what it would be at an exact match.
/// </summary>
internal static class ToleranceCheck
{
    private const double LeastShareOfVariance = 0.7, StandardErrors = 3, MostOfThePrior = 0.05;

    /// <param name="posterior">With its distances.</param>
    /// <param name="offsets">Of each draw's statistics from the observed ones.</param>
    /// <param name="columns">The parameters to judge.</param>
    /// <param name="names">Of all parameters.</param>
    /// <param name="priorShare">
    /// How much of the prior the tolerance admits, if nothing corrects for that. A blur can hide modes and ridges and keep the variance.
    /// </param>
    /// <param name="report">Receives the verdict.</param>
    public static void Run(
        AbcPosterior posterior, double[][] offsets, int[] columns, IReadOnlyList<string> names, double priorShare, ReportBuilder report)
    {
        double[] weights = posterior.Weights;
        (double mean, double sd, double[] predictor) = Design.Standardise(Array.ConvertAll(posterior.Distances, d => d * d), weights);
        if (!(sd > 1e-9 * mean))
            return;

        // The intercept is the sum of the responses times these.
        double[] influences = [.. weights.Select((weight, row) => weight - mean / sd * Math.Sqrt(weight) * predictor[row])];
        LocalRegression regression = new(offsets, weights, ridge: false) { IsSceptical = true };
        List<string> wide = [];
        foreach (int column in columns)
        {
            double[] values = posterior.Column(column);
            double[] residuals = values.Minus(regression.Trend(values));
            (double centre, double spread) = (residuals.Dot(weights), Design.Standardise(values, weights).Sd);
            double[] squares = Array.ConvertAll(residuals, value => (value - centre) / spread * ((value - centre) / spread));
            double share = influences.Dot(squares), whole = weights.Dot(squares);
            double[] errors = [.. squares.Select((square, row) =>
                influences[row] * (square - share - (whole - share) * posterior.Distances[row] * posterior.Distances[row] / mean))];
            if (share + StandardErrors * errors.Norm() < LeastShareOfVariance)
                wide.Add(names[column]);
        }

        if (wide.Count > 0)
        {
            report.Fault($"The tolerance is still so large that it widens the posterior of {ReportBuilder.Names(wide)}: nearer "
                + $"simulations give a clearly narrower one. {ReportBuilder.MoreSimulations}, "
                + "use `--adjust linear`, or use fewer and more telling statistics.");
        }
        else if (priorShare > MostOfThePrior)
        {
            report.Fault(Invariant($"The tolerance still admits {100 * priorShare:F0}% of the simulations from the prior, so the ")
                + $"posterior may be blurred. {ReportBuilder.MoreSimulations}, or use fewer particles.");
        }
    }
}
