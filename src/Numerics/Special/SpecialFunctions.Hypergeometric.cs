namespace Catena.Numerics.Special;

// Rising factorials, and the series that are made of them.
internal static partial class SpecialFunctions
{
    /// <summary>A series whose largest term exceeds both 1 and its sum by this factor has lost too many digits to be reported.</summary>
    private const double MostCancellation = 1e9;

    /// <summary>x (x + 1) ... (x + n - 1), for a whole n ≥ 0.</summary>
    public static double RisingFactorial(double x, double n) => Rising(x, n).Value;

    public static double RisingFactorialDerivative(double x, double n) => Rising(x, n).Slope;

    /// <summary>log Γ(x + n) - log Γ(x), without their cancellation when x is large.</summary>
    public static double LogRisingFactorial(double x, double n) =>
        n == 0 ? 0
        : n > 0 && x > 0 ? LogGamma(n) - LogBeta(x, n)
        : n < 0 && x + n > 0 ? LogBeta(x + n, -n) - LogGamma(-n)
        : LogGamma(x + n) - LogGamma(x);

    /// <summary>
    /// The generalised hypergeometric function; NaN where its series diverges, cancels too heavily or needs over a million terms.
    /// ₁F₀ and ₂F₁ are continued to all z below 1. The slope is along whichever direction the parameters' slopes give.
    /// </summary>
    public static Dual Hypergeometric(ReadOnlySpan<Dual> a, ReadOnlySpan<Dual> b, double z)
    {
        bool ends = z == 0;
        foreach (Dual each in a)
            ends |= each is { Value: <= 0, Slope: 0 } && double.IsInteger(each.Value);
        if (ends)
            return HypergeometricSeries(a, b, z);
        return (a.Length, b.Length) switch
        {
            (0, 0) => Math.Exp(z),
            (1, 0) when z < 1 => Dual.Exp(-a[0] * Log1p(-z)),
            (1, 1) when z < 0 => Math.Exp(z) * HypergeometricSeries([b[0] - a[0]], b, -z),
            (2, 1) when z < 0 => Pfaff(a[0], a[1], b[0], z),
            (2, 1) when z < 1 => Gauss(a[0], a[1], b[0], z, 1 - z),
            var (p, q) when p <= q || (p == q + 1 && Math.Abs(z) < 1) => HypergeometricSeries(a, b, z),
            var (p, q) when p == q + 1 && Math.Abs(z) == 1 => HypergeometricOnCircle(a, b, z),
            _ => Tail.Undefined.Log,
        };
    }

    private static Dual Rising(double x, double n)
    {
        // The slope overflows within a few hundred factors, even if one of them is zero.
        Dual product = 1;
        int k = 0;
        for (; k < n && double.IsFinite(product.Value) && (product.Value != 0 || double.IsFinite(product.Slope)); k++)
            product *= new Dual(x + k, 1);
        if (x <= 0 && x + n > 0 && double.IsInteger(x))
            return product with { Value = 0 };
        return double.IsOddInteger(Math.Clamp(Math.Ceiling(-x), k, n) - k) ? -product : product;
    }

    /// <summary>
    /// The term after term n, given that term. Once a numerator has ended the series, a pole in a denominator is harmless.
    /// </summary>
    private static Dual NextTerm(Dual term, ReadOnlySpan<Dual> a, ReadOnlySpan<Dual> b, double z, int n)
    {
        Dual above = z, below = n + 1;
        foreach (Dual each in a)
            above *= each + n;
        foreach (Dual each in b)
            below *= each + n;
        return above == default ? above : term * (above / below);
    }

