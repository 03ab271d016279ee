using Catena.Numerics.Special;

namespace Catena.Numerics.Randomness;

/// <summary>Exact draws in constant expected time. A parameter outside its range, infinity included, gives NaN.</summary>
internal static class Variates
{
    /// <summary>Below this mean a count is drawn by searching its distribution function from zero.</summary>
    private const double SmallMean = 10;

    /// <summary>Gamma with rate 1 (Marsaglia and Tsang, 2000). With a shape far below 1 the draw can underflow to zero.</summary>
    public static double Gamma(ref Rng rng, double shape)
    {
        if (!(shape > 0 && double.IsFinite(shape)))
            return double.NaN;
        if (shape < 1)
            return Gamma(ref rng, shape + 1) * Math.Exp(-rng.NextExponential() / shape);

        double d = shape - 1.0 / 3, c = 1 / (3 * Math.Sqrt(d));
        while (true)
        {
            double z = rng.NextNormal(), t = c * z;
            if (t <= -1)
                continue;
            double u = rng.NextUniform(), square = z * z;
            if (u < 1 - 0.0331 * square * square
                || Math.Log(u) < 0.5 * square + d * (3 * (SpecialFunctions.Log1p(t) - t) - t * t * (3 + t)))
                return d * ((1 + t) * (1 + t) * (1 + t));
        }
    }

    /// <summary>Poisson, by transformed rejection with a squeeze (Hörmann's PTRS, 1993).</summary>
    public static double Poisson(ref Rng rng, double rate)
    {
        if (!(rate >= 0 && double.IsFinite(rate)))
            return double.NaN;
        if (rate < SmallMean)
            return Search(ref rng, Math.Exp(-rate), rate, 0);

        double b = 0.931 + 2.53 * Math.Sqrt(rate), a = -0.059 + 0.02483 * b;
        double scale = 1.1239 + 1.1328 / (b - 3.4), squeeze = 0.9277 - 3.6224 / (b - 2);
        while (true)
        {
            (double k, double v, double slope, bool isCentral) = Propose(ref rng, a, b, rate + 0.43);
            if ((isCentral && v <= squeeze) || (k >= 0 && Math.Log(v * scale / slope) <= SpecialFunctions.LogPoissonMass(k, rate)))
                return k;
        }
    }

    /// <summary>Binomial, by transformed rejection with a squeeze (Hörmann's BTRS, 1993).</summary>
    public static double Binomial(ref Rng rng, double trials, double probability)
    {
        if (!(trials >= 0 && double.IsInteger(trials) && probability is >= 0 and <= 1))
            return double.NaN;
        if (probability > 0.5)
            return trials - Binomial(ref rng, trials, 1 - probability);

        double mean = trials * probability, odds = probability / (1 - probability);
        if (mean < SmallMean)
            return Math.Min(trials, Search(ref rng, Math.Exp(trials * SpecialFunctions.Log1p(-probability)), (trials + 1) * odds, odds));

        double deviation = Math.Sqrt(mean * (1 - probability));
        double b = 1.15 + 2.53 * deviation, a = -0.0873 + 0.0248 * b + 0.01 * probability;
        double scale = (2.83 + 5.1 / b) * deviation, squeeze = 0.92 - 4.2 / b, mode = Math.Floor((trials + 1) * probability);
        while (true)
        {
            (double k, double v, double slope, bool isCentral) = Propose(ref rng, a, b, mean + 0.5);
            if (k >= 0 && k <= trials && ((isCentral && v <= squeeze) || Math.Log(v * scale / slope) <= LogMass(k) - LogMass(mode)))
                return k;
        }

        double LogMass(double k) => SpecialFunctions.LogBinomialMass(k, trials, probability);
    }

    /// <summary>A candidate from Hörmann's hat, a uniform height, the transformation's slope, and whether the squeeze applies.</summary>
    private static (double Count, double Height, double Slope, bool IsCentral) Propose(ref Rng rng, double a, double b, double centre)
    {
        double u = rng.NextUniform() - 0.5, edge = 0.5 - Math.Abs(u);
        return (Math.Floor((2 * a / edge + b) * u + centre), rng.NextUniform(), a / (edge * edge) + b, edge >= 0.07);
    }

    /// <summary>
    /// Inversion for masses with p(k) = p(k - 1) (a / k - b). It starts again if rounding leaves the uniform beyond them all.
    /// </summary>
    private static double Search(ref Rng rng, double massAtZero, double a, double b)
    {
        while (true)
        {
            double u = rng.NextUniform(), mass = massAtZero;
            for (int k = 0; mass > 0; k++, mass *= a / k - b)
            {
                if ((u -= mass) <= 0)
                    return k;
            }
        }
    }
}
