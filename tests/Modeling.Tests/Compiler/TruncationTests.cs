using Catena.Modeling.Ir;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Compiler;

public sealed class TruncationTests
{
    private const string Head = """
        functions {
          real tri_lpdf(real y, vector w) { return log(2 * y) + 0 * w[1]; }
          real tri_lcdf(real y, vector w) { return 2 * log(y); }
        }
        transformed data { vector[3] y = [0.2, 0.5, 0.9]'; array[2] int k = {2, 3}; }
        parameters { real mu; }

        """;

    [Theory]
    [InlineData("y ~ normal(mu, 2) T[0, 1];", "target += normal_lpdf(y | mu, 2) - 3 * log(Phi((1 - mu) / 2) - Phi(-mu / 2));")]
    [InlineData("y ~ normal(mu * y, 1) T[0,];", "target += normal_lpdf(y | mu * y, 1) - sum(log(Phi(mu * y)));")]
    [InlineData("y[1] ~ normal(mu * y, 1) T[, 1];", "target += normal_lpdf(y[1] | mu * y, 1) - sum(log(Phi(1 - mu * y)));")]
    [InlineData("y ~ normal(mu, 1) T[,];", "y ~ normal(mu, 1);")]
    [InlineData("k ~ poisson(exp(mu)) T[1,];", "target += poisson_log_lpmf(k | mu) - 2 * log1m_exp(-exp(mu));")]
    [InlineData("k[1] ~ poisson(exp(mu)) T[2, 3];", "target += -log1p(exp(mu) / 3);")]
    [InlineData("k[1] ~ poisson(exp(mu)) T[0, 2];", "target += 2 * mu - log(2 + 2 * exp(mu) + exp(2 * mu));")]
    [InlineData("y[2] ~ tri(y) T[mu, 0.8];", "target += -log(0.64 - square(mu));")]
    [InlineData("y[2] ~ normal(mu, 1) T[0, positive_infinity()];", "target += normal_lpdf(y[2] | mu, 1) - log(Phi(mu));")]
    public void ATruncationIsTheDensityOverTheMassOfItsRange(string truncated, string byHand)
    {
        using TestModel model = new($"{Head}model {{ {truncated} }}"), expected = new($"{Head}model {{ {byHand} }}");

        TestModel.AssertClose(expected.Evaluate(0.3).Value, model.Evaluate(0.3).Value, 1e-12);
        model.AssertGradientAt([0.3]);
    }

    /// <summary>The slope in the mean is y less the truncated normal's mean, which is 40.024969 above 40.</summary>
    [Theory]
    [InlineData("40.1", "40,", 1)]
    [InlineData("40.1", "40, 45", 1)]
    [InlineData("-40.1", "-45, -40", -1)]
    [InlineData("-40.1", ", -40", -1)]
    public void ANormalIsRightAtFortyStandardDeviations(string y, string range, int sign)
    {
        using TestModel model = new($"parameters {{ real mu; }} model {{ {y} ~ normal(mu, 1) T[{range}]; }}");
        (double value, double[] gradient) = model.Evaluate(0);

        Assert.Equal(Math.Log(40.024969) - (40.1 * 40.1 - 1600) / 2, value, 1e-7);
        Assert.Equal(sign * (40.1 - 40.024969), gradient[0], 1e-6);
    }

    [Fact]
    public void AValueOutsideHasNoDensityAndAPriorsTruncationIsPartOfThePrior()
    {
        using TestModel model = new("parameters { real mu; } model { mu ~ normal(0, 1) T[0,]; }");

        Assert.Equal(double.NegativeInfinity, model.Evaluate(-0.1).Value);
        Assert.Equal(Math.Log(2 / Math.Sqrt(2 * Math.PI)) - 0.5, model.Evaluator.Sum(TermKinds.Prior, [1]), 1e-14);
    }

    [Theory]
    [InlineData("y[2] ~ tri(y) T[0,];", "'tri_lccdf'")]
    [InlineData("k ~ poisson(1) T[0.5,];", "must be int")]
    [InlineData("y ~ normal(0, 1) T[y,];", "must be real")]
    [InlineData("y ~ dirichlet(y) T[0, 1];", "'dirichlet_lcdf'")]
    public void OneThatCannotBeMadeIsRefused(string statement, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => new TestModel($"{Head}model {{ {statement} }}")).Message);
}
