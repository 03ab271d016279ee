using Catena.Numerics.Optimisation;

namespace Catena.Numerics.Subsampling;

/// <summary>
/// How far the posterior reaches on each side of the mode along each axis: to where the log density has fallen by 2, as a normal one
/// does in two standard deviations. That is the curvature averaged over the posterior's body, where the Hessian gives it at one point.
/// </summary>
internal sealed class Reach
{
    private const double Normal = 2;
    private const double Fall = Normal * Normal / 2;
    private const int MaxRounds = 8;
    private const double Surprise = 2.5;

    /// <summary>Beyond this many standard deviations, what seemed a peak is a plateau.</summary>
    private const double Endless = 400;

    private readonly double[] units;

    /// <summary>In units; below and then above, for each axis.</summary>
    private readonly double[] distances;

    /// <param name="flat">A frame with no metric yet.</param>
    /// <param name="rows">Where to evaluate the density.</param>
    public Reach(Frame flat, Subsample rows)
    {
        units = flat.Units;
        distances = [.. Enumerable.Repeat(Normal, 2 * flat.Dimension)];
        double[] inside = new double[distances.Length], outside = [.. distances.Select(_ => double.PositiveInfinity)];
        int[] open = [.. Enumerable.Range(0, distances.Length)];
        for (int round = 0; round < MaxRounds && open.Length > 0; round++)
        {
            IEnumerable<double[]> positions = open.Select(side =>
                Vectors.Axis(flat.Dimension, side / 2, (side % 2 * 2 - 1) * distances[side] * units[side / 2]).After(flat.ToParameters));
            open = [.. open.Zip(rows.About(flat.Mode, positions)).Where(pair => !Closes(pair.First, pair.Second)).Select(p => p.First)];
        }

        // Newton's method on the logarithms of fall and distance, kept within a bracket.
        bool Closes(int side, Site site)
        {
            double fall = site.IsFinite ? flat.Mode.LogDensity - site.LogDensity : double.PositiveInfinity;
            (fall < Fall ? inside : outside)[side] = distances[side];
            double power = -site.Gradient.Dot(site.Position.Minus(flat.Mode.Position)) / fall;
            double factor = site.IsFinite && fall > 0 && power > 0 ? Math.Pow(Fall / fall, 1 / power) : fall < Fall ? 4 : 0.25;
            double next = distances[side] * Math.Clamp(factor, 0.25, 4);
            distances[side] = next >= inside[side] && next <= outside[side] ? next : Math.Sqrt(inside[side] * outside[side]);
            return Math.Abs(fall / Fall - 1) < 0.2;
        }
    }

    public bool IsBounded => distances.All(distance => distance < Endless);

    /// <summary>True when the curvature at the mode is far from the posterior's width on both sides of some axis.</summary>
    public bool BeliesCurvature => distances.Chunk(2).Any(sides => sides.Min() > Surprise * Normal || sides.Max() < Normal / Surprise);

    public AxisMetric[] Metric() =>
        [.. units.Select((unit, i) => AxisMetric.Fit(Normal * unit, distances[2 * i] * unit, distances[2 * i + 1] * unit))];

    /// <summary>How many times farther than a normal posterior this one reaches at most, in arc length if a metric is given.</summary>
    public double Widest(AxisMetric[]? metric) => distances
        .Select((distance, side) => distance / (metric is null
            ? Normal
            : Math.Abs(metric[side / 2].Position((side % 2 * 2 - 1) * Normal * units[side / 2])) / units[side / 2]))
        .DefaultIfEmpty(1).Max();
}
