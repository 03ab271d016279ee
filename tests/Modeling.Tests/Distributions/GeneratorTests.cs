using Catena.Modeling.Models;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Distributions;

/// <summary>About 70 comparisons at 4.5 standard errors each, so correct generators fail for about one seed in 2,000.</summary>
public class GeneratorTests
{
    private const int Draws = 40_000;

    /// <summary>
    /// Each expression is a draw, transformed where its own moments do not exist, with its mean and variance from theory.
    /// </summary>
    [Theory]
    [InlineData("normal_rng(1, 2)", 1, 4)]
    [InlineData("std_normal_rng()", 0, 1)]
    [InlineData("log(lognormal_rng(1, 0.5))", 1, 0.25)]
    [InlineData("student_t_rng(10, 1, 2)", 1, 5)]
    [InlineData("atan((cauchy_rng(1, 2) - 1) / 2)", 0, Math.PI * Math.PI / 12)]
    [InlineData("double_exponential_rng(1, 2)", 1, 8)]
    [InlineData("logistic_rng(1, 3)", 1, 3 * Math.PI * Math.PI)]
    [InlineData("gumbel_rng(1, 2)", 2.1544313298, 4 * Math.PI * Math.PI / 6)]
    [InlineData("exponential_rng(4)", 0.25, 0.0625)]
    [InlineData("gamma_rng(3, 2)", 1.5, 0.75)]
    [InlineData("1 / inv_gamma_rng(3, 2)", 1.5, 0.75)]
    [InlineData("chi_square_rng(5)", 5, 10)]
    [InlineData("1 / inv_chi_square_rng(5)", 5, 10)]
    [InlineData("20 / scaled_inv_chi_square_rng(5, 2)", 5, 10)]
    [InlineData("weibull_rng(2, 2)", 1.7724538509, 4 - Math.PI)]
    [InlineData("log(pareto_rng(3, 2) / 3)", 0.5, 0.25)]
    [InlineData("beta_rng(2, 3)", 0.4, 0.04)]
    [InlineData("beta_rng(0.0001, 0.0003)", 0.25, 0.1875 / 1.0004)]
    [InlineData("beta_proportion_rng(0.4, 5)", 0.4, 0.04)]
    [InlineData("uniform_rng(-1, 5)", 2, 3)]
    [InlineData("bernoulli_rng(0.2)", 0.2, 0.16)]
    [InlineData("bernoulli_logit_rng(log(4))", 0.8, 0.16)]
    [InlineData("binomial_rng(100, 0.3)", 30, 21)]
    [InlineData("beta_binomial_rng(10, 2, 3)", 4, 6)]
    [InlineData("poisson_rng(3.5)", 3.5, 3.5)]
    [InlineData("poisson_log_rng(log(40))", 40, 40)]
    [InlineData("neg_binomial_rng(3, 0.5)", 6, 18)]
    [InlineData("neg_binomial_2_rng(6, 3)", 6, 18)]
    [InlineData("neg_binomial_2_log_rng(log(6), 3)", 6, 18)]
    [InlineData("sum(normal_rng([1, 1, 1], 2))", 3, 12)]
    [InlineData("sum(binomial_rng({10, 30}, 0.5))", 20, 10)]
    public void DrawsHaveTheirMeanAndVariance(string expression, double mean, double variance)
    {
        using IModelEvaluator model = Programs.Compile($"generated quantities {{ real y = {expression}; }}");
        Rng rng = Rng.ForStream(7, StreamPurpose.GeneratedQuantities, 0);
        double[] draws = new double[Draws];
        for (int i = 0; i < Draws; i++)
            Assert.True(model.WriteDraw([], ref rng, draws.AsSpan(i, 1)), model.LastRejection);

        double[] squares = [.. draws.Select(draw => (draw - mean) * (draw - mean))];
        double second = squares.Average(), spread = squares.Average(square => (square - second) * (square - second));
        Assert.InRange((draws.Average() - mean) / Math.Sqrt(variance / Draws), -4.5, 4.5);
        Assert.InRange((second - variance) / Math.Sqrt(spread / Draws), -4.5, 4.5);
    }

    [Theory]
    [InlineData("poisson_log_rng(30)", "the Poisson rate must be between 0 and")]
    [InlineData("gamma_rng(0, 1)", "the shape must be positive")]
    [InlineData("binomial_rng(-1, 0.5)", "the number of trials must not be negative")]
    public void ABadArgumentRejectsTheDraw(string expression, string message)
    {
        using IModelEvaluator model = Programs.Compile($"generated quantities {{ real y = {expression}; }}");
        Rng rng = Rng.ForStream(7, StreamPurpose.GeneratedQuantities, 0);
        Assert.False(model.WriteDraw([], ref rng, new double[1]));
        Assert.Contains(message, model.LastRejection, StringComparison.Ordinal);
    }
}
