using Catena.Modeling.Ir;
using Catena.Modeling.Library;
using static Catena.Modeling.Emission.LaneMath;

namespace Catena.Modeling.Emission;

/// <summary>
/// Further functions in lanes, for log densities only: their error is below 1e-14, relative to the larger of the result and 1 for the
/// logarithms and to the result for the rest. Each has a domain, outside which the scalar function must be called.
/// </summary>
internal static class LaneSpecial
{
    private const double HalfLogTwoPi = 0.9189385332046728;

    /// <summary>Below this the gamma function is first raised by its recurrence, this many times.</summary>
    private const int StirlingFrom = 8;

    private const double TailScale = 5;

    /// <summary>B₂ₖ / (2k (2k − 1)) and B₂ₖ / 2k, for Bernoulli's numbers.</summary>
    private static readonly double[]
        StirlingSeries = [1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360, 1.0 / 156, -3617.0 / 122400],
        DigammaSeries = [1.0 / 12, -1.0 / 120, 1.0 / 252, -1.0 / 240, 1.0 / 132, -691.0 / 32760, 1.0 / 12, -3617.0 / 8160];

    /// <summary>(x + 5) Φ(−x) exp(x² / 2) for x ≥ 0, in (x − 5) / (x + 5), interpolated at Chebyshev's points to 2e-17.</summary>
    private static readonly double[] TailSeries =
    [
        0.769193049750063, -0.6653825028900568, 0.49530561596998063, -0.31353315667128584, 0.16502036617018967, -0.06911863870695671,
        0.02079506680331947, -0.002993376760347635, -0.0007978694284287862, 0.0005448989774454366, -5.9375585163440916e-05,
        -4.976236467507681e-05, 1.6680843519640492e-05, 3.979457180792049e-06, -2.768861633372941e-06, -3.337060350835977e-07,
        4.334561019475754e-07, 3.87533092243584e-08, -6.740161179772032e-08, -7.068045653980906e-09, 9.268659037027118e-09,
        1.322102962781694e-09, -7.842796363635921e-10, -1.4191921893580604e-10,
    ];

    /// <summary>Where the function's form holds, and code for it; null if it has none. The arguments are used more than once.</summary>
    public static (Lanes Domain, Func<Lanes> Compute)? Of(Primitive function, Lanes[] x) =>
        function == Primitives.Expm1 ? (x[0].EqualTo(x[0]), () => Expm1(x[0]))
        : function == Primitives.Tanh ? (x[0].EqualTo(x[0]), () => Tanh(x[0]))
        : function == Primitives.Pow ? (Within(x[0], 0, double.PositiveInfinity) & Within(x[1], -400, 400), () => Pow(x[0], x[1]))
        : function == Primitives.LogGamma ? (IsShape(x[0]), () => LogGamma(x[0]))
        : function == Primitives.Digamma ? (IsShape(x[0]), () => Digamma(x[0]))
        : function == Primitives.LogBeta ? (IsShape(x[0]) & IsShape(x[1]), () => LogBeta(x[0], x[1]))
        : function == Primitives.NormalCdf ? (Within(x[0], -1e6, 1e6), () => NormalCdf(x[0]))
        : function == Primitives.LogNormalCdf ? (Within(x[0], -1e6, 1e6), () => LogNormalCdf(x[0]))
        : null;

    private static Lanes Within(Lanes x, double low, double high) => x.Writer.Constant(low).Less(x) & x.Less(x.Writer.Constant(high));

    private static Lanes IsShape(Lanes x) => Within(x, 1e-30, 1e15);

    private static Lanes Tanh(Lanes x)
    {
        Lanes fall = Expm1((x.Call("Abs") * -2).Kept()).Kept();
        return (fall / (fall + 2)).Call("Abs") | (x & x.Writer.Constant(-0.0));
    }

    /// <summary>The logarithm and the product are carried in two parts, since exp magnifies their rounding.</summary>
    private static Lanes Pow(Lanes x, Lanes y)
    {
        Lanes ln2 = x.Writer.Constant(Ln2);
        (Lanes e, Lanes f, Lanes small) = ReducedLog(x, null);
        small = small.Kept();
        Lanes high = e.MultiplyAdd(ln2, f + small).Kept(), low = e.MultiplyAdd(ln2, -high) + f + small;
        Lanes product = (y * high).Kept();
        return Exp(product, y.MultiplyAdd(low, y.MultiplyAdd(high, -product)));
    }

