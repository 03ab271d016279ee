namespace Catena.Numerics.Special;

// Bessel functions. J, Y and K take whole orders up to a million in size, and reach them by recurrence. Near the zeros of J and Y the
// error is absolute.
internal static partial class SpecialFunctions
{
    private const double EulerGamma = 0.5772156649015329;

    /// <summary>From here on Hankel's expansion of orders 0 and 1 is exact to rounding.</summary>
    private const double HankelFrom = 25;

    /// <summary>Below this the first term of each power series is exact to rounding.</summary>
    private const double TinyArgument = 1e-9;

    /// <summary>A recurrence that passes this is scaled down by it.</summary>
    private const double Huge = 1e200;

    public static double BesselJ(double order, double x)
    {
        double n = Math.Abs(order), sign = double.IsOddInteger(n) && (order < 0) != (x < 0) ? -1 : 1;
        x = Math.Abs(x);
        if (n > MostTerms || !double.IsFinite(x))
            return double.IsInfinity(x) ? 0 : double.NaN;
        if (x < TinyArgument)
            return sign * Math.Pow(x / 2, n) / Gamma(n + 1);
        return sign * (x > HankelFrom && n < x ? Ascend(Hankel(0, x).J, Hankel(1, x).J, n, x) : Descend(n, x).J);
    }

    public static double BesselY(double order, double x)
    {
        double n = Math.Abs(order), sign = double.IsOddInteger(n) && order < 0 ? -1 : 1;
        if (n > MostTerms || !(x >= 0) || double.IsInfinity(x))
            return double.IsPositiveInfinity(x) ? 0 : double.NaN;
        if (x < TinyArgument)
            return sign * Ascend(2 / Math.PI * (Math.Log(x / 2) + EulerGamma), -2 / (Math.PI * x), n, x);
        if (x > HankelFrom)
            return sign * Ascend(Hankel(0, x).Y, Hankel(1, x).Y, n, x);
        (_, double y0, double y1) = Descend(0, x);
        return sign * Ascend(y0, y1, n, x);
    }

    /// <summary>Of a whole order. The relative error grows with the size of the logarithm.</summary>
    public static double BesselI(double order, double x) =>
        (x < 0 && double.IsOddInteger(order) ? -1 : 1) * Math.Exp(LogBesselI(Math.Abs(order), Math.Abs(x)));

    public static double BesselK(double order, double x)
    {
        double n = Math.Abs(order), logScale = -x;
        if (n > MostTerms || !(x >= 0) || double.IsInfinity(x))
            return double.IsPositiveInfinity(x) ? 0 : double.NaN;
        (double current, double next) = ScaledBesselK(x);
        for (int k = 1; k <= n; k++)
        {
            (current, next) = (next, current + 2 * k / x * next);
            if (current > Huge && logScale < -1)
                (current, next, logScale) = (current / Huge, next / Huge, logScale + Math.Log(Huge));
        }

        return current * Math.Exp(logScale / 2) * Math.Exp(logScale / 2);
    }

    /// <summary>log I of any order above -1, for x ≥ 0.</summary>
    public static double LogBesselI(double order, double x) => LogBesselIOf(order, x).Value;

    public static double LogBesselIDerivativeOrder(double order, double x) => LogBesselIOf(new Dual(order, 1), x).Slope;

    public static double LogBesselIDerivativeX(double order, double x) => LogBesselIOf(order, new Dual(x, 1)).Slope;

    private static Dual LogBesselIOf(Dual order, Dual x)
    {
        if (!(order.Value > -1 && x.Value >= 0))
            return new Dual(double.NaN, double.NaN);
        if (x.Value == 0)
            return order.Value == 0 ? 0 : x.Through(-order.Value * double.PositiveInfinity, order.Value * double.PositiveInfinity);
        if (double.IsInfinity(x.Value) || double.IsInfinity(order.Value))
            return new Dual(x.Value - order.Value, x.Slope);

        double length = double.Hypot(order.Value, x.Value);
        if (length >= Debye.From)
        {
            Dual radius = new(length, order.Value / length * order.Slope + x.Value / length * x.Slope), p = order / radius;
            Dual angle = x.Value < order.Value
                ? Dual.Log(order + radius) - Dual.Log(x)
                : Dual.Log1p(order / x * (1 + order / (radius + x)));
            return radius - order * angle - 0.5 * Dual.Log(radius) - LogSqrtTwoPi + Dual.Log1p(Debye.Correction(p * p, radius));
        }

        Dual term = 1, sum = 0;
        for (int k = 1; !IsNegligible(term, sum); k++)
            sum += term *= 0.25 * x * x / (k * (order + k));
        return order * Dual.Log(0.5 * x) - order.Through(LogGamma(order.Value + 1), Digamma(order.Value + 1)) + Dual.Log1p(sum);
    }

