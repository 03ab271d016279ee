using Catena.Modeling.Models;
using Catena.Modeling.Tests.Compiler;

namespace Catena.Modeling.Tests.Solvers;

public sealed class OdeTests
{
    private const string Spring = "vector f(real t, vector y, real w) { return [y[2], -w * w * y[1]]'; }";
    private const string Decay = "vector f(real t, vector y, real k) { return -k * y; }";

    [Theory]
    [InlineData("ode_rk45", "", 1e-4)]
    [InlineData("ode_ckrk_tol", "1e-10, 1e-10, 10000,", 1e-8)]
    [InlineData("ode_adams", "", 1e-8)]
    [InlineData("ode_bdf", "", 1e-6)]
    [InlineData("ode_adjoint_tol_ctl", "1e-10, [1e-10, 1e-9]', 1e-6, [1, 1]', 1e-6, 1e-6, 10000, 100, 1, 2, 2,", 1e-6)]
    public void AnOscillatorHasItsSensitivitiesToStateTimesAndParameters(string solver, string controls, double tolerance) =>
        Pair.AssertSame(
        Spring,
        $"array[3] vector[2] y = {solver}(f, [p[1], 0]', p[3], {{1, p[4], 4}}, {controls} p[2]); target += y[1, 1] + y[2, 1] + y[3, 2];",
        "target += p[1] * (cos(p[2] * (1 - p[3])) + cos(p[2] * (p[4] - p[3])) - p[2] * sin(p[2] * (4 - p[3])));", tolerance);

    [Theory]
    [InlineData("integrate_ode", "", 1e-5)]
    [InlineData("integrate_ode_rk45", ", 1e-9, 1e-9, 1e4", 1e-8)]
    [InlineData("integrate_ode_adams", "", 1e-8)]
    [InlineData("integrate_ode_bdf", "", 1e-7)]
    public void TheOldFormsTakeArrays(string solver, string controls, double tolerance) => Pair.AssertSame(
        "array[] real f(real t, array[] real y, array[] real k, array[] real r, array[] int i) { return {-k[i[1]] * r[1] * y[1]}; }",
        $"target += {solver}(f, {{2}}, 0, ts, {{p[1], p[2]}}, {{0.5}}, {{2}}{controls})[:, 1];",
        "target += 2 * exp(-0.5 * p[2] * to_vector(ts));", tolerance);

    [Theory]
    [InlineData("ode_rk45", 1e-4)]
    [InlineData("ode_bdf", 1e-6)]
    public void AStateAtRestStillHasAccurateSensitivities(string solver, double tolerance)
    {
        using TestModel model = Pair.Model(
            "vector f(real t, vector y, real a) { return a * cos(9 * t) - 5 * y; }", $"target += {solver}(f, [0]', 0, ts, p[1])[3, 1];");
        TestModel.AssertClose(
            (5 * Math.Cos(36) + 9 * Math.Sin(36) - 5 * Math.Exp(-20)) / 106, model.Evaluate(0, 0, 0, 0).Gradient[0], tolerance);
    }

    /// <summary>Up to 16 equations are differentiated in one procedure, unless they print or index by time; more, row by row.</summary>
    [Theory]
    [InlineData("ode_rk45_tol", 3, "")]
    [InlineData("ode_rk45_tol", 12, "")]
    [InlineData("ode_bdf_tol", 12, "")]
    [InlineData("ode_rk45_tol", 17, "")]
    [InlineData("ode_rk45_tol", 3, "if (t < 0) print(t);")]
    [InlineData("ode_rk45_tol", 3, "d[1] = -k[t < 0 ? 2 : 1] * y[1];")]
    public void AChainOfCompartmentsFillsAsPoissonSays(string solver, int n, string extra) => Pair.AssertSame(
        $"vector f(real t, vector y, vector k) {{ vector[rows(y)] d = -k[1] * y; "
            + $"for (i in 2:rows(y)) d[i] += k[1] * y[i - 1]; {extra} return d; }}",
        $"target += dot_self({solver}(f, p[2] * one_hot_vector({n}, 1), 0, {{4}}, 1e-11, 1e-11, 10000, p)[1]);",
        $"for (i in 1:{n}) target += square(p[2] * exp(poisson_lpmf(i - 1 | 4 * p[1])));", 1e-7);