    private static Dual HypergeometricSeries(ReadOnlySpan<Dual> a, ReadOnlySpan<Dual> b, double z)
    {
        // A tiny term is not the end while a parameter has yet to pass zero, or while the terms grow.
        double fewest = 0, largest = 1, previous = 1;
        foreach (Dual each in a)
            fewest = Math.Max(fewest, 3 - each.Value);
        foreach (Dual each in b)
            fewest = Math.Max(fewest, 3 - each.Value);
        Dual term = 1, sum = 1;
        for (int n = 0; term != default && (n < fewest || Math.Abs(term.Value) > previous || !IsNegligible(term, sum)); n++)
        {
            if (n == MostTerms)
                return Tail.Undefined.Log;
            previous = Math.Abs(term.Value);
            sum += term = NextTerm(term, a, b, z, n);
            largest = Math.Max(largest, Math.Abs(term.Value));
        }

        return double.IsFinite(largest) && largest <= MostCancellation * Math.Max(1, Math.Abs(sum.Value)) ? sum : Tail.Undefined.Log;
    }

    /// <summary>At z = ±1 the remainder falls only as a known power of the number of terms, so Richardson's method removes it.</summary>
    private static Dual HypergeometricOnCircle(ReadOnlySpan<Dual> a, ReadOnlySpan<Dual> b, double z)
    {
        Dual power = z < 0 ? 1 : 0, term = 1, sum = 0;
        double squares = 0;
        foreach (Dual each in a)
            (power, squares) = (power - each, squares + each.Value * each.Value);
        foreach (Dual each in b)
            (power, squares) = (power + each, squares + each.Value * each.Value);
        if (!(power.Value > 0))
            return Tail.Undefined.Log;
        if (power.Value > 20)
            return HypergeometricSeries(a, b, z);

        Span<Dual> sums = stackalloc Dual[7];
        for (int level = 0, n = 0, count = 2 * (int)Math.Min(16 + squares, 1e4); level < sums.Length; level++, count *= 2)
        {
            for (; n < count; n++)
                (sum, term) = (sum + term, NextTerm(term, a, b, z, n));
            sums[level] = sum;
        }

        for (int left = sums.Length - 1; left > 0; left--, power += 1)
        {
            for (int i = 0; i < left; i++)
                sums[i] = sums[i + 1] + (sums[i + 1] - sums[i]) / Dual.Expm1(power * Math.Log(2));
        }

        return sums[0];
    }

    /// <summary>Maps a negative z into (0, 1), by whichever of the two forms has the fewer alternating terms.</summary>
    private static Dual Pfaff(Dual a, Dual b, Dual c, double z)
    {
        if (Math.Min(a.Value, c.Value - b.Value) < Math.Min(b.Value, c.Value - a.Value))
            (a, b) = (b, a);
        return Dual.Exp(-a * Log1p(-z)) * Gauss(a, c - b, c, z / (z - 1), 1 / (1 - z));
    }

    /// <summary>
    /// ₂F₁ for z in (0, 1), with rest = 1 - z. Near 1 it follows the differential equation by Taylor steps that each halve the
    /// distance, which unlike the connection formulas has no special case where c - a - b is whole.
    /// </summary>
    private static Dual Gauss(Dual a, Dual b, Dual c, double z, double rest)
    {
        double y = 0.125;
        if (rest >= y / 2 || c.Value - a.Value - b.Value > 20)
            return HypergeometricSeries([a, b], [c], z);
        Dual value = HypergeometricSeries([a, b], [c], 1 - y), slope = a * b / c * HypergeometricSeries([a + 1, b + 1], [c + 1], 1 - y);
        while (y > rest)
        {
            double next = Math.Max(y / 2, rest), step = y - next;
            Dual before = value, term = slope * step, weighted = term;
            value += term;
            for (int n = 0; n < MostTerms && !(IsNegligible(before, value) && IsNegligible(n * term, weighted)); n++)
            {
                Dual drift = (2 * y - 1) * n + (c - a - b - 1) + (a + b + 1) * y;
                (before, term) = (term, ((a + n) * (b + n) * step / (n + 1) * before - drift * term) * (step / y / ((1 - y) * (n + 2))));
                (value, weighted) = (value + term, weighted + (n + 2) * term);
            }

            (slope, y) = (weighted / step, next);
        }

        return value;
    }
}
