using Catena.Modeling.Checking;
using Catena.Modeling.Library;
using Catena.Modeling.Syntax;
using MathNet.Numerics.LinearAlgebra;

namespace Catena.Modeling.Tests.Compiler;

public sealed class FunctionTests
{
    /// <summary>Every function of one or two reals that applies to each element of vectors.</summary>
    public static TheoryData<string, int> ScalarFunctions
    {
        get
        {
            TheoryData<string, int> functions = [];
            StandardLibrary library = StandardLibrary.Instance;
            foreach (string name in library.Names.Where(
                name => !FunctionNames.TakesBar(name) && FunctionNames.Suffix(name) is not ("_rng" or "_jacobian")))
            {
                bool Keeps(StanType type, int arity) => library.Resolve(name, [.. Enumerable.Repeat(type, arity)])?.Result == type;
                bool Takes(int arity) => Keeps(StanType.Real, arity) && Keeps(StanType.Vector, arity);
                foreach (int arity in Enumerable.Range(1, 2).Where(Takes))
                    functions.Add(name, arity);
            }

            return functions;
        }
    }

    [Theory]
    [MemberData(nameof(ScalarFunctions))]
    public void ScalarFunctionsHaveTheirGradientInLanesAndOut(string name, int arity)
    {
        string Call(string index) => $"{name}(x{index}{(arity == 2 ? $", y{index}" : "")})";
        using TestModel model =
            new($"parameters {{ vector[9] x; vector[9] y; }} model {{ target += {Call("")}; target += 2 * {Call("[1]")}; }}");
        double shift = name switch
        {
            "acosh" => 1,
            "lambert_wm1" => -0.9,
            "log1m_exp" or "upper_bound_unconstrain" or "std_normal_log_qf" => -1,
            _ => 0,
        };
        model.AssertGradientAt([.. TestModel.RandomPoint(18, 1, radius: 0.09).Select((x, i) => x + (i < 9 ? 0.7 + shift : 0.3))], name);
    }

    /// <summary>The expected values are from mpmath at 50 digits.</summary>
    [Theory]
    [InlineData("inv_logit(x)", -700, 9.85967654375977e-305)]
    [InlineData("log1p_exp(x)", -40, 4.248354255291589e-18)]
    [InlineData("log1p_exp(x)", 800, 800.0)]
    [InlineData("log_inv_logit(x)", 40, -4.248354255291589e-18)]
    [InlineData("log1m_exp(x)", -1e-20, -46.051701859880914)]
    [InlineData("log1m_exp(x)", -50, -1.9287498479639178e-22)]
    [InlineData("log1m(x)", 1e-20, -1e-20)]
    [InlineData("log_diff_exp(0, x)", -1e-12, -27.631021115929048)]
    [InlineData("log_sum_exp(0, x)", -50, 1.9287498479639178e-22)]
    [InlineData("log_mix(0.25, x, -1001)", -1000, -1000.6426259804912)]
    [InlineData("inv_cloglog(x)", -40, 4.248354255291589e-18)]
    [InlineData("logit(x)", 1e-300, -690.7755278982137)]
    [InlineData("Phi(x)", -30, 4.906713927148187e-198)]
    [InlineData("Phi_approx(x)", 0.5, 0.6916021089764008)]
    [InlineData("lchoose(x, 3)", 1000000000.0, 60.37803803861118)]
    [InlineData("gamma_q(2, x)", 60, 5.341471565244877e-25)]
    [InlineData("exp2(x)", -1000.5, 6.599170332783212e-302)]
    public void FunctionsKeepTheirAccuracyInTheTails(string call, double argument, double expected)
    {
        using TestModel model = new($$"""
            parameters { vector[9] v; }
            generated quantities {
              vector[9] lanes;
              for (i in 1:9) { real x = v[i]; lanes[i] = {{call}}; }
              real x = v[1];
              real scalar = {{call}};
            }
            """);
        Dictionary<string, double[]> draw = model.Draw([.. Enumerable.Repeat(argument, 9)]);
        Assert.All([draw["lanes"][8], draw["scalar"][0]], actual => TestModel.AssertClose(1, actual / expected, 1e-13, call));
    }