    // Robertson's reactions at time 40, and van der Pol's oscillator with a stiffness of 1e6 at time 2.
    [Theory]
    [InlineData("ode_bdf_tol(robertson, [1, 0, 0]', 0, {40}, 1e-10, 1e-14, 3000, p)", 0.7158270687)]
    [InlineData("ode_adams(robertson, [1, 0, 0]', 0, {40}, p)", 0.7158270687)]
    [InlineData("ode_bdf_tol(pol, [2, 0]', 0, {2}, 1e-11, 1e-11, 30000, p[1])", 1.7061677322)]
    public void StiffEquationsTakeFewSteps(string call, double expected)
    {
        using TestModel model = Pair.Model("""
            vector robertson(real t, vector y, vector p) {
              real a = 0.04 * p[1] * y[1], b = 1e4 * p[2] * y[2] * y[3], c = 3e7 * p[3] * square(y[2]);
              return [b - a, a - b - c, c]';
            }
            vector pol(real t, vector y, real k) { return [y[2], 1e6 * ((1 - square(y[1])) * y[2] - k * y[1])]'; }
            """, $"target += {call}[1, 1];");
        (double value, double[] gradient) = model.Evaluate(1, 1, 1, 1);
        TestModel.AssertClose(expected, value, 1e-6, model.Evaluator.LastRejection);
        double difference = (model.Evaluator.LogDensity([1.001, 1, 1, 1]) - model.Evaluator.LogDensity([0.999, 1, 1, 1])) / 0.002;
        TestModel.AssertClose(difference, gradient[0], 1e-3);
    }

    [Theory]
    [InlineData("ode_rk45", 1e-3)]
    [InlineData("ode_bdf", 1e-6)]
    public void AnInfusionMayStartLate(string solver, double tolerance) => Pair.AssertSame(
        "vector f(real t, vector y, real k) { return (t > 1000 ? 1e4 : 0) - k * y; }",
        $"target += {solver}(f, [0]', 0, {{1001}}, p[1])[1];", "target += 1e4 * -expm1(-p[1]) / p[1];", tolerance);

    [Fact]
    public void SolutionsChainInALoopWithSizesThatVary() => Pair.AssertSame(
        "vector f(real t, vector y, vector k, array[] real r) { return -sum(k) * sum(r) * y; }",
        """
        vector[2] y = [1, 2]';
        int i = 0;
        while (i < 3) { i += 1; y = ode_adams(f, y, 0, ts[1:i], p[1:i] / 50, ts[1:i])[i]; }
        target += log(y);
        """,
        "target += log(2); for (i in 1:3) target += -2 * sum(p[1:i]) / 50 * sum(ts[1:i]) * ts[i];", 1e-8);

    [Fact]
    public void TheFunctionMayRecurseAndCallAnotherSolver() => Pair.AssertSame(
        """
        real power(real x, int n) { return n == 0 ? 1 : x * power(x, n - 1); }
        vector g(vector z, vector y) { return exp(z) - y; }
        vector f(real t, vector y, real k) { return -power(k, 2) * exp(solve_newton(g, [0]', y)); }
        """,
        "target += ode_adams(f, [p[2]]', 0, ts, p[1])[2];", "target += p[2] * exp(-2.5 * square(p[1]));", 1e-8);

    [Fact]
    public void ARecursiveFunctionMayCallASolver() => Pair.AssertSame(
        Decay + "vector after(vector y, real k, int n) { return n == 0 ? y : after(ode_adams(f, y, 0, {1}, k)[1], k, n - 1); }",
        "for (i in 1:3) target += after(p[1:2], p[i], i);", "for (i in 1:3) target += p[1:2] * exp(-i * p[i]);", 1e-8);

