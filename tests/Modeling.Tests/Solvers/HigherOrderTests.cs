using Catena.Modeling.Models;
using Catena.Modeling.Tests.Compiler;
using Catena.Modeling.Tests.Rows;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Solvers;

public sealed class HigherOrderTests
{
    private const string Part = "real part_lpdf(array[] real y, int from, int to, vector m) { return normal_lupdf(y | m[from:to], 2); }";

    [Theory]
    [InlineData("reduce_sum(part_lupdf, ts, 1, p)", "normal_lpdf(ts | p[1:3], 2)")]
    [InlineData("reduce_sum_static(part_lpdf, to_array_1d(p), 2, p .* p)", "normal_lpdf(p | p .* p, 2)")]
    [InlineData("p[1] + reduce_sum(part_lpdf, x_r, 1, p)", "p[1]")]
    public void AReductionIsTheWholeSum(string reduced, string whole) =>
        Pair.AssertSame(Part, $"target += {reduced};", $"target += {whole};", 1e-13);

    [Fact]
    public void JobsMayReturnDifferentLengths() => Pair.AssertSame(
        "vector job(vector phi, vector theta, array[] real r, array[] int i) { return phi[1:i[1]] * theta[1] * r[1]; }",
        "target += [1, 2, 3, 4] * map_rect(job, p, {p[1:1], p[2:2], p[4:4]}, {{2.0}, {3.0}, {5.0}}, {{3}, {0}, {1}});",
        "target += 2 * p[1] * (p[1] + 2 * p[2] + 3 * p[3]) + 20 * p[4] * p[1];", 1e-13);

    [Theory]
    [InlineData("exp(a * x)", "-p[2], p[4]", "(exp(p[1] * p[4]) - exp(-p[1] * p[2])) / p[1]", true)]
    [InlineData("exp(-a * x)", "p[2], positive_infinity()", "exp(-p[1] * p[2]) / p[1]", true)]
    [InlineData("exp(a * x)", "negative_infinity(), p[2]", "exp(p[1] * p[2]) / p[1]", true)]
    [InlineData("x * x * exp(normal_lpdf(x | a, 1))", "negative_infinity(), positive_infinity()", "1 + square(p[1])", true)]
    [InlineData("exp(-square((x - a) / 0.01))", "0, 1", "0.01 * sqrt(pi()) + 0 * p[1]", true)]
    [InlineData("a * x", "p[2], p[2]", "0 * p[1]", true)]
    [InlineData("exp(x - a) / square(1 + exp(x - a))", "0, positive_infinity()", "inv_logit(p[1])", false)]
    [InlineData("pow(x, a - 1) * exp(-x)", "0, positive_infinity()", "tgamma(p[1])", false)]
    [InlineData("pow(x, a - 1) * pow(x > 0.5 ? xc : 1 - x, -0.9)", "0, 1", "exp(lbeta(p[1], 0.1))", false)]
    [InlineData("a * log(1 - x)", "0, 1", "-p[1]", false)]
    public void IntegralsMatchClosedForms(string integrand, string limits, string exact, bool isSmooth)
    {
        string function = $"real f(real x, real xc, real a) {{ return {integrand}; }}";
        string gauss = isSmooth ? $"integrate_1d_gauss_kronrod(f, {limits}, p[1])" : exact;
        Pair.AssertSame(
            function, $"target += integrate_1d_double_exponential(f, {limits}, p[1]) + {gauss};", $"target += 2 * ({exact});", 1e-8);
    }

    [Fact]
    public void IntegralsNest() => Pair.AssertSame(
        """
        real inner(real y, real xc, array[] real t, array[] real r, array[] int i) { return exp(t[1] * y); }
        real outer(real x, real xc, array[] real t, data array[] real r, array[] int i) { return integrate_1d(inner, 0, x, t, r, i); }
        """,
        "target += integrate_1d(outer, 0, p[2], {p[1]}, x_r, x_i, 1e-8);", "target += (expm1(p[1] * p[2]) / p[1] - p[2]) / p[1];", 1e-8);

