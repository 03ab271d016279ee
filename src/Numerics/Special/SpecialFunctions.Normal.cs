namespace Catena.Numerics.Special;

// The error function and the normal distribution, from two Chebyshev interpolants.
internal static partial class SpecialFunctions
{
    private const double SqrtHalf = 0.7071067811865476;

    /// <summary>erf(x) / x in powers of x², for |x| ≤ 1.</summary>
    private static ReadOnlySpan<double> ErfNearZero =>
    [
        -7.795898827002142e-10, 1.3720064546777686e-08, -1.6208483801871705e-07, 1.6447424703317362e-06, -1.492473690741966e-05,
        0.00012055294904839707, -0.0008548325975389692, 0.0052239776071164225, -0.02686617064323777, 0.11283791670945006,
        -0.37612638903183543, 1.1283791670955126,
    ];

    /// <summary>(1 + 2x) exp(x²) erfc(x) in powers of (x - 4) / (x + 4), which is smooth for all x ≥ 0.</summary>
    private static ReadOnlySpan<double> ScaledErfcEverywhere =>
    [
        9.655408225482863e-10, 1.5712153638319064e-09, -1.2544825403855518e-08, -1.6357383982124768e-08, 1.0683442926744586e-07,
        7.111912428010423e-08, -8.218020654813044e-07, 2.980596055322769e-07, 5.707239573693257e-06, -1.1225140354449658e-05,
        -2.439811794207995e-05, 0.0001506231178516207, -0.00019925700412184815, -0.0007577737141838885, 0.005031970032548695,
        -0.01619773397992426, 0.0371675155318432, -0.06633036582050367, 0.09373283499865172, -0.10103906603585294,
        0.0680970542546862, 0.015379652102610162, -0.1396211168405625, 1.2329951186255526,
    ];

    public static double Erf(double x) => Math.Abs(x) <= 1 ? x * Polynomial(ErfNearZero, x * x) : Math.CopySign(1 - Erfc(Math.Abs(x)), x);

    public static double Erfc(double x) => Math.Abs(x) <= 0.5 ? 1 - Erf(x) : x < 0 ? 2 - Erfc(-x) : ScaledErfc(x) * ExpOfSquare(x, -1);

    /// <summary>Φ(x), the standard normal distribution function.</summary>
    public static double NormalCdf(double x) =>
        Math.Abs(x) <= 0.7 ? 0.5 + 0.5 * Erf(x * SqrtHalf)
            : x > 0 ? 1 - NormalCdf(-x)
            : 0.5 * ScaledErfc(-x * SqrtHalf) * ExpOfSquare(x, -0.5);

    /// <summary>log Φ(x), finite long after Φ(x) underflows.</summary>
    public static double LogNormalCdf(double x) => x > 0 ? Log1p(-NormalCdf(-x)) : Math.Log(0.5 * ScaledErfc(-x * SqrtHalf)) - 0.5 * x * x;

    /// <summary>The inverse of Φ; infinite at 0 and 1.</summary>
    public static double NormalQuantile(double p)
    {
        if (Math.Abs(p - 0.5) <= 0.25)
            return CentralQuantile(p - 0.5);
        return p > 0.5 ? -NormalQuantile(1 - p) : LowerQuantile(Math.Log(p));
    }

    /// <summary>The inverse of log Φ.</summary>
    public static double NormalQuantileOfLog(double logP) =>
        logP < -1.4 ? LowerQuantile(logP) : logP > -0.28 ? -NormalQuantile(-Expm1(logP)) : CentralQuantile(Math.Exp(logP) - 0.5);

    private static double LowerQuantile(double logP)
    {
        if (logP < -1e20)
            return -Math.Sqrt(-logP) / SqrtHalf;

        // Abramowitz and Stegun 26.2.23 is within 5e-4; each Halley step on log Φ(x) = log p triples the digits.
        double t = Math.Sqrt(-2 * logP);
        double x = (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) - t;
        for (int step = 0; step < 2; step++)
        {
            double scaled = 0.5 * ScaledErfc(-x * SqrtHalf), slope = 1 / (SqrtTwoPi * scaled);
            double newton = (Math.Log(scaled) - 0.5 * x * x - logP) / slope;
            x -= newton / (1 + 0.5 * newton * (x + slope));
        }

        return x;
    }

    /// <summary>Solves Φ(x) - 1/2 = q by Halley steps from the Taylor series, which keeps relative accuracy near zero.</summary>
    private static double CentralQuantile(double q)
    {
        double s = SqrtTwoPi * q, x = s * (1 + s * s * (1.0 / 6 + s * s * 7 / 120));
        for (int step = 0; step < 2; step++)
        {
            double newton = (0.5 * Erf(x * SqrtHalf) - q) * SqrtTwoPi * Math.Exp(0.5 * x * x);
            x -= newton / (1 + 0.5 * newton * x);
        }

        return x;
    }

    /// <summary>exp(x²) erfc(x) for x ≥ 0.</summary>
    private static double ScaledErfc(double x) =>
        double.IsInfinity(x) ? 0 : Polynomial(ScaledErfcEverywhere, (x - 4) / (x + 4)) / (1 + 2 * x);

    /// <summary>exp(scale x²) for a scale of -1 or -1/2, corrected for the rounding of the square.</summary>
    private static double ExpOfSquare(double x, double scale)
    {
        double square = x * x;
        return square > 1600 ? 0 : Math.Exp(scale * square) * (1 + scale * Math.FusedMultiplyAdd(x, x, -square));
    }
}