    [Theory]
    [InlineData("cholesky_decompose(spd)")]
    [InlineData("mdivide_left_tri_low(spd, wide)")]
    [InlineData("m \\ u + (u' / m)'")]
    [InlineData("inverse(spd + m) + inverse_spd(spd) + wide * wide'")]
    [InlineData("log_determinant(m) + 0.001 * determinant(m) + log_determinant_spd(spd) + trace(m)")]
    [InlineData("wide * (wide' * u) + (wide[1] * wide')'")]
    [InlineData("quad_form(m, spd) * 0.01 + quad_form_diag(m, u) + multiply_lower_tri_self_transpose(m) + diag_matrix(v)")]
    [InlineData("quad_form(m, u) + distance(u, v) + norm1(u) + norm2(m) + sd(m) + prod(u) + max(m) + min(u)")]
    [InlineData("rows_dot_self(m) + columns_dot_product(m, spd)' + log_softmax(v)")]
    [InlineData("gp_exp_quad_cov(to_array_1d(u), exp(a), exp(b)) + gp_exp_quad_cov(rep_array(u, 9), rep_array(v, 9), exp(a), 3)")]
    [InlineData("log_mix(p[1], a, b) + inc_beta(exp(a), exp(b), p[2]) + fma(a, b, a)")]
    [InlineData("multi_normal_lpdf({u, v} | v, spd) + multi_normal_prec_lpdf(u' | v', spd) + dirichlet_lpdf(p | exp(v))")]
    [InlineData("categorical_lpmf({1, 3} | p) + categorical_logit_lpmf(2 | v) + multinomial_lpmf({1, 0, 2, 0, 0, 0, 0, 0, 4} | p)")]
    [InlineData(
        "normal_id_glm_lpdf(u | m, a, v, exp(b)) + poisson_log_glm_lpmf(3 | m, u, v) + bernoulli_logit_glm_lpmf({0, 1} | u', a, v)")]
    public void ContainerFunctionsHaveTheirGradientInALoopThatOverwritesTheirOperands(string expression)
    {
        using TestModel model = new($$"""
            parameters { real a; real b; vector[9] u; vector[9] v; matrix[9, 9] start; matrix[9, 40] wide; }
            model {
              matrix[9, 9] m = add_diag(start, 3);
              vector[9] p = softmax(u);
              for (i in 1:5) {
                matrix[9, 9] spd = add_diag(m * m' / 9, 1);
                target += sin(0.1 * ({{expression}}));
                m[i, i] += 0.1 * sin(target());
              }
            }
            """);
        double[] point = TestModel.RandomPoint(model.Model.Dimension, 1, radius: 0.5), direction = TestModel.RandomPoint(point.Length, 2);
        double At(double shift) => model.Evaluate([.. point.Zip(direction, (x, d) => x + shift * d)]).Value;
        TestModel.AssertClose((At(1e-6) - At(-1e-6)) / 2e-6, model.Evaluate(point).Gradient.Zip(direction, (g, d) => g * d).Sum(), 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(37)]
    public void MatrixRoutinesAgreeWithMathNet(int n)
    {
        using TestModel model = new($$"""
            transformed data { int n = {{n}}; }
            parameters { matrix[n, n] m; }
            generated quantities {
              matrix[n, n] spd = add_diag(m * m', 1), factor = cholesky_decompose(spd),
                           solved = m \ spd, lower_solved = mdivide_left_tri_low(factor, m);
              real det = determinant(m), density = multi_normal_lpdf(m[1] | m[:, 1], spd);
            }
            """);
        double[] point = TestModel.RandomPoint(n * n, n);
        Matrix<double> m = Matrix<double>.Build.Dense(n, n, point), spd = m * m.Transpose() + Matrix<double>.Build.DenseIdentity(n);
        Vector<double> gap = m.Row(0) - m.Column(0);
        Dictionary<string, double[]> draw = model.Draw(point);
        void Agree(string name, params double[] expected) =>
            Assert.All(expected.Zip(draw[name]), pair => TestModel.AssertClose(pair.First, pair.Second, 1e-9, name));
        Agree("factor", spd.Cholesky().Factor.ToColumnMajorArray());
        Agree("solved", m.Solve(spd).ToColumnMajorArray());
        Agree("lower_solved", spd.Cholesky().Factor.Solve(m).ToColumnMajorArray());
        Agree("det", m.Determinant());
        Agree("density", -0.5 * (gap * spd.Solve(gap) + spd.Cholesky().DeterminantLn + n * Math.Log(2 * Math.PI)));
    }

    /// <summary>The volumes of the sets of correlation matrices are 2, π²/2 and 32π²/27, and (1 − r²) integrates to 4/3.</summary>
    [Theory]
    [InlineData("lkj_corr_lpdf(identity_matrix(2) | 1)", 2)]
    [InlineData("lkj_corr_lpdf(identity_matrix(3) | 1)", Math.PI * Math.PI / 2)]
    [InlineData("lkj_corr_cholesky_lpdf(identity_matrix(4) | 1)", 32 * Math.PI * Math.PI / 27)]
    [InlineData("lkj_corr_lpdf([[1, 0.5], [0.5, 1]] | 2)", 4.0 / 3 / 0.75)]
    [InlineData("dirichlet_lpdf([0.2, 0.3, 0.5]' | [1, 2, 1]')", 1 / (6 * 0.3))]
    [InlineData("multinomial_lpmf({2, 0, 1} | [0.5, 0, 0.5]')", 8.0 / 3)]
    [InlineData("categorical_logit_lpmf({1, 2} | log([1, 3]'))", 16.0 / 3)]
    public void MultivariateDensitiesAreNormalised(string call, double reciprocal)
    {
        using TestModel model = new($"model {{ target += {call}; }}");
        TestModel.AssertClose(-Math.Log(reciprocal), model.Evaluate().Value, 1e-14);
    }

    /// <summary>Each of 14 means and variances is judged at 4.5 standard errors, so one run in 10,000 would fail by chance.</summary>
    [Theory]
    [InlineData("multi_normal_rng([1, 2]', [[4, 1.8], [1.8, 1]])' * [1, -1]'", -1, 1.4)]
    [InlineData("multi_normal_rng([1, 2], [[4, 1.8], [1.8, 1]])[2]", 2, 1)]
    [InlineData("dirichlet_rng([1, 2, 3]')[2]", 1.0 / 3, 2.0 / 63)]
    [InlineData("dirichlet_rng([0.001, 0.003]')[1]", 0.25, 0.1875 / 1.004)]
    [InlineData("categorical_rng([0.2, 0, 0.8]')", 2.6, 0.64)]
    [InlineData("categorical_logit_rng([0, 0, log(2)]')", 2.25, 0.6875)]
    [InlineData("sum(normal_rng({1, 2}, [3, 4]))", 3, 25)]
    public void GeneratorsHaveTheirMoments(string call, double mean, double variance)
    {
        const int Count = 40_000;
        using TestModel model = new($"generated quantities {{ vector[{Count}] x; for (i in 1:{Count}) x[i] = {call}; }}");
        double[] x = model.Draw()["x"], squares = [.. x.Select(value => (value - mean) * (value - mean))];
        Assert.InRange((x.Average() - mean) / Math.Sqrt(variance / Count), -4.5, 4.5);
        double error = Math.Sqrt(squares.Average(square => (square - variance) * (square - variance)) / Count);
        Assert.InRange((squares.Average() - variance) / error, -4.5, 4.5);
    }
}
