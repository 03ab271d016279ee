using Catena.Modeling.Ir;
using Catena.Modeling.Library;

namespace Catena.Modeling.Emission;

/// <summary>
/// Elementary functions in lanes, within two units in the last place over the whole range, subnormals and infinities included.
/// They use only correctly rounded operations, and an AVX-512 instruction only in place of steps with the same result, so every
/// processor gives the same bits. The polynomials interpolate at Chebyshev's points. Arguments are used more than once.
/// </summary>
internal static class LaneMath
{
    /// <summary>2⁵²: adding it to a small non-negative integer leaves that integer in the low bits.</summary>
    public const double IntegerBias = 4503599627370496;

    // ln 2 as the nearest double and the remainder.
    public const double Ln2 = 0.6931471805599453, Ln2Rest = 2.3190468138462996e-17;

    /// <summary>Adding and subtracting 1.5 · 2⁵² rounds to the nearest integer.</summary>
    private const double RoundingBias = 1.5 * IntegerBias;

    private const long MantissaBits = (1L << 52) - 1;

    /// <summary>Asks <c>vgetmantpd</c> for a result from 1 to 2, and for NaN if the number is negative.</summary>
    private const byte PositiveMantissa = 0b1100;

    /// <summary>(exp(r) − 1 − r) / r² for |r| ≤ ½ ln 2, which gives exp(r) to 1.3e-17.</summary>
    private static readonly double[] ExpSeries =
    [
        0.5000000000000001, 0.16666666666666669, 0.04166666666662413, 0.008333333333330062, 0.0013888888917213717,
        0.00019841269863053618, 2.4801521295954376e-05, 2.7557268459997064e-06, 2.7620088445409746e-07, 2.510038549551032e-08,
    ];

    /// <summary>(2 atanh(s) / s − 2) / s² in s², for |s| ≤ 0.172, which gives the logarithm to 5e-18 of itself.</summary>
    private static readonly double[] LogSeries =
    [
        0.666666666666667, 0.39999999999899444, 0.2857142862600327, 0.22222211130259878, 0.18182889455674947, 0.15331710618210773,
        0.14616585424888623,
    ];

    public static bool Has(Primitive function) => function == Primitives.Exp || function == Primitives.Log || function == Primitives.Log1p
        || function == Primitives.Sqrt || function == Primitives.Abs;

    /// <summary>The function in lanes; null if it has no such form.</summary>
    public static Lanes? Apply(Primitive function, Lanes x) =>
        function == Primitives.Exp ? Exp(x)
        : function == Primitives.Log ? Log(x)
        : function == Primitives.Log1p ? Log1p(x)
        : function == Primitives.Sqrt ? x.Call("Sqrt")
        : function == Primitives.Abs ? x.Call("Abs")
        : null;

    /// <summary>exp(x + <paramref name="rest"/>), for a rest that is about the rounding error of x.</summary>
    public static Lanes Exp(Lanes x, Lanes? rest = null)
    {
        (Lanes k, Lanes excess) = ReducedExp(x, rest);
        return Scale(excess + 1, k);
    }

    /// <summary>Within five units in the last place.</summary>
    public static Lanes Expm1(Lanes x)
    {
        (Lanes k, Lanes excess) = ReducedExp(x, null);
        excess = excess.Kept();
        return k.EqualTo(x.Writer.Constant(0)).Select(excess, Scale(excess + 1, k) - 1);
    }

    /// <summary>log(x) + <paramref name="correction"/>, which is added before the last rounding.</summary>
    public static Lanes Log(Lanes x, Lanes? correction = null)
    {
        (Lanes e, Lanes f, Lanes small) = ReducedLog(x, correction);
        return e.MultiplyAdd(x.Writer.Constant(Ln2), f + small);
    }

    /// <summary>log(u) for the rounded u = 1 + x, corrected to first order for the rounding.</summary>
    public static Lanes Log1p(Lanes x)
    {
        Lanes u = (x + 1).Kept(), correction = ((x - (u - 1)) / u).Kept();
        return Log(u, correction & correction.EqualTo(correction));
    }

    /// <summary>
    /// log(x) as e ln 2 + f + a small part. With x = 2ᵉ(1 + f), √½ ≤ 1 + f &lt; √2 and s = f / (2 + f), log(1 + f) = 2 atanh s.
    /// </summary>
    public static (Lanes Exponent, Lanes Fraction, Lanes Small) ReducedLog(Lanes x, Lanes? correction)
    {
        LaneWriter w = x.Writer;
        (Lanes mantissa, Lanes e) = Split(x, Math.Sqrt(0.5));
        Lanes f = (mantissa - 1).Kept(), s = (f / (mantissa + 1)).Kept(), z = (s * s).Kept();
        Lanes least = correction is null ? e * Ln2Rest : e.MultiplyAdd(w.Constant(Ln2Rest), correction);
        return (e, f, s.MultiplyAdd(Polynomial(z, LogSeries).MultiplyAdd(z, -f), least));
    }