    [Theory]
    [InlineData("ode_adams")]
    [InlineData("ode_bdf")]
    public void AChainOfDecaysHasItsClosedFormAtAnyRates(string solver)
    {
        using TestModel model = Pair.Model(
            "vector f(real t, vector y, vector k) { vector[2] flow = exp(k) .* y; return [-flow[1], flow[1] - flow[2]]'; }",
            $"target += {solver}(f, p[3:4], 0, ts, 6 * p[1:2])[1, 2];");
        using TestModel exact = Pair.Model(
            "", "real a = exp(6 * p[1]), b = exp(6 * p[2]); target += p[4] * exp(-b) + p[3] * a * (exp(-a) - exp(-b)) / (b - a);");
        for (int seed = 0; seed < 30; seed++)
        {
            double[] point = TestModel.RandomPoint(4, seed, radius: 2);
            ((double wanted, double[] slopes), (double value, double[] gradient)) = (exact.Evaluate(point), model.Evaluate(point));
            foreach ((double expected, double actual) in slopes.Append(wanted).Zip(gradient.Append(value)))
                TestModel.AssertClose(expected, actual, 1e-7, $"seed {seed}");
        }
    }

    [Fact]
    public void ArgumentsWhoseElementsCancelStillVary() => Pair.AssertSame(
        "vector f(real t, vector y, array[] real k) { return k[2] * y; }",
        "target += ode_adams(f, [p[2], -p[2]]', 0, ts, {p[1], -p[1]})[1, 1];", "target += p[2] * exp(-p[1]);", 1e-8);

    [Fact]
    public void ALargeLinearSystemDecaysAlongItsEigenvector() => Pair.AssertSame(
        "vector f(real t, vector y, matrix A, real k) { return k * (A * y); }",
        """
        matrix[40, 40] A;
        for (i in 1:40) for (j in 1:40) A[i, j] = (abs(i - j) == 1) - 2 * (i == j);
        target += ode_bdf(f, sin(cumulative_sum(rep_vector(1, 40)) * pi() / 41), 0, ts, A, 100 * p[1])[1, 20];
        """,
        "target += sin(20 * pi() / 41) * exp(200 * p[1] * (cos(pi() / 41) - 1));", 1e-7);

    [Fact]
    public void ImplicitEquationsKeepTheirConstraint() => Pair.AssertSame(
        "vector f(real t, vector y, vector d, real k, real c) { return [d[1] + k * y[1], y[2] - c * square(y[1])]'; }",
        "target += dae(f, [p[3], p[2] * square(p[3])]', [-p[1] * p[3], -2 * p[1] * p[2] * square(p[3])]', 0, ts, p[1], p[2])[1];",
        "target += p[3] * exp(-p[1]) + p[2] * square(p[3] * exp(-p[1]));", 1e-7);

    [Fact]
    public void AnAlgebraicUnknownMayStartAtRestWhileItsSensitivityDoesNot() => Pair.AssertSame(
        "vector f(real t, vector y, vector d, real c) { return [d[1] - y[2], y[2] - c * cos(t)]'; }",
        "target += dae_tol(f, [0, 0]', [0, 0]', 0, ts, 1e-9, 1e-9, 1000, p[1] - p[2] * 7 / 13)[3];",
        "target += (p[1] - p[2] * 7 / 13) * (sin(4) + cos(4));", 1e-6);

    [Fact]
    public void DataAndDrawsAreSolvedForToo()
    {
        using TestModel model = new($$"""
            functions { {{Decay}} }
            transformed data { real k = 0.5; real once = ode_bdf(f, [1]', 0, {2}, k)[1, 1]; }
            parameters { real a; }
            generated quantities { real twice = ode_bdf(f, [once]', 0, {2}, a)[1, 1]; }
            """);
        TestModel.AssertClose(Math.Exp(-1.5), model.Draw(0.25)["twice"][0], 1e-8);
    }

