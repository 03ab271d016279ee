namespace Catena.Numerics.Special;

// Functions that are defined as roots.
internal static partial class SpecialFunctions
{
    /// <summary>Beyond these log odds the leading term of a beta tail is exact.</summary>
    private const double FarLogOdds = 600;

    /// <summary>The branch of w exp(w) = x with w ≥ -1.</summary>
    public static double LambertW0(double x) => x == 0 || double.IsPositiveInfinity(x) ? x : LambertW(x, 1);

    /// <summary>The branch with w ≤ -1.</summary>
    public static double LambertWMinus1(double x) => x == 0 ? double.NegativeInfinity : x < 0 ? LambertW(x, -1) : double.NaN;

    /// <summary>log(x / (1 - x)) for the x with Iₓ(a, b) = p, which keeps both x and 1 - x accurate.</summary>
    public static double BetaQuantileLogOdds(double a, double b, double p)
    {
        if (p > 0.5)
            return -BetaQuantileLogOdds(b, a, 1 - p);
        if (p == 0)
            return double.NegativeInfinity;

        // The log of the tail is concave in the log odds. Newton's first step therefore ends below the root, and the others climb to it.
        double logP = Math.Log(p), logBeta = LogBeta(a, b), t = Math.Log(a) - Math.Log(b);
        for (int step = 0; step < 200; step++)
        {
            double logDensity = (t < 0 ? a : -b) * t - (a + b) * Log1p(Math.Exp(-Math.Abs(t))) - logBeta;
            double logTail = t < -FarLogOdds ? logDensity - Math.Log(a)
                : t > FarLogOdds ? Math.Log(-Expm1(logDensity - Math.Log(b)))
                : LogBetaTail(a, b, Math.Exp(t));
            double change = (logP - logTail) * Math.Exp(logTail - logDensity);
            t += change;
            if (!((step == 0 ? Math.Abs(change) : change) > 1e-15 * Math.Max(1, Math.Abs(t))))
                return t;
        }

        return double.NaN;
    }

    private static double LambertW(double x, int branch)
    {
        // e x + 1, with e as the sum of two doubles. The double nearest to -1/e lies just below it, and counts as the branch point.
        double gap = Math.FusedMultiplyAdd(Math.E, x, 1) + 1.4456468917292502e-16 * x;
        if (!(gap > 0))
            return gap > -1e-16 ? -1 : double.NaN;
        double p = branch * Math.Sqrt(2 * gap), log = branch > 0 ? Log1p(x) : Math.Log(-x);
        double w = x < -0.25 ? Polynomial([680863.0 / 43545600, -221.0 / 8505, 769.0 / 17280, -43.0 / 540, 11.0 / 72, -1.0 / 3, 1, -1], p)
            : branch > 0 ? log * (1 - Log1p(log) / (2 + log))
            : log - Math.Log(-log);

        // Newton's method on w + log w = log x.
        for (int step = 0; step < 6 && Math.Abs(p) > 0.02; step++)
            w = w / (1 + w) * (1 + (w < -100 ? log - Math.Log(-w) : Math.Log(x / w)));
        return w;
    }
}
