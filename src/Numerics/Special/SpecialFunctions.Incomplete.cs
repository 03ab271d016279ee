namespace Catena.Numerics.Special;

// The regularised incomplete gamma and beta functions. Each method finds the log of one tail, and the other tail follows by expm1.
// A tail of size exp(-t) therefore has a relative error of about 1e-14 + 4e-16 t.
internal static partial class SpecialFunctions
{
    /// <summary>Enough for shapes up to about 1e15 at the mean, where convergence is slowest; beyond that the result is NaN.</summary>
    private const int MostTerms = 1_000_000;

    /// <summary>P(a, x): the distribution function of a gamma variable with shape a and rate 1.</summary>
    public static double GammaP(double a, double x) => GammaTail(a, x).Lower.Value;

    /// <summary>1 - P(a, x).</summary>
    public static double GammaQ(double a, double x) => GammaTail(a, x).Mirrored.Lower.Value;

    /// <summary>∂P(a, x) / ∂a.</summary>
    public static double GammaPDerivativeA(double a, double x) => GammaTail(new Dual(a, 1), x).Lower.Slope;

    /// <summary>Iₓ(a, b): the distribution function of a beta variable.</summary>
    public static double IncompleteBeta(double a, double b, double x) => BetaTail(a, b, x, 1 - x).Lower.Value;

    /// <summary>∂Iₓ(a, b) / ∂a.</summary>
    public static double IncompleteBetaDerivativeA(double a, double b, double x) => BetaTail(new Dual(a, 1), b, x, 1 - x).Lower.Slope;

    /// <summary>∂Iₓ(a, b) / ∂b.</summary>
    public static double IncompleteBetaDerivativeB(double a, double b, double x) => BetaTail(a, new Dual(b, 1), x, 1 - x).Lower.Slope;

    /// <summary>log P(a, x), finite long after P underflows.</summary>
    public static double LogGammaP(double a, double x) => GammaTail(a, x).LogLower.Value;

    public static double LogGammaPDerivativeA(double a, double x) => GammaTail(new Dual(a, 1), x).LogLower.Slope;

    public static double LogGammaQ(double a, double x) => GammaTail(a, x).Mirrored.LogLower.Value;

    public static double LogGammaQDerivativeA(double a, double x) => GammaTail(new Dual(a, 1), x).Mirrored.LogLower.Slope;

    /// <summary>
    /// log Iₓ(a, b) at x = odds / (1 + odds). The odds keep both x and 1 - x accurate, so swapping a and b gives the upper tail.
    /// </summary>
    public static double LogBetaTail(double a, double b, double odds) => BetaTailByOdds(a, b, odds).LogLower.Value;

    public static double LogBetaTailDerivativeA(double a, double b, double odds) => BetaTailByOdds(new Dual(a, 1), b, odds).LogLower.Slope;

    public static double LogBetaTailDerivativeB(double a, double b, double odds) => BetaTailByOdds(a, new Dual(b, 1), odds).LogLower.Slope;

    private static Tail GammaTail(Dual a, double x)
    {
        if (!(a.Value > 0 && x >= 0) || (double.IsInfinity(a.Value) && double.IsInfinity(x)))
            return Tail.Undefined;
        if (x == 0 || double.IsInfinity(a.Value) || double.IsInfinity(x))
            return new Tail(double.NegativeInfinity, IsUpper: double.IsInfinity(x));
        if (a.Value > 1e5 && Math.Abs(x / a.Value - 1) < 0.01)
            return GammaTailNearLargeMean(a, x);
        if (a.Value < 1 && x <= 1)
            return new Tail(a * Math.Log(x) - LogGammaOfOnePlus(a) + LogSmallShapeSeries(a, -x, 0), IsUpper: false);

        // At the mean itself the fraction's first terms cancel heavily.
        if (x >= a.Value + 0.5 * Math.Sqrt(a.Value))
            return new Tail(LogPoissonTerm(a, x) + Dual.Log(a) - Dual.Log(Evaluate(new GammaFraction(a, x))), IsUpper: true);

        Dual term = 1, sum = 1;
        for (int n = 1; !IsNegligible(term, sum); n++)
            sum += term *= x / (a + n);
        return new Tail(LogPoissonTerm(a, x) + Dual.Log(sum), IsUpper: false);
    }