    /// <summary>
    /// x = 2ᵉ m, with m from <paramref name="least"/>, which is above ½ and at most 1, to just under twice that. Unless x is positive and
    /// finite, m means nothing and e is the logarithm: −∞, ∞ or NaN. Where <paramref name="isOrdinary"/>, x is known to be a normal number.
    /// </summary>
    public static (Lanes Mantissa, Lanes Exponent) Split(Lanes x, double least, bool isOrdinary = false)
    {
        LaneWriter w = x.Writer;
        if (w.Api.IsAvx512)
        {
            Lanes m = w.Native("GetMantissa", [x], PositiveMantissa).Kept(), power = w.Native("GetExponent", [x]).Kept();
            if (least == 1)
                return (m, power);
            return (m.Less(w.Constant(2 * least)).Select(m, m * 0.5).Kept(), m.Less(w.Constant(2 * least)).Select(power, power + 1).Kept());
        }

        if (isOrdinary)
            return SplitBits(x, least);
        LaneVariable mantissa = w.Variable(x), exponent = w.Variable(x);
        Lanes zero = w.Constant(0), infinity = w.Constant(double.PositiveInfinity), smallest = w.Constant(2.2250738585072014e-308);
        w.IfAll(smallest.LessOrEqual(x) & x.Less(infinity), () => Set(SplitBits(x, least)), () =>
        {
            // A truth value is a NaN.
            Lanes isSubnormal = x.Less(smallest).Kept(), limit = x.EqualTo(zero).Select(-infinity, x | x.Less(zero));
            (Lanes m, Lanes e) = SplitBits(isSubnormal.Select(x * (1L << 54), x), least);
            Set((m, (zero.Less(x) & x.Less(infinity)).Select(e - (isSubnormal & w.Constant(54)), limit)));
        });
        return (mantissa.Value, exponent.Value);

        void Set((Lanes Mantissa, Lanes Exponent) parts)
        {
            mantissa.Set(parts.Mantissa);
            exponent.Set(parts.Exponent);
        }
    }

    /// <summary>Σ cᵢxⁱ by Estrin's scheme, whose chain of dependent operations is short.</summary>
    public static Lanes Polynomial(Lanes x, double[] coefficients)
    {
        Lanes[] terms = Array.ConvertAll(coefficients, x.Writer.Constant);
        for (Lanes power = x; terms.Length > 1; power = terms.Length > 1 ? (power * power).Kept() : power)
            terms = [.. terms.Chunk(2).Select(pair => pair.Length == 1 ? pair[0] : pair[1].MultiplyAdd(power, pair[0]))];
        return terms[0];
    }

    private static (Lanes Mantissa, Lanes Exponent) SplitBits(Lanes x, double least)
    {
        LaneWriter w = x.Writer;
        long bits = BitConverter.DoubleToInt64Bits(least);
        Lanes shifted = (least == 1 ? x : w.AddToBits(x, BitConverter.DoubleToInt64Bits(1) - bits)).Kept();
        return (w.AddToBits(shifted & w.Bits(MantissaBits), bits),
            (w.Shift(shifted, -52) | w.Constant(IntegerBias)) - (IntegerBias + 1023));
    }

    /// <summary>exp(x) = 2ᵏ (1 + excess).</summary>
    private static (Lanes Power, Lanes Excess) ReducedExp(Lanes x, Lanes? rest)
    {
        LaneWriter w = x.Writer;
        x = w.Clamp(x, -746, 710).Kept();
        Lanes k = (x.MultiplyAdd(w.Constant(1 / Ln2), w.Constant(RoundingBias)) - RoundingBias).Kept();
        Lanes r = k.MultiplyAdd(w.Constant(-Ln2Rest), k.MultiplyAdd(w.Constant(-Ln2), x));
        r = (rest is null ? r : r + rest).Kept();
        return (k, Polynomial(r, ExpSeries).MultiplyAdd(r * r, r));
    }

    /// <summary>x 2ᵏ, rounded once. In two halves, each power is a normal number even when the result overflows or is subnormal.</summary>
    private static Lanes Scale(Lanes x, Lanes k)
    {
        LaneWriter w = x.Writer;
        if (w.Api.IsAvx512)
            return w.Native("Scale", [x, k]);
        Lanes half = (k.MultiplyAdd(w.Constant(0.5), w.Constant(RoundingBias)) - RoundingBias).Kept();
        return x * PowerOfTwo(half) * PowerOfTwo(k - half);
    }

    private static Lanes PowerOfTwo(Lanes exponent) => exponent.Writer.Shift(exponent + (IntegerBias + 1023), 52);
}
