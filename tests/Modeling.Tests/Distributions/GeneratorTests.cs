using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Distributions;

/// <summary>Correct generators would fail one of these comparisons for about one seed in 700.</summary>
public class GeneratorTests
{
    private const int Draws = 20_000;

    private const string Scale = "[[4, 1, 0], [1, 2, 1], [0, 1, 3]]", Factor = $"cholesky_decompose({Scale})";

    /// <summary>A call, and the cumulative function of its draw y where that is not the family's own with the same arguments.</summary>
    private static readonly (string Call, string Cdf)[] Calls =
    [
        .. new[]
        {
            "normal_rng(1, 2)", "lognormal_rng(1, 0.5)", "student_t_rng(3, 1, 2)", "cauchy_rng(1, 2)", "double_exponential_rng(1, 2)",
            "logistic_rng(1, 3)", "gumbel_rng(1, 2)", "exponential_rng(4)", "gamma_rng(0.3, 2)", "inv_gamma_rng(3, 2)", "chi_square_rng(5)",
            "inv_chi_square_rng(5)", "scaled_inv_chi_square_rng(5, 2)", "weibull_rng(2, 3)", "pareto_rng(3, 2)", "beta_rng(2, 3)",
            "uniform_rng(-1, 5)", "frechet_rng(2, 3)", "loglogistic_rng(2, 3)", "pareto_type_2_rng(-1, 2, 3)", "rayleigh_rng(2)",
            "skew_double_exponential_rng(1, 2, 0.3)", "skew_normal_rng(1, 2, -3)", "exp_mod_normal_rng(1, 2, 0.4)", "von_mises_rng(4, 1.5)",
            "von_mises_rng(1, 0)", "von_mises_rng(1, 1e12)", "std_normal_rng()", "bernoulli_rng(0.2)", "binomial_rng(100, 0.3)",
            "beta_binomial_rng(10, 2, 3)", "poisson_rng(3.5)", "neg_binomial_rng(3, 0.5)", "neg_binomial_2_rng(6, 3)",
            "beta_neg_binomial_rng(3, 5, 2)", "yule_simon_rng(2.5)", "discrete_range_rng(-2, 4)",
        }.Select(call => (call, call.Replace("_rng(", "_cdf(y | ", StringComparison.Ordinal))),
        ("beta_proportion_rng(0.4, 5)", "exp(beta_proportion_lcdf(y | 0.4, 5))"),
        ("bernoulli_logit_rng(log(4))", "bernoulli_cdf(y | 0.8)"),
        ("poisson_log_rng(log(40))", "poisson_cdf(y | 40)"),
        ("neg_binomial_2_log_rng(log(6), 3)", "neg_binomial_2_cdf(y | 6, 3)"),
        ("categorical_rng([0.2, 0, 0.5, 0.3]')", "{0, 0.2, 0.2, 0.7, 1}[y + 1]"),
        ("categorical_logit_rng(log([2, 5, 3]'))", "{0, 0.2, 0.7, 1}[y + 1]"),
        ("ordered_logistic_rng(0.5, [-1, 2]')", "{0, inv_logit(-1.5), inv_logit(1.5), 1}[y + 1]"),
        ("ordered_probit_rng(0.5, [0, 2]')", "{0, Phi(-0.5), Phi(1.5), 1}[y + 1]"),
        ("hypergeometric_rng(3, 4, 5)", "{0, 10, 50, 80, 84}[y + 2] / 84.0"),
        ("dirichlet_rng([0.5, 2, 3]')[2]", "beta_cdf(y | 2, 3.5)"),
        ("multinomial_rng([0, 0.2, 0.5, 0.3]', 20)[2]", "binomial_cdf(y | 20, 0.2)"),
        ("multinomial_logit_rng(log([2, 5, 3]'), 20)[2]", "binomial_cdf(y | 20, 0.5)"),
        ("dirichlet_multinomial_rng([0.5, 2, 3]', 9)[2]", "beta_binomial_cdf(y | 9, 2, 3.5)"),
        ("lkj_corr_rng(4, 1.5)[3, 4]", "beta_cdf((y + 1) / 2 | 2.5, 2.5)"),
        ("lkj_corr_cholesky_rng(4, 0.5)[3, 1]", "beta_cdf((y + 1) / 2 | 1.5, 1.5)"),

        // The scale's elements sum to 13, and its last two rows and columns to 7.
        ($"sum(multi_normal_rng([1, 2, 3], {Scale}))", "normal_cdf(y | 6, sqrt(13))"),
        ($"sum(multi_normal_cholesky_rng({{[0, 0, 0], [1, 2, 3]}}, {Factor})[2, 2:3])", "normal_cdf(y | 5, sqrt(7))"),
        ($"sum(multi_student_t_rng(3, {{[0, 0, 0]', [1, 2, 3]'}}, {Scale})[2])", "student_t_cdf(y | 3, 6, sqrt(13))"),
        ($"sum(multi_student_t_cholesky_rng(3, [1, 2, 3]', {Factor})[2:3])", "student_t_cdf(y | 3, 5, sqrt(7))"),
        ($"sum(wishart_rng(3.5, {Scale}))", "chi_square_cdf(y / 13 | 3.5)"),
        ($"square(wishart_cholesky_rng(3.5, {Factor})[2, 2])", "chi_square_cdf(y / 1.75 | 2.5)"),
        ($"sum(inv_wishart_rng(4.5, {Scale}))", "inv_chi_square_cdf(y / 13 | 2.5)"),
        ($"square(inv_wishart_cholesky_rng(4.5, {Factor})[2, 2])", "inv_chi_square_cdf(y / 1.75 | 3.5)"),
        ("sum(bernoulli_logit_glm_rng([[1, 2], [3, 0]], [0, 1]', [1, 1.5]'))", "binomial_cdf(y | 2, inv_logit(4))"),
        ("sum(bernoulli_logit_glm_rng([1, 2], [1, 1, 1]', [1, -1.5]'))", "binomial_cdf(y | 3, inv_logit(-1))"),

        // The paths 11, 12, 21 and 22 have the weights 0.54, 0.12, 0.32 and 0.96.
        ("to_int(dot_product(hmm_latent_rng(log([[1, 1], [2, 2]]), [[0.9, 0.1], [0.4, 0.6]], [0.6, 0.4]'), {2, 1}))",
            "{0, 0.54, 0.66, 0.98, 1.94}[y - 1] / 1.94"),
    ];