    [Theory]
    [InlineData("a / x", "integrate_1d_double_exponential(f, 0, 1, p[1])", "did not reach its tolerance")]
    [InlineData("a / x", "integrate_1d_gauss_kronrod(f, 0, 1, p[1])", "did not reach its tolerance")]
    [InlineData("sqrt(a - x)", "integrate_1d_double_exponential(f, 0, 1, p[1])", "not finite at")]
    [InlineData("a", "integrate_1d_double_exponential_tol(f, 2, 1, 1e-6, 0, 10, p[1])", "the lower limit, 2, must be less")]
    public void AnIntegralThatFailsRejectsThePoint(string integrand, string call, string message) =>
        Pair.AssertRejected($"real f(real x, real xc, real a) {{ return {integrand}; }}", $"target += {call};", message);

    [Theory]
    [InlineData("solve_newton(f, [1, 1]', p, x_r, x_i)")]
    [InlineData("solve_powell_tol(f, [30, 0]', 1e-10, 1e-9, 200, p, x_r, x_i)")]
    [InlineData("algebra_solver(f, p[1:2], p, x_r, x_i, 1e-10, 1e-9, 1e3)")]
    [InlineData("algebra_solver_newton(f, [0, 0]', p, x_r, x_i)")]
    public void ARootHasItsImplicitGradient(string call) => Pair.AssertSame(
        "vector f(vector y, vector p, array[] real r, array[] int i) { return [atan(y[1] - p[1]), y[1] * y[2] - p[2]]'; }",
        $"target += [1, 2] * {call};", "target += p[1] + 2 * p[2] / p[1];", 1e-12);

    [Fact]
    public void ASplitModelMaySolveForOneRowAtATime()
    {
        SplitModel model = new("""
            functions { vector f(vector x, real target_value) { return sinh(x) - target_value; } }
            model { for (n in 1:N) y[n] ~ normal(solve_newton(f, [0]', a * w[n]) + solve_newton(f, [0]', w[n]), s); }
            """, rows: 33);
        using IModelEvaluator evaluator = model.Shard(pageRows: 11).CreateEvaluator(null, default);
        double[] position = TestModel.RandomPoint(evaluator.Dimension, 1);
        SplitModel.AssertClose(model.Ordinary(Enumerable.Range(0, 33), position), SplitModel.At(evaluator, position), "the shard");
    }

    [Fact]
    public void ASplitModelMayNotSolveForAllRowsAtOnce()
    {
        InputException refusal = Assert.Throws<InputException>(() => new SplitModel("""
            functions { vector f(vector x, vector w) { return x - sum(w); } }
            model { a ~ normal(solve_newton(f, [0]', w), s); }
            """, rows: 33).Shard(pageRows: 11));
        Assert.Contains("'solve_newton'", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void NoRootRejectsThePoint() => Pair.AssertRejected(
        "vector f(vector y, real a) { return square(y) + a; }", "target += solve_newton(f, [3]', p[1]);",
            "solve_newton: no root was found");

    [Theory]
    [InlineData("ode_rk45(g, p, 0, ts, 1)[1]", "must name a function of the functions block")]
    [InlineData("ode_rk45(f, p, 0)[1]", "'ode_rk45' does not take 3 arguments")]
    [InlineData("ode_rk45(f, ts, 0, ts, 1)[1]", "'initial_state' of 'ode_rk45' must be vector, not array[] real")]
    [InlineData("ode_rk45(f, p, 0, ts, p)[1]", "needs vector f(real, vector, vector), and no definition fits")]
    [InlineData("ode_rk45(f, p, 0, ts, p[1])[1]", "the argument 'k' of 'f' must be data")]
    [InlineData("ode_rk45(f, p, 0, ts, 1, 1)[1]", "several definitions fit equally well")]
    [InlineData("ode_rk45_tol(f, p, 0, ts, p[1], 1e-6, 10, 1)[1]", "'rel_tol' of 'ode_rk45_tol' must be data")]
    [InlineData("solve_newton(h_rng, p)", "cannot take a function whose name ends in _rng")]
    [InlineData("reduce_sum(f, p, 1)", "slices an array")]
    public void AMisuseIsExplained(string call, string message)
    {
        const string Functions = """
            vector f(real t, vector y, data real k) { return y; }
            vector f(real t, vector y, int a, real b) { return y; }
            vector f(real t, vector y, real a, int b) { return y; }
            vector h_rng(vector y) { return y; }
            """;
        InputException refusal = Assert.Throws<InputException>(() => Pair.Model(Functions, $"target += {call};"));
        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }
}
