using Catena.Modeling.Ir;
using Catena.Modeling.Library;

namespace Catena.Modeling.Emission;

/// <summary>
/// Elementary functions in lanes, within two units in the last place over the whole range, subnormals and infinities included.
/// They use only correctly rounded operations, so every processor gives the same bits.
/// </summary>
internal static class LaneMath
{
    /// <summary>2⁵²: adding it to a small non-negative integer leaves that integer in the low bits.</summary>
    public const double IntegerBias = 4503599627370496;

    /// <summary>Adding and subtracting 1.5 · 2⁵² rounds to the nearest integer.</summary>
    private const double RoundingBias = 1.5 * IntegerBias;

    // ln 2 as the nearest double and the remainder.
    private const double Ln2 = 0.6931471805599453, Ln2Rest = 2.3190468138462996e-17;

    private const long MantissaBits = (1L << 52) - 1;

    /// <summary>The function in lanes; null if it has to be called for one lane at a time. The argument is used more than once.</summary>
    public static Lanes? Apply(Primitive function, Lanes x) =>
        function == Primitives.Exp ? Exp(x)
        : function == Primitives.Log ? Log(x)
        : function == Primitives.Log1p ? Log1p(x)
        : function == Primitives.Sqrt ? x.Call("Sqrt")
        : function == Primitives.Abs ? x.Call("Abs")
        : null;

    /// <summary>exp(x) = 2ᵏ exp(r) with |r| ≤ ½ ln 2, where the Taylor series to degree 13 is good to 5e-18.</summary>
    private static Lanes Exp(Lanes x)
    {
        LaneWriter w = x.Writer;
        Lanes low = w.Constant(-746), high = w.Constant(710);
        x = x.Less(low).Select(low, high.Less(x).Select(high, x)).Kept();
        Lanes k = (x.MultiplyAdd(w.Constant(1 / Ln2), w.Constant(RoundingBias)) - RoundingBias).Kept();
        Lanes r = k.MultiplyAdd(w.Constant(-Ln2Rest), k.MultiplyAdd(w.Constant(-Ln2), x)).Kept();
        double[] coefficients = new double[12];
        double factorial = 1;
        for (int i = 0; i < coefficients.Length; i++)
            coefficients[i] = 1 / (factorial *= i + 2);
        Lanes squared = (r * r).Kept();
        Lanes series = Polynomial(r, squared, coefficients).MultiplyAdd(squared, r) + 1;

        // 2ᵏ is applied in two halves, so that each is a normal number when the result overflows or is subnormal.
        Lanes half = (k.MultiplyAdd(w.Constant(0.5), w.Constant(RoundingBias)) - RoundingBias).Kept();
        return series * PowerOfTwo(half) * PowerOfTwo(k - half);
    }

    private static Lanes Log(Lanes x)
    {
        LaneWriter w = x.Writer;
        Lanes isSubnormal = x.Less(w.Constant(2.2250738585072014e-308)).Kept();
        Lanes log = LogOfNormal(isSubnormal.Select(x * (1L << 54), x), isSubnormal & w.Constant(54), w.Constant(0));
        return WithLimits(x, log);
    }

    /// <summary>log(u) for the rounded u = 1 + x, corrected to first order for the rounding.</summary>
    private static Lanes Log1p(Lanes x)
    {
        Lanes u = (x + 1).Kept();
        return WithLimits(u, LogOfNormal(u, x.Writer.Constant(0), (x - (u - 1)) / u));
    }

    /// <summary>
    /// log(x) − <paramref name="scale"/> ln 2 + <paramref name="correction"/>. With x = 2ᵉ(1 + f), √½ ≤ 1 + f &lt; √2 and
    /// s = f / (2 + f), log(1 + f) = 2 atanh s = f − s(f − R), where R = ⅔s² + ⅖s⁴ + … is good to 1e-18 after ten terms.
    /// </summary>
    private static Lanes LogOfNormal(Lanes x, Lanes scale, Lanes correction)
    {
        LaneWriter w = x.Writer;
        long rootHalf = BitConverter.DoubleToInt64Bits(Math.Sqrt(0.5));
        Lanes shifted = w.AddToBits(x, BitConverter.DoubleToInt64Bits(1) - rootHalf).Kept();
        Lanes e = ((w.Shift(shifted, -52) | w.Constant(IntegerBias)) - (IntegerBias + 1023) - scale).Kept();
        Lanes f = (w.AddToBits(shifted & w.Bits(MantissaBits), rootHalf) - 1).Kept();
        Lanes s = (f / (f + 2)).Kept(), z = (s * s).Kept();
        Lanes series = Polynomial(z, (z * z).Kept(), [.. Enumerable.Range(1, 10).Select(i => 2.0 / (2 * i + 1))]);
        Lanes small = s.MultiplyAdd(series.MultiplyAdd(z, -f), e.MultiplyAdd(w.Constant(Ln2Rest), correction));
        return e.MultiplyAdd(w.Constant(Ln2), f + small);
    }

    /// <summary>The logarithm where x is positive and finite; otherwise −∞ at zero, ∞ at ∞ and NaN for the rest.</summary>
    private static Lanes WithLimits(Lanes x, Lanes log)
    {
        LaneWriter w = x.Writer;
        Lanes zero = w.Constant(0), infinity = w.Constant(double.PositiveInfinity);
        return zero.Less(x).Select(
            x.Less(infinity).Select(log, infinity), x.EqualTo(zero).Select(w.Constant(double.NegativeInfinity), w.Constant(double.NaN)));
    }

    private static Lanes PowerOfTwo(Lanes exponent) => exponent.Writer.Shift(exponent + (IntegerBias + 1023), 52);

    /// <summary>
    /// Σ cᵢxⁱ for an even number of coefficients, by Horner's rule in x², which halves the chain of dependent operations.
    /// </summary>
    private static Lanes Polynomial(Lanes x, Lanes squared, double[] coefficients)
    {
        Lanes Pair(int i) => x.MultiplyAdd(x.Writer.Constant(coefficients[i + 1]), x.Writer.Constant(coefficients[i]));
        Lanes sum = Pair(coefficients.Length - 2);
        for (int i = coefficients.Length - 4; i >= 0; i -= 2)
            sum = sum.MultiplyAdd(squared, Pair(i));
        return sum;
    }
}
