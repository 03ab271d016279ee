using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Compiler;

/// <summary>The forms that functions take in the lanes of a log density, against their scalar forms.</summary>
public sealed class LaneFunctionTests
{
    private const int Count = 20_003;

    private static readonly int[] Widths = [128, 256, 512];

    private static readonly double[] Edges =
        [0, -0.0, 1, 2, 8, -1, -2.5, 1e-30, 1e15, 1e300, -1e300, 5e-324, double.PositiveInfinity, double.NegativeInfinity];

    /// <summary>
    /// The function's values are the gradient of their sum weighted by w. Edges come first, since each sends its group to scalar code.
    /// </summary>
    [Theory]
    [InlineData("expm1(x[n])", -12, 2.8, true, 0)]
    [InlineData("tanh(x[n])", -12, 3, true, 0)]
    [InlineData("pow(x[n], 20 * sin(n))", -12, 12, false, 0)]
    [InlineData("lgamma(x[n])", -12, 12, false, 1)]
    [InlineData("digamma(x[n])", -12, 12, false, 1)]
    [InlineData("lbeta(abs(x[n]), 10 ^ (9 * sin(n)))", -9, 9, false, 1)]
    [InlineData("Phi(x[n])", -6, 1.57, true, 0)]
    [InlineData("std_normal_lcdf(x[n])", -6, 1.57, true, 0)]
    public void AFunctionIsAccurateAndTheSameAtEveryWidth(string call, double lowest, double highest, bool isSigned, double floor)
    {
        Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, 0);
        double[] x = [.. Edges, .. Enumerable.Range(Edges.Length, Count - Edges.Length).Select(_ =>
            Math.Pow(10, lowest + (highest - lowest) * rng.NextUniform()) * (isSigned && rng.NextUniform() < 0.5 ? -1 : 1))];
        double[][] values = [.. new int?[] { null, 128, 256, 512 }.Select(bits =>
        {
            using TestModel model = new(
                $"parameters {{ vector[{Count}] w; vector[{Count}] x; }} model {{ for (n in 1:{Count}) target += w[n] * {call}; }}",
                pipeline: new Pipeline(bits, default));
            return model.Evaluate([.. x.Select(_ => 1.0), .. x]).Gradient[..Count];
        })];
        Assert.Equal(values[1], values[2]);
        Assert.Equal(values[1], values[3]);
        Assert.NotEqual(values[0], values[1]);
        foreach ((double argument, double expected, double actual) in x.Zip(values[0], values[1]))
        {
            Assert.True(
                expected.Equals(actual) || Math.Abs(expected - actual) <= 1e-14 * Math.Max(floor, Math.Abs(expected)) + 1e-320,
                $"{call} at {argument:R} is {expected:R}, not {actual:R}");
        }
    }

    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e300)]
    [InlineData(3e-320)]
    [InlineData(1.7e308)]
    [InlineData(0)]
    [InlineData(-0.0 - 1e-320)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(double.NaN)]
    public void ASumOfLogarithmsNeitherOverflowsNorHidesAFault(double extreme)
    {
        double[] x = [.. Enumerable.Range(0, 203).Select(i => i % 3 == 2 ? extreme : 0.5 + i)];
        double[] sums = [.. Widths.Select(bits =>
        {
            using TestModel model = new(
                "parameters { vector[203] x; } model { for (n in 1:203) if (n != 6) target += -2 * log(x[n]); target += log(x); }",
                pipeline: new Pipeline(bits, default));
            return model.Evaluate(x).Value;
        })];
        Assert.Single(sums.Distinct());
        TestModel.AssertClose(-2 * x.Where((_, i) => i != 5).Sum(Math.Log) + x.Sum(Math.Log), sums[0], 1e-14);
    }

    [Theory]
    [InlineData(0, double.NegativeInfinity)]
    [InlineData(-0.0, double.NegativeInfinity)]
    [InlineData(double.PositiveInfinity, double.PositiveInfinity)]
    public void OneEndOfTheLogarithmDecidesTheSum(double end, double expected)
    {
        foreach (int bits in Widths)
        {
            using TestModel model = new("parameters { vector[99] x; } model { target += log(x); }", pipeline: new Pipeline(bits, default));
            Assert.Equal(expected, model.Evaluate([.. Enumerable.Range(0, 99).Select(i => i == 40 ? end : 2.0)]).Value);
        }
    }

    /// <summary>With this many degrees of freedom the density is normal, and 1 + z²/ν rounds to 1.</summary>
    [Fact]
    public void ALargeFactorKeepsItsLog1p()
    {
        using TestModel model = new("parameters { vector[100] x; } model { x ~ student_t(1e18, 0, 1); }");
        double[] x = TestModel.RandomPoint(100, 1);
        TestModel.AssertClose(x.Sum(z => -0.5 * z * z - 0.5 * Math.Log(2 * Math.PI)), model.Evaluate(x).Value, 1e-12);
    }
}
