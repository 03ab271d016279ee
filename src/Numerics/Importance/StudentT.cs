using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Importance;

/// <summary>A multivariate Student-t proposal.</summary>
/// <param name="Location">Its centre.</param>
/// <param name="Scale">Its scale matrix.</param>
/// <param name="Freedom">Its degrees of freedom.</param>
internal sealed record StudentT(double[] Location, CholeskyFactor Scale, double Freedom)
{
    public int Dimension => Location.Length;

    /// <summary>
    /// Around a normal approximation, with tails heavy enough to keep importance weights bounded. In many dimensions that takes little,
    /// and more would waste most draws.
    /// </summary>
    public static StudentT Around(double[] mean, CholeskyFactor covariance) => new(mean, covariance, Math.Max(7, mean.Length / 2.0));

    /// <summary>The same for draws, with heavier tails still if their kurtosis shows them. Null if they have no spread.</summary>
    public static StudentT? FitTo(double[] points, int dimension)
    {
        Moments moments = Moments.Of(points, dimension);
        if (moments.Factor() is not { } factor)
            return null;
        StudentT light = Around(moments.Mean, factor);

        // Mardia's kurtosis of a t distribution is (ν − 2) / (ν − 4) times that of a normal one.
        double ratio =
            points.Chunk(dimension).Select(light.SquaredDistance).Average(square => square * square) / (dimension * (dimension + 2.0));
        return ratio > 1 ? light with { Freedom = Math.Min(light.Freedom, 4 + 2 / (ratio - 1)) } : light;
    }

    /// <summary>Draws a point, and returns its log density up to a constant.</summary>
    public double Draw(Rng rng, Span<double> point)
    {
        double stretch = Math.Sqrt(Freedom / (2 * Variates.Gamma(ref rng, Freedom / 2)));
        foreach (ref double coordinate in point)
            coordinate = stretch * rng.NextNormal();
        double square = Lanes.Dot(point, point);
        Scale.Multiply(point);
        for (int i = 0; i < point.Length; i++)
            point[i] += Location[i];
        return -0.5 * (Freedom + Dimension) * Math.Log(1 + square / Freedom);
    }

    /// <summary>From the centre, in units of the scale.</summary>
    public double SquaredDistance(double[] point)
    {
        double[] offset = [.. point.Zip(Location, (value, centre) => value - centre)];
        Scale.Solve(offset);
        return Lanes.Dot(offset, offset);
    }
}