    /// <summary>Temme's uniform expansion (DLMF 8.12), where the series and the fraction would need about √a terms.</summary>
    private static Tail GammaTailNearLargeMean(Dual a, double x)
    {
        // η² / 2 = μ - log(1 + μ), and η has the sign of μ.
        Dual mu = (x - a) / a, ratio = 0;
        for (int k = 10; k >= 2; k--)
            ratio = 2.0 / k - mu * ratio;
        Dual eta = mu * Dual.Sqrt(ratio);
        Dual c0 = -1.0 / 3 + eta * (1.0 / 12 + eta * (-2.0 / 135 + eta * (1.0 / 864 + eta * (1.0 / 2835 - eta * (139.0 / 777600)))));
        Dual c1 = -1.0 / 540 + eta * (-1.0 / 288 + eta * (1.0 / 378 - eta * (77.0 / 77760)));
        Dual correction = (c0 + (c1 + 25.0 / 6048 / a) / a) / (SqrtTwoPi * Dual.Sqrt(a));

        double sign = x >= a.Value ? 1 : -1;
        Dual z = sign * eta * Dual.Sqrt(0.5 * a);
        double scaled = ScaledErfc(z.Value);
        Dual normal = z.Through(0.5 * scaled, z.Value * scaled - 1 / Math.Sqrt(Math.PI));
        return new Tail(Dual.Log(normal + sign * correction) - z * z, IsUpper: sign > 0);
    }

    private static Tail BetaTailByOdds(Dual a, Dual b, double odds) =>
        BetaTail(a, b, double.IsPositiveInfinity(odds) ? 1 : odds / (1 + odds), 1 / (1 + odds));

    private static Tail BetaTail(Dual a, Dual b, double x, double y)
    {
        if (!(a.Value > 0 && b.Value > 0 && x >= 0 && y >= 0 && double.IsFinite(a.Value + b.Value)))
            return Tail.Undefined;
        if (x == 0 || y == 0)
            return new Tail(double.NegativeInfinity, IsUpper: y == 0);

        // This is x < (a + 1) / (a + b + 2), the side on which the fraction converges.
        return BetaExcess(a, b, x, y).Value > x - y
            ? new Tail(LogLowerBeta(a, b, x, y), IsUpper: false)
            : new Tail(LogLowerBeta(b, a, y, x), IsUpper: true);
    }

    private static Dual LogLowerBeta(Dual a, Dual b, double x, double y) => a.Value < 1
        ? LogScaledRising(b, a, x) - LogGammaOfOnePlus(a) + LogSmallShapeSeries(a, -b * x, x)
        : LogBetaTerm(a, b, x, y) - Dual.Log(Evaluate(new BetaFraction(a, b, x, BetaExcess(a, b, x, y))));

    /// <summary>
    /// log(1 + a Σ tₙ / (a + n)) over n ≥ 1, where tₙ = tₙ₋₁ (first / n + step) and t₀ = 1. For a small shape the lower tail is nearly 1,
    /// and this form keeps its log accurate relative to a.
    /// </summary>
    private static Dual LogSmallShapeSeries(Dual a, Dual first, double step)
    {
        Dual term = 1, sum = 0;
        for (int n = 1; n < MostTerms && !IsNegligible(term, sum); n++)
        {
            term *= first / n + step;
            sum += term / (a + n);
        }

        return Dual.Log1p(a * sum);
    }

