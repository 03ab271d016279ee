using static System.FormattableString;

namespace Catena.Numerics.Abc;

/// <summary>
/// Whether a posterior owes much of its width to the tolerance. To first order a parameter's variance grows with the square of the
/// distance, so a regression on that square tells what the variance would be at an exact match.
/// </summary>
internal static class ToleranceCheck
{
    private const double LeastShareOfVariance = 0.7, StandardErrors = 3;

    public static void Run(AbcPosterior posterior, int[] columns, IReadOnlyList<string> names, ReportBuilder report)
    {
        double[] weights = posterior.Weights;
        (double mean, double sd, double[] predictor) = Design.Standardise(Array.ConvertAll(posterior.Distances, d => d * d), weights);
        if (!(sd > 1e-9 * mean))
            return;

        // The intercept is the sum of the responses times these.
        double[] influences = [.. weights.Select((weight, row) => weight - mean / sd * Math.Sqrt(weight) * predictor[row])];
        List<string> wide = [];
        foreach (int column in columns)
        {
            double[] values = posterior.Column(column);
            (double centre, double spread, _) = Design.Standardise(values, weights);
            double[] squares = Array.ConvertAll(values, value => (value - centre) / spread * ((value - centre) / spread));
            double share = Lanes.Dot(influences, squares);
            double[] errors = [.. squares.Select((square, row) =>
                influences[row] * (square - share - (1 - share) * posterior.Distances[row] * posterior.Distances[row] / mean))];
            if (share + StandardErrors * Math.Sqrt(Lanes.Dot(errors, errors)) < LeastShareOfVariance)
                wide.Add(names[column]);
        }

        if (wide.Count > 0)
        {
            report.Fault(Invariant($"The tolerance is still so large that it widens the posterior of {ReportBuilder.Names(wide)}: nearer ")
                + $"simulations give a clearly narrower one. {ReportBuilder.MoreSimulations}, or use fewer and more telling statistics.");
        }
    }
}