    [Theory]
    [InlineData("square(y)", "ode_rk45(f, [1]', 0, ts, p[1])", "ode_rk45: the step size vanished at time 1")]
    [InlineData("square(y)", "ode_bdf(f, [1]', 0, ts, p[1])", "ode_bdf: the step size vanished at time 1")]
    [InlineData("y * (t > 2 ? not_a_number() : k)", "ode_adams(f, [1]', 0, ts, p[1])", "vanished at time 2")]
    [InlineData("-1e6 * y", "ode_rk45_tol(f, [1]', 0, ts, 1e-6, 1e-6, 50, p[1])", "more than max_num_steps")]
    [InlineData("y", "ode_bdf_tol(f, [1]', 0, ts, 1e-9, 1e-9, 5, p[1])", "more than max_num_steps")]
    [InlineData("y * log1p(t > 2 ? -2 : k)", "ode_rk45(f, [1]', 0, ts, p[1])", "log1p: the argument must be")]
    [InlineData("y", "ode_rk45(f, [1]', p[2], ts, p[1])", "the first output time, 1, must be later")]
    [InlineData("y", "ode_rk45(f, [1]', 0, {2, 1}, p[1])", "must be in order")]
    [InlineData("y", "ode_rk45(f, [1]', 0, ts, p[1] / 0)", "the parameters must be finite")]
    [InlineData("y", "ode_rk45_tol(f, [1]', 0, ts, 0, 1e-6, 50, p[1])", "a tolerance must be positive")]
    public void AFailureRejectsThePoint(string slope, string call, string message) =>
        Pair.AssertRejected($"vector f(real t, vector y, real k) {{ return {slope}; }}", $"target += {call}[1];", message);

    [Theory]
    [InlineData("k * y * y[9]", "the index 9 is out of range")]
    [InlineData("[1, k]'", "'f' returns 2 values, but there are 1 unknowns")]
    [InlineData("ode_rk45(f, y, 0, {1}, k)[1]", "does a recursion never end?")]
    public void AFaultInTheFunctionStopsTheRun(string slope, string message)
    {
        using TestModel model =
            Pair.Model($"vector f(real t, vector y, real k) {{ return {slope}; }}", "target += ode_rk45(f, [1]', 0, ts, p[1])[1];");
        Assert.Contains(message, Assert.Throws<ModelException>(() => model.Evaluate(Pair.Point)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(9)]
    [InlineData(-9)]
    public void AnIndexOutOfRangeThatIsNeverReachedDoesNoHarm(int index)
    {
        using TestModel model = new($$"""
            functions { vector f(real t, vector y, real k) { vector[1] d = -k * y; if (t > 50) d[1] += y[{{index}}]; return d; } }
            parameters { real k; }
            model { target += ode_rk45(f, [1]', 0, {1}, k)[1, 1]; }
            """);
        TestModel.AssertClose(-Math.Exp(-0.3), model.Evaluate(0.3).Gradient[0], 1e-6);
    }

    [Fact]
    public void ASolutionCanBeCancelled()
    {
        using CancellationTokenSource source = new();
        using TestModel model = Pair.Model(
            "vector f(real t, vector y, real k) { print(t); return -1e9 * k * y; }",
            "target += ode_rk45_tol(f, [1]', 0, ts, 1e-6, 1e-6, 2000000000, p[1])[1];");
        using IModelEvaluator evaluator = model.Model.CreateEvaluator(_ => source.Cancel(), source.Token);
        Assert.Throws<OperationCanceledException>(() => evaluator.Evaluate(Pair.Point, new double[4]));
    }

    [Fact]
    public void AGradientAllocatesNothing()
    {
        using TestModel model = Pair.Model(Decay, "target += ode_bdf(f, p, 0, ts, p[1])[1] + ode_rk45(f, p, 0, ts, p[1])[1];");
        double[] gradient = model.Evaluate(Pair.Point).Gradient;
        long before = GC.GetAllocatedBytesForCurrentThread();
        model.Evaluator.Evaluate(Pair.Point, gradient);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }
}
