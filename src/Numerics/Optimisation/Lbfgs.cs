namespace Catena.Numerics.Optimisation;

/// <summary>
/// Climbs a log density by limited-memory BFGS (Liu and Nocedal, 1989), with a line search for the weak Wolfe conditions that backs away
/// from rejected points.
/// </summary>
/// <param name="density">Evaluates a position.</param>
/// <param name="covariance">
/// Multiplies in place by a guess at the inverse of the negative Hessian, so that the first step is Newton's. Null when there is none.
/// </param>
internal sealed class Lbfgs(Func<double[], Site> density, Action<Span<double>>? covariance = null)
{
    private const int Memory = 12;
    private const int MaxTrials = 40;
    private const double SufficientRise = 1e-4;
    private const double SufficientFlattening = 0.9;

    /// <summary>The share of a log density that may be rounding error.</summary>
    private const double Rounding = 1e-13;

    private readonly List<(double[] Step, double[] Change)> history = [];
    private int evaluations;

    /// <summary>
    /// The highest site reached from a finite start. The climb ends when the gradient's length, in the units of the covariance, is within
    /// the tolerance; when no step rises; or after the line search that uses up the evaluations.
    /// </summary>
    public Site Climb(Site start, double tolerance, int maxEvaluations)
    {
        history.Clear();
        evaluations = 0;
        Site site = start;
        while (evaluations < maxEvaluations && site.Gradient.Dot(Scaled(site.Gradient)) > tolerance * tolerance)
        {
            if (Search(site, Direction(site.Gradient)) is not { } next)
            {
                if (history.Count == 0)
                    break;
                history.Clear();
                continue;
            }

            double[] step = next.Position.Minus(site.Position), change = site.Gradient.Minus(next.Gradient);
            if (step.Dot(change) > 0)
                history.Add((step, change));
            if (history.Count > Memory)
                history.RemoveAt(0);
            site = next;
        }

        return site;
    }

    private double[] Scaled(double[] gradient) => covariance is null ? gradient : gradient.After(covariance);

    /// <summary>The two-loop recursion.</summary>
    private double[] Direction(double[] gradient)
    {
        if (history.Count == 0)
            return covariance is null ? gradient.Times(1 / Math.Max(1, gradient.Norm())) : Scaled(gradient);
        double[] weights = new double[history.Count], direction = gradient;
        for (int k = history.Count - 1; k >= 0; k--)
        {
            (double[] step, double[] change) = history[k];
            weights[k] = step.Dot(direction) / step.Dot(change);
            direction = direction.Plus(-weights[k], change);
        }

        (double[] lastStep, double[] lastChange) = history[^1];
        direction = Scaled(direction).Times(lastStep.Dot(lastChange) / lastChange.Dot(Scaled(lastChange)));
        for (int k = 0; k < history.Count; k++)
        {
            (double[] step, double[] change) = history[k];
            direction = direction.Plus(weights[k] - change.Dot(direction) / step.Dot(change), step);
        }

        return direction;
    }

    /// <summary>A higher site along the direction, or null.</summary>
    private Site? Search(Site from, double[] direction)
    {
        double slope = from.Gradient.Dot(direction);
        if (!(slope > 0 && double.IsFinite(slope)))
            return null;
        Site? best = null;
        double low = 0, high = double.PositiveInfinity, length = 1;
        for (int trial = 0; trial < MaxTrials; trial++)
        {
            Site site = density(from.Position.Plus(length, direction));
            evaluations++;
            double rise = site.LogDensity - from.LogDensity, slopeThere = site.Gradient.Dot(direction);

            // A rise too small to survive rounding is judged by the slopes instead (Hager and Zhang, 2005).
            bool flatter = slopeThere <= SufficientFlattening * slope;
            bool hidden = Math.Abs(rise) <= Rounding * Math.Abs(from.LogDensity) && Math.Abs(slopeThere) <= SufficientFlattening * slope;
            if (!site.IsFinite || !(rise >= SufficientRise * length * slope || hidden))
                high = length;
            else if (flatter)
                return site;
            else
                (best, low) = (site, length);

            if (double.IsInfinity(high))
                length *= 4;
            else if (best is null)
                length *= site.IsFinite ? Math.Clamp(0.5 * slope * length / (slope * length - rise), 0.1, 0.5) : 0.1;
            else if (high - low > 0.1 * high)
                length = 0.5 * (low + high);
            else
                break;
        }

        return best;
    }
}