    /// <summary>From orders 0 and 1 up to n, which is stable for Y, and for J below x.</summary>
    private static double Ascend(double current, double next, double n, double x)
    {
        for (int k = 1; k <= n; k++)
            (current, next) = (next, double.IsInfinity(next) ? next : 2 * k / x * next - current);
        return current;
    }

    /// <summary>Miller's method for J of order n, with Neumann's series for Y of orders 0 and 1 (DLMF 3.6 and 10.23).</summary>
    private static (double J, double Y0, double Y1) Descend(double n, double x)
    {
        double reach = Math.Max(n, x), above = 0, current = 1, wanted = 0, norm = 0, even = 0, odd = 0;
        for (int k = (int)(reach + 20 + 14 * Math.Cbrt(reach)); k > 0; k--)
        {
            double below = 2 * k / x * current - above, weight = (k % 4 == 0 ? 2.0 : -2.0) / k;
            wanted = k == n ? current : wanted;
            if (k % 2 == 0)
                (norm, even, odd) = (norm + 2 * current, even + weight * current, odd + weight * (below - above));
            (above, current) = (current, below);
            if (Math.Abs(current) > Huge)
                (above, current, wanted, norm, even, odd) =
                    (above / Huge, current / Huge, wanted / Huge, norm / Huge, even / Huge, odd / Huge);
        }

        norm += current;
        double log = Math.Log(x / 2) + EulerGamma, scale = 2 / Math.PI / norm;
        return ((n == 0 ? current : wanted) / norm, scale * (log * current - 2 * even), scale * (log * above - current / x + odd));
    }

    /// <summary>DLMF 10.17, with the phase expanded so that x is reduced exactly.</summary>
    private static (double J, double Y) Hankel(int order, double x)
    {
        double p = 1, q = 0, term = 1;
        for (int k = 1; Math.Abs(term) > Negligible; k += 2)
        {
            q += term *= (4 * order - (2.0 * k - 1) * (2 * k - 1)) / (8 * k * x);
            p += term *= ((2.0 * k + 1) * (2 * k + 1) - 4 * order) / (8 * (k + 1) * x);
        }

        double sin = Math.Sin(x), cos = Math.Cos(x), scale = 1 / Math.Sqrt(Math.PI) / Math.Sqrt(x);
        (cos, sin) = order == 0 ? (cos + sin, sin - cos) : (sin - cos, -sin - cos);
        return (scale * (p * cos - q * sin), scale * (p * sin + q * cos));
    }

    /// <summary>
    /// exp(x) K of orders 0 and 1, by the trapezoidal rule on ∫ exp(-x cosh t) cosh(νt) dt, which converges geometrically.
    /// </summary>
    private static (double K0, double K1) ScaledBesselK(double x)
    {
        if (x < TinyArgument)
            return (-(Math.Log(x / 2) + EulerGamma) * (1 + x), 1 / x + 1);
        double step = Math.Min(0.2, 0.6 / Math.Sqrt(x)), k0 = 0.5, k1 = 0.5, term = 1;
        for (int i = 1; term > Negligible * k0; i++)
        {
            double half = Math.Sinh(0.5 * i * step), excess = 2 * half * half;
            k0 += term = Math.Exp(-x * excess);
            k1 += term * (1 + excess);
        }

        return (step * k0, step * k1);
    }

    /// <summary>The uniform expansion of I (DLMF 10.41), in powers of 1 / √(ν² + x²) so that it serves small orders too.</summary>
    private static class Debye
    {
        public const double From = 40;

        private const int Terms = 14;

        /// <summary>Row k has the coefficients of Uₖ(p) / pᵏ in powers of p², lowest first.</summary>
        private static readonly double[][] Rows = Build();

        public static Dual Correction(Dual pSquared, Dual radius)
        {
            Dual sum = 0;
            for (int k = Terms; k > 0; k--)
            {
                Dual term = 0;
                for (int j = k; j >= 0; j--)
                    term = term * pSquared + Rows[k][j];
                sum = (sum + term) / radius;
            }

            return sum;
        }

        private static double[][] Build()
        {
            double[][] rows = new double[Terms + 1][];
            rows[0] = [1];
            for (int k = 0; k < Terms; k++)
            {
                rows[k + 1] = new double[k + 2];
                for (int j = 0; j <= k; j++)
                {
                    double power = k + 2 * j;
                    rows[k + 1][j] += rows[k][j] * (power / 2 + 1 / (8 * (power + 1)));
                    rows[k + 1][j + 1] -= rows[k][j] * (power / 2 + 5 / (8 * (power + 3)));
                }
            }

            return rows;
        }
    }
}
