namespace Catena.Numerics.Special;

// The gamma function and its relatives. Small arguments are shifted onto a Chebyshev interpolant, and large ones use Stirling's series.
internal static partial class SpecialFunctions
{
    /// <summary>From here on the asymptotic series below are exact to rounding.</summary>
    private const double Asymptotic = 10;

    /// <summary>The positive zero of digamma, as the sum of two doubles.</summary>
    private const double DigammaZero = 1.4616321449683622, DigammaZeroRest = 9.549995429965697e-17;

    /// <summary>log Γ(2 + z) / z for |z| ≤ 1/2.</summary>
    private static ReadOnlySpan<double> LogGammaNearTwo =>
    [
        2.7475390051909663e-07, -5.811277768921246e-07, 9.242852225162277e-07, -1.9743106888421067e-06, 4.3828545383846665e-06,
        -9.45628851510172e-06, 2.050601970174762e-05, -4.4923727564247656e-05, 9.945761692157133e-05, -0.00022315497746292723,
        0.0005096695196526673, -0.0011927539009983087, 0.002890510330865901, -0.007385551028935545, 0.02058080842778338,
        -0.06735230105319563, 0.3224670334241132, 0.42278433509846713,
    ];

    /// <summary>x ψ(x) / (x - x₀) in powers of x - 3/2, for x in [1, 2], where x₀ is the zero.</summary>
    private static ReadOnlySpan<double> DigammaNearZero =>
    [
        -8.330017764155427e-08, 2.086174950945902e-07, -4.343344704424389e-07, 1.0900440594791301e-06, -2.778815077217573e-06,
        7.00085274570018e-06, -1.7687223169837115e-05, 4.4924967963555466e-05, -0.00011492419795785276, 0.0002971387135965835,
        -0.0007808823636548008, 0.002105524543932196, -0.005921836374555441, 0.017935099659936202, -0.06281369492028008,
        0.315614744109642, 1.4265838140477494,
    ];

    /// <summary>B₂ₖ / (2k (2k - 1)), from k = 8 down.</summary>
    private static ReadOnlySpan<double> StirlingSeries =>
        [-3617.0 / 122400, 1.0 / 156, -691.0 / 360360, 1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360, 1.0 / 12];

    /// <summary>B₂ₖ / 2k, from k = 8 down.</summary>
    private static ReadOnlySpan<double> DigammaSeries =>
        [-3617.0 / 8160, 1.0 / 12, -691.0 / 32760, 1.0 / 132, -1.0 / 240, 1.0 / 252, -1.0 / 120, 1.0 / 12];

    /// <summary>B₂ₖ, from k = 9 down.</summary>
    private static ReadOnlySpan<double> TrigammaSeries =>
        [43867.0 / 798, -3617.0 / 510, 7.0 / 6, -691.0 / 2730, 5.0 / 66, -1.0 / 30, 1.0 / 42, -1.0 / 30, 1.0 / 6];

    /// <summary>log |Γ(x)|; infinite at the poles. Near the zeros below -2 the error is absolute.</summary>
    public static double LogGamma(double x)
    {
        if (x >= Asymptotic)
            return double.IsInfinity(x) ? x : (x - 0.5) * (Math.Log(x) - 1) + (LogSqrtTwoPi - 0.5 + StirlingError(x));
        if (x >= 1.5)
        {
            double product = ShiftDown(ref x);
            return product == 1 ? LogGammaOfTwoPlus(x - 2) : LogGammaOfTwoPlus(x - 2) + Math.Log(product);
        }

        if (x >= 0.5)
            return LogGammaOfTwoPlus(x - 1) - Math.Log(x);
        if (x > -0.5)
            return LogGammaOfOnePlus(x) - Math.Log(Math.Abs(x));
        return double.IsFinite(x) ? Math.Log(Math.PI / Math.Abs(x * SinPi(x))) - LogGamma(-x) : Math.Abs(x);
    }

    /// <summary>Γ(x); exact for whole numbers up to 23, infinite at zero, and NaN at the other poles.</summary>
    public static double Gamma(double x)
    {
        if (x > 172)
            return double.PositiveInfinity;
        if (x > 30)
        {
            // Half the power at a time, since the whole overflows before the result does.
            double root = Math.Pow(x, (x - 0.5) / 2);
            return root * Math.Exp(-x) * SqrtTwoPi * Math.Exp(StirlingError(x)) * root;
        }

        if (x >= 1.5)
            return ShiftDown(ref x) * Math.Exp(LogGammaOfTwoPlus(x - 2));
        if (x > -0.5)
            return Math.Exp(LogGammaOfOnePlus(x)) / x;
        return double.IsFinite(x) && !double.IsInteger(x) ? -Math.PI / (x * SinPi(x)) / Gamma(-x) : double.NaN;
    }

