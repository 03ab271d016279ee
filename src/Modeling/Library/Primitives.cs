using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Numerics.Randomness;
using Catena.Numerics.Special;

namespace Catena.Modeling.Library;

/// <summary>What library code is built from, beyond Stan's operators.</summary>
/// <remarks>
/// <list type="bullet">
/// <item><c>raw_exp(x)</c> and the other <c>raw_</c> functions compute a value and pass no gradient on;
/// <c>draw_</c> ones are random.</item>
/// <item><c>with_derivatives(value, x, dx, y, dy, …)</c> is the value, with the given partial derivatives and no others. With the value
/// alone it stops gradients. A partial that is not needed is not computed.</item>
/// <item><c>select(condition, a, b)</c> computes both and needs no branch. Outside <c>with_derivatives</c>, an infinite partial in
/// the one not chosen makes the gradient NaN; <c>if</c> and <c>?:</c> do not have that fault.</item>
/// <item><c>is_constant(x)</c> tells whether the compiler knows the value, and <c>truncate(x)</c> converts to an integer unchecked.</item>
/// </list>
/// </remarks>
internal static class Primitives
{
    private const int MaxDerivatives = 5;

    // These have versions in lanes.
    public static Primitive Exp { get; } = Unary("exp", Math.Exp);

    public static Primitive Log { get; } = Unary("log", Math.Log);

    public static Primitive Log1p { get; } = Unary("log1p", SpecialFunctions.Log1p);

    public static Primitive Sqrt { get; } = Unary("sqrt", Math.Sqrt);

    public static Primitive Abs { get; } = Unary("abs", Math.Abs);

    // These have versions in lanes for log densities.
    public static Primitive Expm1 { get; } = Unary("expm1", SpecialFunctions.Expm1);

    public static Primitive Tanh { get; } = Unary("tanh", Math.Tanh);

    public static Primitive Pow { get; } = Binary("pow", Math.Pow);

    public static Primitive LogGamma { get; } = Unary("lgamma", LogFactorials.LogGamma);

    public static Primitive Digamma { get; } = Unary("digamma", SpecialFunctions.Digamma);

    public static Primitive LogBeta { get; } = Binary("lbeta", SpecialFunctions.LogBeta);

    public static Primitive NormalCdf { get; } = Unary("Phi", SpecialFunctions.NormalCdf);

    public static Primitive LogNormalCdf { get; } = Unary("log_Phi", SpecialFunctions.LogNormalCdf);

    public static IEnumerable<Overload> Overloads()
    {
        StanType real = StanType.Real;
        foreach (Primitive function in All())
        {
            yield return Overload.Exact(function.Name, [.. Enumerable.Repeat(real, function.Arity)], real, call =>
                Operand.Scalar(call.Builder.Apply(function, Values(call))));
        }

        for (int pairs = 0; pairs <= MaxDerivatives; pairs++)
            yield return Overload.Exact("with_derivatives", [.. Enumerable.Repeat(real, 1 + 2 * pairs)], real, call =>
                Operand.Scalar(call.Builder.Pure(Op.Chain, Values(call))));
        foreach (StanType type in new[] { StanType.Int, real })
        {
            yield return Overload.Exact("select", [StanType.Int, type, type], type, call =>
                Operand.Scalar(call.Builder.Select(call.Builder.Convert(call[0].Value, ValueKind.Bool), call[1].Value, call[2].Value)));
        }

        yield return Overload.Exact("is_constant", [real], StanType.Int, call =>
            Operand.Scalar(call.Builder.Int(call[0].Value is Constant ? 1 : 0)));
        yield return Overload.Exact("truncate", [real], StanType.Int, call =>
            Operand.Scalar(call.Builder.Convert(call[0].Value, ValueKind.Int)));
        yield return Number("positive_infinity", double.PositiveInfinity);
        yield return Number("negative_infinity", double.NegativeInfinity);
        yield return Number("not_a_number", double.NaN);
        yield return Overload.Exact("min", [StanType.Int, StanType.Int], StanType.Int, call =>
            Operand.Scalar(call.Builder.Min(call[0].Value, call[1].Value)));
        yield return Overload.Exact("max", [StanType.Int, StanType.Int], StanType.Int, call =>
            Operand.Scalar(call.Builder.Max(call[0].Value, call[1].Value)));
    }

