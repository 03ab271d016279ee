using Catena.Numerics.Special;

namespace Catena.Numerics.Distributions;

/// <summary>Tails of the normal distribution's relatives, in forms that subtract no two nearly equal numbers.</summary>
internal static class NormalTails
{
    private const double LogSqrtTwoPi = 0.9189385332046728;

    /// <summary>From here on Laplace's continued fraction is used.</summary>
    private const double Far = 4;

    /// <summary>The log of Mills's ratio, Φ(-x) / φ(x).</summary>
    public static double LogMills(double x) =>
        x >= Far ? -Math.Log(x + HazardExcess(x)) : SpecialFunctions.LogNormalCdf(-x) + 0.5 * x * x + LogSqrtTwoPi;

    /// <summary>φ(x) / Φ(-x) - x.</summary>
    public static double HazardExcess(double x)
    {
        if (!(x >= Far))
            return Math.Exp(-LogMills(x)) - x;
        double rest = 0;
        for (int k = 12 + (int)(640 / (x * x)); k > 0; k--)
            rest = k / (x + rest);
        return rest;
    }

    /// <summary>The log distribution function of the standard skew normal.</summary>
    public static double LogSkewCdf(double z, double slant)
    {
        if (z <= 0)
            return LogSkewLeft(-z, slant);

        // The mass between -z and z does not depend on the slant.
        double above = Math.Exp(LogSkewLeft(z, -slant));
        return above < 0.5
            ? SpecialFunctions.Log1p(-above)
            : Math.Log(SpecialFunctions.Erf(z / Math.Sqrt(2)) + Math.Exp(LogSkewLeft(z, slant)));
    }

    /// <summary>The log mass below -h. Opposite slants share twice the normal tail, and the positive one has the smaller part.</summary>
    private static double LogSkewLeft(double h, double slant)
    {
        double thin = LogThinTail(h, Math.Abs(slant));
        if (slant >= 0)
            return thin;
        double both = Math.Log(2) + SpecialFunctions.LogNormalCdf(-h);
        return double.IsFinite(both) ? both + SpecialFunctions.Log1p(-Math.Min(Math.Exp(thin - both), 0.5)) : both;
    }

    /// <summary>
    /// The log of the integral of exp(-h² (1 + x²) / 2) / (π (1 + x²)) from the slant up, which is what Owen's T leaves of the normal
    /// tail. The trapezoid rule in t, with x - slant proportional to exp(t - exp(-t)), is exact to rounding at this step.
    /// </summary>
    private static double LogThinTail(double h, double slant)
    {
        const double Step = 0.125;
        double scale = 1 / (h * h * slant + h + 1 / (1 + slant)), spread = 1 + slant * slant, sum = 0, term = 0;
        for (double t = -3.625; t < 0 || term > 1e-18 * sum; t += Step)
        {
            double squeeze = Math.Exp(-t), u = Math.Exp(t - squeeze), rise = scale * u * (2 * slant + scale * u);
            term = u * (1 + squeeze) * Math.Exp(-0.5 * h * h * rise) / (1 + rise / spread);
            sum += term;
        }

        double exponent = -0.5 * h * h * spread;
        return double.IsInfinity(exponent) ? exponent : exponent + Math.Log(Step * scale * sum / (Math.PI * spread));
    }
}
