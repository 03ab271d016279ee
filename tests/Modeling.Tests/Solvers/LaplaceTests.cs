using Catena.Modeling.Tests.Compiler;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Solvers;

public sealed class LaplaceTests
{
    private const string Functions = """
        matrix cov(real a, real l) {
          matrix[4, 4] K;
          for (i in 1:4) for (j in 1:4) K[i, j] = a * exp(-abs(i - j) / l);
          return K;
        }
        matrix mixing(real r) { return [[1, r, 0, 0], [0.3, 1, 0, 0], [0, 0, 2, -r], [0, 0, 0, 1]]; }
        real gaussian(vector x, tuple(real, real) t) { return normal_lpdf([1, -2, 0.5, 3]' | mixing(t.1) * x, t.2); }
        real robust(vector x, real s) { return student_t_lpdf([1, -2, 0.5, 6]' | 3, x, s); }
        real paired(vector x, real r) { return poisson_log_lpmf({3, 0, 700, 1} | mixing(r) * x); }
        real counts(vector x, vector m) { return poisson_log_lpmf({3, 0, 7} | (x + m)[{1, 4, 1}]); }
        real nested(vector x, real s) { return sum(solve_newton(shift, x)); }
        vector shift(vector x) { return x - 1; }
        """;

    [Theory]
    [InlineData("laplace_marginal(gaussian, ((p[3], p[4]),), 2, cov, (p[1], p[2]))")]
    [InlineData("laplace_marginal_tol(gaussian, ((p[3], p[4]),), 4, cov, (p[1], p[2]), generate_laplace_options([1, 2, 3, 4]'))")]
    public void ItIsExactForAGaussianLikelihood(string call) => Pair.AssertSame(
        Functions, $"target += {call};",
        """
        matrix[4, 4] A = mixing(p[3]);
        [1, -2, 0.5, 3]' ~ multi_normal(rep_vector(0, 4), A * cov(p[1], p[2]) * A' + diag_matrix(rep_vector(square(p[4]), 4)));
        """, 1e-9);

    [Theory]
    [InlineData("target += laplace_marginal(robust, (p[3],), 1, cov, (p[1], p[2]));")]
    [InlineData("target += laplace_marginal(paired, (p[3],), 2, cov, (p[1], p[2]));")]
    [InlineData("({1, 0, 1}) ~ laplace_marginal_bernoulli_logit({1, 2, 4}, p, 1, cov, (p[1], 2));")]
    [InlineData("target += laplace_marginal_neg_binomial_2_log_lpmf({5, 0, 20} | {1, 2, 2}, p[4], p, 1, cov, (1, p[2]));")]
    public void TheGradientFollowsTheModeAndTheCurvature(string statement)
    {
        using TestModel model = Pair.Model(Functions, statement);
        double[] gradient = model.Evaluate(Pair.Point).Gradient;
        Assert.Null(model.Evaluator.LastRejection);
        for (int i = 0; i < gradient.Length; i++)
        {
            double At(double shift) => model.Evaluate([.. Pair.Point.Select((x, k) => k == i ? x + shift : x)]).Value;
            TestModel.AssertClose((8 * (At(1e-3) - At(-1e-3)) - At(2e-3) + At(-2e-3)) / 12e-3, gradient[i], 1e-6, $"coordinate {i}");
        }
    }

    [Fact]
    public void ABuiltInLikelihoodIsTheOneThatAUserWouldWrite() => Pair.AssertSame(
        Functions, "({3, 0, 7}) ~ laplace_marginal_poisson_log({1, 4, 1}, p, 1, cov, (p[1], p[2]));",
        "target += laplace_marginal(counts, (p,), 4, cov, (p[1], p[2]));", 1e-8);

    [Fact]
    public void DrawsComeFromTheConditionalDistribution()
    {
        const int Draws = 4000;
        using TestModel model = new($$"""
            functions { {{Functions}} }
            generated quantities {
              matrix[4, 4] S = inverse(inverse(cov(1, 2)) + mixing(0.5)' * mixing(0.5));
              vector[4] m = S * mixing(0.5)' * [1, -2, 0.5, 3]';
              tuple(vector[4], matrix[4, 4]) found = laplace_latent_solve(gaussian, ((0.5, 1),), 2, cov, (1, 2));
              real miss = sum(abs(found.1 - m)) + sum(abs(found.2 * found.2' - S));
              vector[4] first = rep_vector(0, 4), second = first;
              for (i in 1:{{Draws}}) {
                vector[4] z = cholesky_decompose(S) \ (laplace_latent_rng(gaussian, ((0.5, 1),), 2, cov, (1, 2)) - m);
                first += z;
                second += square(z) - 1;
              }
            }
            """);
        Dictionary<string, double[]> draw = model.Draw();
        Assert.InRange(draw["miss"][0], 0, 1e-9);
        Assert.All(draw["first"], sum => Assert.InRange(sum / Math.Sqrt(Draws), -4, 4));
        Assert.All(draw["second"], sum => Assert.InRange(sum / Math.Sqrt(2 * Draws), -4, 4));
    }

    [Theory]
    [InlineData("laplace_marginal(paired, (p[3],), 3, cov, (1, 2))", "block size, 3, must divide")]
    [InlineData("laplace_marginal_tol(paired, (p[3],), 2, cov, (1, 2), (rep_vector(0, 4), 1e-8, 1, 1, 0, 0))", "not found in 1 steps")]
    public void AFailureRejectsThePoint(string call, string message) => Pair.AssertRejected(Functions, $"target += {call};", message);

    [Theory]
    [InlineData("laplace_marginal(robust, p[3], 1, cov, (1, 2))", "must be a tuple")]
    [InlineData("laplace_marginal(robust, (p[3],), 1, cov, (1, p))", "needs matrix cov(int, vector)")]
    [InlineData("laplace_marginal(nested, (p[3],), 1, cov, (1, 2))", "'solve_newton' cannot be used in the likelihood")]
    [InlineData("laplace_latent_solve(robust, (p[3],), 1, cov, (1, 2)).1", "must be data")]
    public void AMisuseIsExplained(string call, string message) => Assert.Contains(
        message, Assert.Throws<InputException>(() => Pair.Model(Functions, $"target += {call};")).Message, StringComparison.Ordinal);
}
