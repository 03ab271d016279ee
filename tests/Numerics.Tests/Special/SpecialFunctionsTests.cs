using System.Globalization;
using CsCheck;
using static Catena.Numerics.Special.SpecialFunctions;

namespace Catena.Numerics.Tests.Special;

public class SpecialFunctionsTests
{
    private static readonly Dictionary<string, Func<double[], double>> Functions = new()
    {
        ["Log1p"] = x => Log1p(x[0]),
        ["Expm1"] = x => Expm1(x[0]),
        ["LogGamma"] = x => LogGamma(x[0]),
        ["Gamma"] = x => Gamma(x[0]),
        ["Digamma"] = x => Digamma(x[0]),
        ["Trigamma"] = x => Trigamma(x[0]),
        ["Erf"] = x => Erf(x[0]),
        ["Erfc"] = x => Erfc(x[0]),
        ["NormalCdf"] = x => NormalCdf(x[0]),
        ["LogNormalCdf"] = x => LogNormalCdf(x[0]),
        ["NormalQuantile"] = x => NormalQuantile(x[0]),
        ["LogBeta"] = x => LogBeta(x[0], x[1]),
        ["LogChoose"] = x => LogChoose(x[0], x[1]),
        ["GammaP"] = x => GammaP(x[0], x[1]),
        ["GammaQ"] = x => GammaQ(x[0], x[1]),
        ["GammaPDerivativeA"] = x => GammaPDerivativeA(x[0], x[1]),
        ["IncompleteBeta"] = x => IncompleteBeta(x[0], x[1], x[2]),
        ["IncompleteBetaDerivativeA"] = x => IncompleteBetaDerivativeA(x[0], x[1], x[2]),
        ["IncompleteBetaDerivativeB"] = x => IncompleteBetaDerivativeB(x[0], x[1], x[2]),
    };

    private static readonly ILookup<string,
        double[]> Reference = File.ReadLines(Path.Combine(AppContext.BaseDirectory, "Special", "reference.csv"))
        .Select(line => line.Split(','))
        .ToLookup(cells => cells[0], cells => cells[1..].Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray());