    /// <summary>log(xᵃ Γ(b + a) / Γ(b)), accurate relative to a small a.</summary>
    private static Dual LogScaledRising(Dual b, Dual a, double x)
    {
        Dual result = 0;
        for (; b.Value < Asymptotic; b += 1)
            result -= Dual.Log1p(a / b);

        // Stirling's series at b + a less that at b, term by term.
        Dual growth = Dual.Log1p(a / b), difference = 0;
        for (int i = 0; i < StirlingSeries.Length; i++)
            difference = difference / b / b + StirlingSeries[i] * Dual.Expm1((1 - 2 * (StirlingSeries.Length - i)) * growth);
        Dual logScale = double.IsNormal(x) ? Dual.Log(b * x) : Dual.Log(b) + Math.Log(x);
        return result + difference / b + a * logScale + (a - 0.5) * growth - Deviance(b, b + a, a);
    }

    /// <summary>Steed's method. It sums corrections that shrink to zero, so the derivative's convergence can be tested too.</summary>
    private static Dual Evaluate<TFraction>(TFraction fraction)
        where TFraction : struct, IContinuedFraction
    {
        Dual ratio = 1 / fraction.Denominator(1), change = fraction.Numerator(1) * ratio, sum = fraction.Denominator(0) + change;
        for (int n = 2; !IsNegligible(change, sum); n++)
        {
            if (n == MostTerms)
                return Tail.Undefined.Log;
            Dual carried = fraction.Numerator(n) * ratio;
            ratio = 1 / (fraction.Denominator(n) + carried);
            sum += change *= -carried * ratio;
        }

        return sum;
    }

    /// <summary>True for NaN too, which ends the loop.</summary>
    private static bool IsNegligible(Dual term, Dual sum) =>
        !(Math.Abs(term.Value) > Negligible * Math.Abs(sum.Value) || Math.Abs(term.Slope) > Negligible * Math.Abs(sum.Slope));

    /// <summary>b₀ + a₁ / (b₁ + a₂ / (b₂ + ...)).</summary>
    private interface IContinuedFraction
    {
        Dual Numerator(double n);

        Dual Denominator(double n);
    }

    /// <summary>Legendre's fraction for xᵃ exp(-x) / Γ(a, x).</summary>
    private readonly struct GammaFraction(Dual a, double x) : IContinuedFraction
    {
        public Dual Numerator(double n) => n * (a - n);

        public Dual Denominator(double n) => x - a + (2 * n + 1);
    }

    /// <summary>
    /// The fraction of DiDonato and Morris (1992) for xᵃ yᵇ / Bₓ(a, b). It takes a y - b x whole, so large shapes lose no digits.
    /// </summary>
    private readonly struct BetaFraction(Dual a, Dual b, double x, Dual excess) : IContinuedFraction
    {
        public Dual Numerator(double n) =>
            (a + (n - 1)) / (a + (2 * n - 1)) * ((a + b + (n - 1)) * x / (a + (2 * n - 1))) * ((b - n) * x) * n;

        public Dual Denominator(double n) =>
            (n == 0 ? 0 : n + (b - n) * x / (a + (2 * n - 1)) * n) + (a + n) / (a + (2 * n + 1)) * (excess + (1 + n * (2 - x)));
    }

    /// <summary>The log probability of one tail.</summary>
    private readonly record struct Tail(Dual Log, bool IsUpper)
    {
        public static Tail Undefined => new(new Dual(double.NaN, double.NaN), IsUpper: false);

        public Tail Mirrored => this with { IsUpper = !IsUpper };

        public Dual LogLower => !IsUpper ? Log : Log.Value > -0.7 ? Dual.Log(Lower) : Dual.Log1p(-Mirrored.Lower);

        public Dual Lower
        {
            get
            {
                double tail = Math.Exp(Log.Value), slope = tail == 0 ? 0 : tail * Log.Slope;
                return IsUpper ? new Dual(Math.Max(0, -Expm1(Log.Value)), -slope) : new Dual(Math.Min(1, tail), slope);
            }
        }
    }
}