    public static IEnumerable<string> Cases => Calls.Select(each => each.Call);

    public static TheoryData<string, string> Generators => Programs.Cases(Calls);

    /// <summary>
    /// A draw's cumulative probability is uniform, if a count's is spread evenly over its step. By the inequality of Dvoretzky, Kiefer
    /// and Wolfowitz, the largest gap passes 2.5 / √n with a probability below 1e-5. The variance is held to 4.5 standard errors.
    /// </summary>
    [Theory]
    [MemberData(nameof(Generators))]
    public void DrawsFollowTheirCumulativeFunction(string call, string cdf)
    {
        string share = IsCount(call)
            ? $"int y = {call}; real top = {cdf}; y -= 1; real bottom = {cdf}; u = bottom + (top - bottom) * uniform_rng(0, 1);"
            : $"real y = {call}; u = {cdf};";
        double[] shares = Sample($"generated quantities {{ real u; {{ {share} }} }}");
        Array.Sort(shares);
        Assert.InRange(shares.Select((u, i) => Math.Abs(u - (i + 0.5) / Draws)).Max() * Math.Sqrt(Draws), 0, 2.5);
        AssertMoments(shares, 0.5, 1.0 / 12);
    }

    /// <summary>Each expression is a draw, with its mean and variance from theory.</summary>
    [Theory]
    [InlineData("beta_rng(0.0001, 0.0003)", 0.25, 0.1875 / 1.0004)]
    [InlineData("hypergeometric_rng(400000, 300000, 700000)", 120000, 50400.0504)]
    [InlineData("sum(normal_rng([1, 1, 1], 2))", 3, 12)]
    [InlineData("sum(binomial_rng({10, 30}, 0.5))", 20, 10)]
    public void DrawsHaveTheirMeanAndVariance(string expression, double mean, double variance) =>
        AssertMoments(Sample($"generated quantities {{ real y = {expression}; }}"), mean, variance);

    [Theory]
    [InlineData("poisson_log_rng(30)", "the Poisson rate must be between 0 and")]
    [InlineData("yule_simon_rng(1e-9)", "is too large for an integer")]
    [InlineData("gamma_rng(0, 1)", "the shape must be positive")]
    [InlineData("binomial_rng(-1, 0.5)", "the number of trials must not be negative")]
    public void ABadArgumentRejectsTheDraw(string expression, string message)
    {
        using IModelEvaluator model = Programs.Compile($"generated quantities {{ real y = {expression}; }}");
        Rng rng = Rng.ForStream(7, StreamPurpose.GeneratedQuantities, 0);
        Assert.False(model.WriteDraw([], ref rng, new double[1]));
        Assert.Contains(message, model.LastRejection, StringComparison.Ordinal);
    }

    private static bool IsCount(string call) =>
        Record.Exception(() => StanProgram.Parse(new SourceText("m.stan", $"generated quantities {{ int y = {call}; }}"))) is null;

    private static double[] Sample(string program)
    {
        using IModelEvaluator model = Programs.Compile(program);
        Rng rng = Rng.ForStream(7, StreamPurpose.GeneratedQuantities, 0);
        double[] draws = new double[Draws];
        for (int i = 0; i < Draws; i++)
            Assert.True(model.WriteDraw([], ref rng, draws.AsSpan(i, 1)), model.LastRejection);
        return draws;
    }

    private static void AssertMoments(double[] draws, double mean, double variance)
    {
        double[] squares = [.. draws.Select(draw => (draw - mean) * (draw - mean))];
        double second = squares.Average(), spread = squares.Average(square => (square - second) * (square - second));
        Assert.InRange((draws.Average() - mean) / Math.Sqrt(variance / Draws), -4.5, 4.5);
        Assert.InRange((second - variance) / Math.Sqrt(spread / Draws), -4.5, 4.5);
    }
}
