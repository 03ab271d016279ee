using Catena.Numerics.Randomness;

namespace Catena.Numerics.Distributions;

/// <summary>The von Mises distribution about zero.</summary>
internal static class VonMises
{
    /// <summary>An integral stops where the log of its integrand has fallen by this much.</summary>
    private const double Fall = 42;

    /// <summary>The log of the integral of exp(κ (cos t - 1)) from x ≥ 0 to π.</summary>
    public static double LogArea(double x, double kappa) => Integrate(x, kappa).LogArea;

    public static double LogAreaDerivativeKappa(double x, double kappa) => Integrate(x, kappa).Slope;

    /// <summary>Best and Fisher's (1979) wrapped Cauchy envelope, in half angles so that a large κ loses no digits.</summary>
    public static double Draw(ref Rng rng, double kappa)
    {
        double s = 0.5 / Math.Max(kappa, 1e-100), excess = s + s * s / (1 + double.Hypot(1, s));
        while (true)
        {
            (double sin, double cos) = Math.SinCos(Math.PI * (rng.NextUniform() - 0.5));
            double c = (1 + excess) / (excess + 2 * cos * cos);
            if (!(Math.Log(c / rng.NextUniform()) + 1 < c))
                return 2 * Math.Atan(Math.Sqrt(excess / (2 + excess)) * sin / cos);
        }
    }

    /// <summary>From zero the area is π exp(-κ) I₀(κ). Every density needs it, and a series is quicker than the rule.</summary>
    private static (double LogArea, double Slope) Half(double kappa)
    {
        bool isSmall = kappa < 25;
        double term = 1, sum = 1, moment = 0;
        for (int k = 1; term > 1e-17 * sum; k++)
        {
            term *= isSmall ? 0.25 * kappa * kappa / (k * k) : (k - 0.5) * (k - 0.5) / (2 * k * kappa);
            sum += term;
            moment += k * term;
        }

        return isSmall
            ? (Math.Log(Math.PI * sum) - kappa, moment == 0 ? -1 : 2 * moment / (sum * kappa) - 1)
            : (Math.Log(sum * Math.Sqrt(0.5 * Math.PI / kappa)), -(0.5 + moment / sum) / kappa);
    }

    private static (double LogArea, double Slope) Integrate(double x, double kappa)
    {
        if (x == 0 && kappa >= 0)
            return Half(kappa);
        double sine = Math.Sin(0.5 * x), start = 2 * sine * sine, end = 0.5 * (start + Fall / kappa);
        double width = (end < 1 ? 2 * Math.Asin(Math.Sqrt(end)) : Math.PI) - x, area = 0, moment = 0;
        for (int i = 0; i < GaussRule.Points; i++)
        {
            double half = 0.5 * width * GaussRule.Node(i), drop = 2 * Math.Sin(x + half) * Math.Sin(half);
            double term = GaussRule.Weight(i) * Math.Exp(-kappa * drop);
            area += term;
            moment += term * drop;
        }

        return (Math.Log(width * area) - kappa * start, -start - moment / area);
    }
}