    /// <summary>
    /// ψ(x), the derivative of <see cref="LogGamma(double)"/>; NaN at the poles. Near the negative zeros the error is absolute.
    /// </summary>
    public static double Digamma(double x)
    {
        if (x >= Asymptotic)
            return Math.Log(x) - 0.5 / x + StirlingErrorDerivative(x);
        if (!(x > 0))
        {
            return double.IsFinite(x) && !double.IsInteger(x)
                ? Digamma(1 - x) - Math.PI * double.CosPi(x - Math.Round(x)) / double.SinPi(x - Math.Round(x))
                : double.NaN;
        }

        double sum = 0;
        if (x < 1)
            sum = -1 / x++;
        while (x > 2)
            sum += 1 / --x;
        return sum + (x - DigammaZero - DigammaZeroRest) * Polynomial(DigammaNearZero, x - 1.5) / x;
    }

    /// <summary>ψ′(x); infinite at the poles.</summary>
    public static double Trigamma(double x)
    {
        if (x <= 0)
        {
            double reflection = Math.PI / SinPi(x);
            return reflection * reflection - Trigamma(1 - x);
        }

        double sum = 0;
        for (; x < Asymptotic; x++)
            sum += 1 / (x * x);
        return sum + (1 + (0.5 + Polynomial(TrigammaSeries, 1 / (x * x)) / x) / x) / x;
    }

    /// <summary>ψ″(x); not finite at the poles.</summary>
    public static double Tetragamma(double x)
    {
        if (x <= 0)
            return Tetragamma(1 - x) - 2 * Math.Pow(Math.PI / SinPi(x), 3) * double.CosPi(x);
        double sum = 0, series = 0;
        for (; x < Asymptotic; x++)
            sum += 2 / (x * x * x);
        for (int i = 0; i < TrigammaSeries.Length; i++)
            series = series / (x * x) + (2 * (TrigammaSeries.Length - i) + 1) * TrigammaSeries[i];
        return -sum - (1 + (1 + series / x) / x) / x / x;
    }

    /// <summary>
    /// log B(a, b) for a, b ≥ 0, free of the cancellation between three large log gammas. Near its zeros the error is absolute.
    /// </summary>
    public static double LogBeta(double a, double b)
    {
        double small = Math.Min(a, b), large = Math.Max(a, b), sum = a + b;
        if (!(small > 0))
            return small == 0 ? double.PositiveInfinity : double.NaN;
        if (double.IsInfinity(large))
            return double.NegativeInfinity;
        if (large < Asymptotic)
        {
            return small < 1e-100
                ? LogGamma(small) + (LogGamma(large) - LogGamma(sum))
                : Math.Log(Gamma(large) / Gamma(sum) * Gamma(small));
        }

        double shared = StirlingError(large) - StirlingError(sum) - (large - 0.5) * Log1p(small / large);
        return small < Asymptotic
            ? shared + LogGamma(small) + small * (1 - Math.Log(sum))
            : shared + StirlingError(small) + LogSqrtTwoPi - 0.5 * Math.Log(small) - small * Log1p(large / small);
    }

    /// <summary>The log of the binomial coefficient, for real n ≥ -1 and -1 ≤ k ≤ n + 1.</summary>
    public static double LogChoose(double n, double k) => n >= -1 && (k == 0 || k == n) ? 0 : -Log1p(n) - LogBeta(n - k + 1, k + 1);

    /// <summary>log Γ(x) less Stirling's approximation (x - 1/2) log x - x + log √(2π).</summary>
    private static double StirlingError(double x) =>
        x >= Asymptotic ? Polynomial(StirlingSeries, 1 / (x * x)) / x : LogGamma(x) - (x - 0.5) * Math.Log(x) + x - LogSqrtTwoPi;

    private static double StirlingErrorDerivative(double x) =>
        x >= Asymptotic ? -Polynomial(DigammaSeries, 1 / (x * x)) / (x * x) : Digamma(x) - Math.Log(x) + 0.5 / x;

    private static double LogGammaOfTwoPlus(double z) => z * Polynomial(LogGammaNearTwo, z);

    /// <summary>log Γ(1 + z) for z in [-1/2, 3/2], without rounding 1 + z.</summary>
    private static double LogGammaOfOnePlus(double z) => z < 0.5 ? LogGammaOfTwoPlus(z) - Log1p(z) : LogGammaOfTwoPlus(z - 1);

    /// <summary>Lowers x to at most 5/2 and returns the factor by which Γ(x) fell.</summary>
    private static double ShiftDown(ref double x)
    {
        double product = 1;
        while (x > 2.5)
            product *= --x;
        return product;
    }

    /// <summary>sin(πx), reduced exactly so that it keeps its relative accuracy beside every whole number.</summary>
    private static double SinPi(double x)
    {
        double whole = Math.Round(x), sine = Math.Sin(Math.PI * (x - whole));
        return double.IsOddInteger(whole) ? -sine : sine;
    }
}