    private static Primitive[] All() =>
    [
        Exp, Log, Log1p, Sqrt, Abs, Expm1, Tanh, Pow, LogGamma, Digamma, LogBeta, NormalCdf, LogNormalCdf,
        Unary("log10", Math.Log10), Unary("log2", Math.Log2), Unary("cbrt", Math.Cbrt),
        Unary("floor", Math.Floor), Unary("ceil", Math.Ceiling), Unary("trunc", Math.Truncate), Binary("fmod", Modulus),
        Binary("hypot", double.Hypot),
        Unary("sin", Math.Sin), Unary("cos", Math.Cos), Unary("tan", Math.Tan),
        Unary("asin", Math.Asin), Unary("acos", Math.Acos), Unary("atan", Math.Atan), Binary("atan2", Math.Atan2),
        Unary("sinh", Math.Sinh), Unary("cosh", Math.Cosh),
        Unary("asinh", Math.Asinh), Unary("acosh", Math.Acosh), Unary("atanh", Math.Atanh),
        Unary("erf", SpecialFunctions.Erf), Unary("erfc", SpecialFunctions.Erfc),
        Unary("inv_Phi", SpecialFunctions.NormalQuantile),
        Unary("tgamma", SpecialFunctions.Gamma),
        Unary("trigamma", SpecialFunctions.Trigamma),
        Unary("tetragamma", SpecialFunctions.Tetragamma),
        Binary("lchoose", SpecialFunctions.LogChoose),
        Binary("gamma_p", SpecialFunctions.GammaP), Binary("gamma_q", SpecialFunctions.GammaQ),
        Binary("gamma_p_da", SpecialFunctions.GammaPDerivativeA),
        Ternary("inc_beta", SpecialFunctions.IncompleteBeta),
        Ternary("inc_beta_da", SpecialFunctions.IncompleteBetaDerivativeA),
        Ternary("inc_beta_db", SpecialFunctions.IncompleteBetaDerivativeB),
        Binary("log_gamma_p", SpecialFunctions.LogGammaP), Binary("log_gamma_p_da", SpecialFunctions.LogGammaPDerivativeA),
        Binary("log_gamma_q", SpecialFunctions.LogGammaQ), Binary("log_gamma_q_da", SpecialFunctions.LogGammaQDerivativeA),
        Ternary("log_beta_tail", SpecialFunctions.LogBetaTail),
        Ternary("log_beta_tail_da", SpecialFunctions.LogBetaTailDerivativeA),
        Ternary("log_beta_tail_db", SpecialFunctions.LogBetaTailDerivativeB),
        Unary("inv_log_Phi", SpecialFunctions.NormalQuantileOfLog), Ternary("beta_log_odds", SpecialFunctions.BetaQuantileLogOdds),
        Unary("lambert_w0", SpecialFunctions.LambertW0), Unary("lambert_wm1", SpecialFunctions.LambertWMinus1),
        Binary("owens_t", SpecialFunctions.OwensT), Binary("ldexp", TimesPowerOfTwo),
        Binary("rising", SpecialFunctions.RisingFactorial), Binary("rising_dx", SpecialFunctions.RisingFactorialDerivative),
        Binary("log_rising", SpecialFunctions.LogRisingFactorial),
        Binary("bessel_j", SpecialFunctions.BesselJ), Binary("bessel_y", SpecialFunctions.BesselY),
        Binary("bessel_i", SpecialFunctions.BesselI), Binary("bessel_k", SpecialFunctions.BesselK),
        Binary("log_bessel_i", SpecialFunctions.LogBesselI),
        Binary("log_bessel_i_dv", SpecialFunctions.LogBesselIDerivativeOrder),
        Binary("log_bessel_i_dx", SpecialFunctions.LogBesselIDerivativeX),
        new("draw_uniform", new Primitive.Draw0(Uniform)), new("draw_normal", new Primitive.Draw0(Normal)),
        new("draw_gamma", new Primitive.Draw1(Variates.Gamma)), new("draw_poisson", new Primitive.Draw1(Variates.Poisson)),
        new("draw_binomial", new Primitive.Draw2(Variates.Binomial)),
    ];

    private static Primitive Unary(string name, Func<double, double> function) => new($"raw_{name}", function);

    private static Primitive Binary(string name, Func<double, double, double> function) => new($"raw_{name}", function);

    private static Primitive Ternary(string name, Func<double, double, double, double> function) => new($"raw_{name}", function);

    private static Overload Number(string name, double value) =>
        Overload.Exact(name, [], StanType.Real, call => Operand.Scalar(call.Builder.Real(value)));

    private static Node[] Values(Invocation call) => Array.ConvertAll(call.Arguments, argument => argument.Value);

    private static double Modulus(double x, double y) => x % y;

    private static double TimesPowerOfTwo(double x, double power) => Math.ScaleB(x, (int)power);

    private static double Uniform(ref Rng rng) => rng.NextUniform();

    private static double Normal(ref Rng rng) => rng.NextNormal();
}
