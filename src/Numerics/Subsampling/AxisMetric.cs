namespace Catena.Numerics.Subsampling;

/// <summary>
/// One coordinate's entry 1/s² in a diagonal Riemannian metric. It is given as a function of arc length y, which has dz = s dy:
/// s = 1 + b t + c (1 − (1 − t²)^(3/2)), where t = y / √(y² + w²). So s is smooth, is 1 at the mode, levels off at 1 + c ± b on the two
/// sides, and has z in closed form.
/// </summary>
/// <param name="Width">w, the distance over which the metric changes.</param>
/// <param name="Skew">b.</param>
/// <param name="Flare">c.</param>
internal readonly record struct AxisMetric(double Width, double Skew, double Flare)
{
    // Between these limits on the two sides, s is positive everywhere.
    private const double Smallest = 1.0 / 6;
    private const double Largest = 4;

    /// <summary>The metric under which the points <paramref name="below"/> and <paramref name="above"/> the mode are both w away.</summary>
    public static AxisMetric Fit(double width, double below, double above)
    {
        double skew = (above - below) / (2 * width) / (Math.Sqrt(2) - 1);
        double flare = ((above + below) / (2 * width) - 1) / (1 - Math.Sqrt(0.5));
        double left = Math.Clamp(1 + flare - skew, Smallest, Largest), right = Math.Clamp(1 + flare + skew, Smallest, Largest);
        return new AxisMetric(width, (right - left) / 2, (right + left) / 2 - 1);
    }

    /// <summary>z.</summary>
    public double Position(double y)
    {
        double radius = Math.Sqrt(y * y + Width * Width);
        return (1 + Flare) * y + Skew * (radius - Width) - Flare * Width * y / radius;
    }

    /// <summary>s, and Γ = ds/dz, the drift that makes up for its changing.</summary>
    public (double Scale, double Gamma) At(double y)
    {
        double inverse = 1 / Math.Sqrt(y * y + Width * Width), t = y * inverse, cosine = Width * inverse;
        double scale = 1 + Skew * t + Flare * (1 - cosine * cosine * cosine);
        return (scale, (Skew + 3 * Flare * t * cosine) * cosine * cosine * inverse / scale);
    }
}
