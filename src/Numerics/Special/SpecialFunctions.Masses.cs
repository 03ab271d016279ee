namespace Catena.Numerics.Special;

// Poisson and binomial terms in saddle-point form (Loader, 2000): the large parts of the log gammas cancel by algebra, not by rounding.
internal static partial class SpecialFunctions
{
    /// <summary>log(rateᵏ exp(-rate) / k!) for k ≥ 0 and a positive rate.</summary>
    public static double LogPoissonMass(double k, double rate) => k == 0 ? -rate : LogPoissonTerm(k, rate).Value;

    /// <summary>The log probability of k successes in n trials, for 0 ≤ k ≤ n and 0 &lt; p &lt; 1.</summary>
    public static double LogBinomialMass(double k, double n, double p) =>
        k == 0 ? n * Log1p(-p)
        : k == n ? n * Math.Log(p)
        : LogBetaTerm(k, n - k, p, 1 - p).Value + Math.Log(n / k / (n - k));

    /// <summary>log(xᵃ exp(-x) / Γ(a + 1)).</summary>
    private static Dual LogPoissonTerm(Dual a, double x) => a.Value < 1
        ? a * Math.Log(x) - x - LogGammaOfOnePlus(a)
        : -Deviance(a, x, x - a) - StirlingError(a) - 0.5 * Dual.Log(a) - LogSqrtTwoPi;

    /// <summary>log(xᵃ yᵇ / B(a, b)), where y = 1 - x.</summary>
    private static Dual LogBetaTerm(Dual a, Dual b, double x, double y)
    {
        Dual sum = a + b, excess = BetaExcess(a, b, x, y);
        return 0.5 * Dual.Log(a.Value < b.Value ? a / (1 + a / b) : b / (1 + b / a)) - LogSqrtTwoPi
            + StirlingError(sum) - StirlingError(a) - StirlingError(b) - Deviance(a, sum * x, -excess) - Deviance(b, sum * y, excess);
    }

    /// <summary>a y - b x, which nearly cancels at the mean. Of x and y only the smaller is sure to be exact.</summary>
    private static Dual BetaExcess(Dual a, Dual b, double x, double y)
    {
        if (x > y)
            return -BetaExcess(b, a, y, x);
        double sum = a.Value + b.Value, lost = Math.Min(a.Value, b.Value) - (sum - Math.Max(a.Value, b.Value));
        return new Dual(Math.FusedMultiplyAdd(-sum, x, a.Value) - lost * x, a.Slope * y - b.Slope * x);
    }

    /// <summary>k log(k / mean) + mean - k, given the gap mean - k to full accuracy.</summary>
    private static Dual Deviance(Dual k, Dual mean, Dual gap)
    {
        Dual v = gap / k / (2 + gap / k);
        if (!(Math.Abs(v.Value) < 0.4))
            return gap - k * (double.IsNormal(mean.Value / k.Value) ? Dual.Log(mean / k) : Dual.Log(mean) - Dual.Log(k));

        // log(mean / k) = 2 (v + v³/3 + v⁵/5 + ...), and the first term cancels exactly.
        Dual square = v * v, power = v * square, series = 0;
        for (int order = 3; Math.Abs(power.Value) > Negligible * square.Value; order += 2, power *= square)
            series += power / order;
        return gap * v - k * (2 * series);
    }

    private static Dual StirlingError(Dual x) => x.Through(StirlingError(x.Value), x.Slope == 0 ? 0 : StirlingErrorDerivative(x.Value));

    private static Dual LogGammaOfOnePlus(Dual z) => z.Through(LogGammaOfOnePlus(z.Value), z.Slope == 0 ? 0 : Digamma(1 + z.Value));
}
