using Catena.Modeling.Expressions;
using Catena.Modeling.Simulation;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using Catena.Numerics.Randomness;
using CsCheck;

namespace Catena.Modeling.Tests.Jobs;

public sealed class JobTextTests
{
    private const string Prior = """
        parameters:
          t1: uniform(0, 1)
          t2: &same uniform(0, 1)
          scale: 1_000
          x: normal(t1, 0.5)
        derived: {gap: "scale * (t2 - t1)"}
        constraints: [t1 < t2]
        """;

    [Theory]
    [InlineData("1 / 2", 0.5)]
    [InlineData("-a ^ 2 + theta[2]", -4)]
    [InlineData("'a < theta[2] && !(a == 0) ? max(a, 1e1) : 0'", 10)]
    [InlineData("round(2.5) * 2 ^ -1", 1.5)]
    [InlineData(">-\n  a +\n  1", 4)]
    [InlineData("3000000000", 3e9)]
    public void AnExpressionHasItsUsualValue(string text, double expected) =>
        Assert.Equal(expected, Quantity.Read(Parse($"v: {text}")["v"], ["a", "theta[2]"]).Evaluate([3, 5]));

    [Theory]
    [InlineData("t1 < t2]", "t1 < t3]", "job:7:20: 't3' is not a parameter")]
    [InlineData("t1 < t2]", "0 < t1 < t2]", "cannot be chained")]
    [InlineData("t1 < t2]", "t1]", "a comparison")]
    [InlineData("normal(t1, 0.5)", "normal(t1)", "expected normal(mean, sd)")]
    [InlineData("normal(t1, 0.5)", "normal(0, -1)", "sd > 0")]
    [InlineData("normal(t1, 0.5)", "poisson(3)", "no distribution 'poisson'")]
    [InlineData("normal(t1, 0.5)", "normal(0, 1", "job:5:")]
    [InlineData("  x:", "  t1:", "'t1' is given twice")]
    [InlineData("  x:", "  x y:", "job:5:")]
    [InlineData("  x:", "\tx:", "Indent with plain spaces")]
    [InlineData("  x: ", "  x:\u00A0", "non-breaking space")]
    [InlineData("t1 < t2]", "t1 < min(t2, 1)]", "put quotes round")]
    [InlineData("{gap", "{t1", "already defined")]
    [InlineData("1_000", "*other", "no earlier value has this anchor")]
    public void AFaultIsNamedWithItsPlace(string part, string replacement, string message) => Assert.Contains(
        message,
            Assert.Throws<InputException>(() => new JointPrior(Parse(Prior.Replace(part, replacement, StringComparison.Ordinal)))).Message);

    [Fact]
    public void NestingAndAliasesAreLimited()
    {
        string bomb = "a0: &a0 [1, 1]\n" + string.Concat(Enumerable.Range(1, 40).Select(i => $"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n"));
        Assert.Contains("limit of 500,000 values", Assert.Throws<InputException>(() => Parse(bomb)).Message);
        Assert.Contains("nested deeper",
            Assert.Throws<InputException>(() => Parse("a: " + string.Concat(Enumerable.Repeat("- ", 5000)).Insert(0, "\n  "))).Message);
    }

    [Fact]
    public void AnyDamageGivesAPriorOrAMessage()
    {
        int refused = 0;
        foreach ((int at, int cut, char put) in Gen.Select(
            Gen.Int[0, Prior.Length - 3], Gen.Int[0, 2], Gen.Char["[]{}:,&*!'\"\\\n -#?|>%@x("]).Cases(400))
        {
            Exception error = Record.Exception(() => new JointPrior(Parse(Prior.Remove(at, cut).Insert(at, $"{put}"))));
            Assert.True(error is null or InputException, error?.ToString());
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 100, 399);
    }

    /// <summary>The lesser of two uniform variables is beta(1, 2), with mean 1/3 and variance 1/18; x adds a quarter to that.</summary>
    [Fact]
    public void AConstraintConditionsTheWholePriorAndItsDensityAgrees()
    {
        JointPrior prior = new(Parse(Prior));
        Rng rng = new(1, 2, 3, 4);
        double[][] draws = [.. Enumerable.Range(0, 20_000).Select(_ => new double[5])];
        Assert.All(draws, values => Assert.True(prior.Draw(ref rng, values)));

        void AssertMean(double expected, Func<double[], double> f) => Assert.InRange(
            (draws.Average(f) - expected) / Math.Sqrt(draws.Average(values => Math.Pow(f(values) - expected, 2)) / draws.Length), -4, 4);
        AssertMean(1 / 3.0, values => values[0]);
        AssertMean(1 / 18.0 + 0.25, values => Math.Pow(values[3] - 1 / 3.0, 2));
        AssertMean(1000 / 3.0, values => values[4]);

        double[] completed = new double[5];
        Assert.Equal(-0.5 - Math.Log(0.5 * Math.Sqrt(2 * Math.PI)), prior.Complete([0.25, 0.5, 0.75], completed), 1e-14);
        Assert.Equal([0.25, 0.5, 1000, 0.75, 250], completed);
        Assert.Equal(double.NegativeInfinity, prior.Complete([0.5, 0.25, 0], completed));
        Assert.Equal([false, false, true, false, false], Enumerable.Range(0, 5).Select(prior.IsConstant));
    }

    private static YamlMap Parse(string text) => YamlFile.Parse(new SourceText("job", text)).AsMap();
}