    public static TheoryData<string> Names => [.. Functions.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void MatchesMpmath(string name)
    {
        bool isIncomplete = name.StartsWith("Incomplete", StringComparison.Ordinal) || name is "GammaP" or "GammaQ" or "GammaPDerivativeA";
        Assert.NotEmpty(Reference[name]);
        Assert.All(Reference[name], row =>
        {
            double expected = row[^1], error = Math.Abs(Functions[name](row) / expected - 1);
            double allowed = (name.Contains("Derivative", StringComparison.Ordinal) ? 1e-13 : 1e-14)
                + (isIncomplete ? 4e-16 * Math.Abs(Math.Log(Math.Abs(expected))) : 0);
            Assert.True(error <= allowed, $"{name}({string.Join(", ", row[..^1])}) = {expected} is off by {error:g2}");
        });
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void NaNInGivesNaNOutWhateverTheOtherArguments(string name)
    {
        double[] awkward = [double.NaN, double.NegativeInfinity, -1e300, -1, 0, 5e-324, 1e-300, 0.5, 1, 1e300, double.MaxValue,
            double.PositiveInfinity];
        int arity = Reference[name].First().Length - 1;
        IEnumerable<double[]> points = [[]];
        for (int i = 0; i < arity; i++)
            points = points.SelectMany(point => awkward.Select(x => (double[])[.. point, x]));

        // The calls without NaN show that nothing throws or loops for ever.
        Assert.All(points, point =>
            Assert.True(double.IsNaN(Functions[name](point)) || !point.Any(double.IsNaN), string.Join(", ", point)));
    }

    [Theory]
    [InlineData("Log1p", double.NegativeInfinity, -1.0)]
    [InlineData("Log1p", double.NaN, -2.0)]
    [InlineData("Log1p", double.PositiveInfinity, double.PositiveInfinity)]
    [InlineData("Expm1", -1, double.NegativeInfinity)]
    [InlineData("Expm1", double.PositiveInfinity, 710.0)]
    [InlineData("LogGamma", 0, 1.0)]
    [InlineData("LogGamma", 0, 2.0)]
    [InlineData("LogGamma", double.PositiveInfinity, 0.0)]
    [InlineData("LogGamma", double.PositiveInfinity, -3.0)]
    [InlineData("LogGamma", double.PositiveInfinity, double.PositiveInfinity)]
    [InlineData("Gamma", 1, 1.0)]
    [InlineData("Gamma", 2432902008176640000, 21.0)]
    [InlineData("Gamma", double.PositiveInfinity, 171.7)]
    [InlineData("Gamma", double.NaN, -2.0)]
    [InlineData("Digamma", double.NaN, 0.0)]
    [InlineData("Trigamma", double.PositiveInfinity, -1.0)]
    [InlineData("Erf", -1, double.NegativeInfinity)]
    [InlineData("Erfc", 0, double.PositiveInfinity)]
    [InlineData("Erfc", 2, -1e308)]
    [InlineData("NormalCdf", 0.5, 0.0)]
    [InlineData("LogNormalCdf", 0, double.PositiveInfinity)]
    [InlineData("LogNormalCdf", double.NegativeInfinity, double.NegativeInfinity)]
    [InlineData("NormalQuantile", 0, 0.5)]
    [InlineData("NormalQuantile", double.PositiveInfinity, 1.0)]
    [InlineData("NormalQuantile", double.NaN, 1.5)]
    [InlineData("LogChoose", 0, 5.0, 5.0)]
    [InlineData("LogChoose", double.NegativeInfinity, 5.0, 6.0)]
    [InlineData("LogChoose", double.NaN, 5.0, 7.0)]
    [InlineData("GammaP", 0, 2.0, 0.0)]
    [InlineData("GammaP", 1, 2.0, double.PositiveInfinity)]
    [InlineData("GammaP", 0.5, 1e300, 1e300)]
    [InlineData("GammaQ", 0, 2.0, 1e300)]
    [InlineData("GammaP", double.NaN, 0.0, 1.0)]
    [InlineData("GammaPDerivativeA", 0, 2.0, 0.0)]
    [InlineData("IncompleteBeta", 0, 2.0, 3.0, 0.0)]
    [InlineData("IncompleteBeta", 1, 2.0, 3.0, 1.0)]
    [InlineData("IncompleteBeta", double.NaN, 2.0, 3.0, 1.1)]
    [InlineData("IncompleteBetaDerivativeB", 0, 2.0, 3.0, 1.0)]
    public void IsExactOnBoundaries(string name, double expected, params double[] arguments) =>
        Assert.Equal(expected, Functions[name](arguments));

    [Fact]
    public void IncompleteFunctionsObeyTheirRecurrences()
    {
        Gen<double> shape = Gen.Int[-4000, 5500].Select(power => Math.Pow(10, power / 1000.0));
        foreach ((double a, double b, double z) in Gen.Select(shape, shape, Gen.Int[-3000, 3000].Select(i => i / 1000.0)).Cases(2000))
        {
            double x = Math.Abs(a + z * Math.Sqrt(a));
            Assert.Equal(GammaP(a, x) - GammaP(a + 1, x), Math.Exp(LogPoissonMass(a, x)), 1e-13);

            double t = Math.Clamp((a + z * Math.Sqrt(a * b / (a + b + 1))) / (a + b), 1e-6, 1 - 1e-6);
            Assert.Equal(IncompleteBeta(a, b, t), (a * IncompleteBeta(a + 1, b, t) + b * IncompleteBeta(a, b + 1, t)) / (a + b), 1e-12);
        }
    }

    [Fact]
    public void AllocatesNothing()
    {
        Func<double[], double>[] functions = [.. Functions.Values];
        double[] point = [0.3, 4.5, 0.6];
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (Func<double[], double> function in functions)
                function(point);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();
        Assert.Equal(0, Allocated());
    }
}