    /// <summary>Γ(x) = Γ(z) / divisor, with z large enough for Stirling's series.</summary>
    private static (Lanes Z, Lanes Divisor) Raised(Lanes x)
    {
        LaneWriter w = x.Writer;
        Lanes isSmall = x.Less(w.Constant(StirlingFrom)).Kept(), t = (x * (x + 7)).Kept();

        // (x + k)(x + 7 − k) = t + k (7 − k).
        return (isSmall.Select(x + StirlingFrom, x).Kept(), isSmall.Select(t * (t + 6) * ((t + 10) * (t + 12)), w.Constant(1)).Kept());
    }

    /// <summary>log Γ(z) less (z − ½) log z − z + ½ log 2π.</summary>
    private static Lanes StirlingRest(Lanes z)
    {
        Lanes inverse = (z.Writer.Constant(1) / z).Kept();
        return (Polynomial((inverse * inverse).Kept(), StirlingSeries) * inverse).Kept();
    }

    private static Lanes LogGamma(Lanes x)
    {
        (Lanes z, Lanes divisor) = Raised(x);
        return (z - 0.5).MultiplyAdd(Log(z) - 1, StirlingRest(z) + (HalfLogTwoPi - 0.5) - Log(divisor));
    }

    private static Lanes Digamma(Lanes x)
    {
        LaneWriter w = x.Writer;
        (Lanes z, Lanes divisor) = Raised(x);
        Lanes inverse = (w.Constant(1) / z).Kept(), squared = (inverse * inverse).Kept(), t = (x * (x + 7)).Kept();
        Lanes slope = (t * 2 + 6) * ((t + 10) * (t + 12)) + t * (t + 6) * (t * 2 + 22);
        Lanes steps = ((x * 2 + 7) * slope / divisor) & x.Less(z);
        return Log(z) - Polynomial(squared, DigammaSeries).MultiplyAdd(squared, inverse * 0.5) - steps;
    }

    /// <summary>
    /// The large terms of three Stirling's series are joined first, so nothing cancels when one argument dwarfs the other.
    /// </summary>
    private static Lanes LogBeta(Lanes first, Lanes second)
    {
        Lanes isLess = first.Less(second).Kept();
        Lanes a = isLess.Select(first, second).Kept(), b = isLess.Select(second, first).Kept(), sum = (a + b).Kept();

        // The sum is raised along with b, so that the two still differ by a.
        (Lanes za, Lanes divisorA) = Raised(a);
        (Lanes zb, Lanes divisorB) = Raised(b);
        Lanes zs = (zb + a).Kept(), t = (sum * (sum + 7)).Kept();
        Lanes divisorSum = b.Less(zb).Select(t * (t + 6) * ((t + 10) * (t + 12)), a.Writer.Constant(1));
        Lanes large = a * Log((za / zs).Kept()) - (zb - 0.5) * Log1p((a / zb).Kept()) + (za - a - 0.5) * Log(za) - (za - a);
        return large + HalfLogTwoPi + (StirlingRest(za) + StirlingRest(zb) - StirlingRest(zs))
            + Log((divisorSum / (divisorA * divisorB)).Kept());
    }

    /// <summary>Φ(−|x|) exp(x² / 2), and Φ(−|x|).</summary>
    private static (Lanes Scaled, Lanes Tail) Tails(Lanes x)
    {
        Lanes size = x.Call("Abs").Kept(), inverse = (x.Writer.Constant(1) / (size + TailScale)).Kept();
        Lanes scaled = (Polynomial(((size - TailScale) * inverse).Kept(), TailSeries) * inverse).Kept();
        Lanes exponent = (x * -0.5 * x).Kept();
        return (scaled, (scaled * Exp(exponent, (x * -0.5).MultiplyAdd(x, -exponent))).Kept());
    }

    private static Lanes NormalCdf(Lanes x)
    {
        Lanes tail = Tails(x).Tail;
        return x.Less(x.Writer.Constant(0)).Select(tail, -tail + 1);
    }

    private static Lanes LogNormalCdf(Lanes x)
    {
        (Lanes scaled, Lanes tail) = Tails(x);
        Lanes isLow = x.Less(x.Writer.Constant(0)).Kept(), u = isLow.Select(scaled, -tail + 1).Kept();
        return Log(u, isLow.Select(x * -0.5 * x, -u + 1 - tail));
    }
}
