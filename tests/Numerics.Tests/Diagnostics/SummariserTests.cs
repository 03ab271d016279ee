using System.Globalization;
using Catena.Numerics.Diagnostics;
using CsCheck;

namespace Catena.Numerics.Tests.Diagnostics;

public sealed class SummariserTests
{
    /// <summary>
    /// The figures are from R's posterior 1.4.0, to nine digits, with NaN for NA. The draws were printed in full and read as
    /// <c>x &lt;- matrix(draws, ncol = chains)</c>; then came <c>mean(x)</c>, <c>sd(x)</c>, <c>mcse_mean(x)</c>,
    /// <c>quantile2(x, c(0.025, 0.5, 0.975))</c>, <c>ess_bulk(x)</c>, <c>ess_tail(x)</c> and <c>rhat(x)</c>.
    /// </summary>
    [Theory]
    [InlineData("plain", 4, 1000, 0,
        "-0.0154661522 0.999829235 0.0155614605 -1.98000476 -0.0199660972 1.90027423 4114.77329 3751.51442 1.00013438")]
    [InlineData("plain", 4, 1000, 0.9,
        "-0.143517945 2.17317801 0.141674676 -4.38773004 -0.113073751 3.96960661 235.666235 515.164211 1.01786615")]
    [InlineData("plain", 3, 333, 0.5,
        "-0.0185510262 1.14361446 0.0594661728 -2.16482649 0.0357569401 2.14856632 370.801492 470.580833 1.01500855")]
    [InlineData("plain", 1, 501, 0.3,
        "-0.0218770249 1.07484817 0.0651691578 -1.98921119 -0.0197211071 2.05886515 275.127571 291.551212 1.00292446")]
    [InlineData("plain", 4, 1000, -0.4,
        "-0.0110062153 1.09358581 0.0102871707 -2.12523562 -0.000270657391 2.13973819 11409.1769 4111.58496 1.00034168")]
    [InlineData("plain", 2, 400, -0.95,
        "-0.0164187975 3.41245979 0.0708096259 -6.10489627 0.0619538958 6.48220566 2322.47199 131.145015 1.05425094")]
    [InlineData("plain", 2, 3001, 0.995,
        "-1.90875689 7.82091113 1.53315203 -16.2294899 -2.3026124 16.2812801 26.6731454 51.1033241 1.04265729")]
    [InlineData("plain", 4, 4, 0,
        "-0.0640846049 0.943552539 NaN -1.68351572 0.0389211228 1.12440271 NaN NaN 1.12794809")]
    [InlineData("plain", 4, 5, 0,
        "-0.31841091 1.1196878 NaN -2.19946089 -0.165886429 1.11403226 NaN NaN 1.485184")]
    [InlineData("plain", 4, 6, 0,
        "-0.222490566 1.17784385 0.340014233 -2.1350291 -0.165886429 1.67426852 12 12 1.18457393")]
    [InlineData("plain", 1, 7, 0,
        "-0.161352188 0.803725297 0.464031017 -1.19121131 -0.112169117 0.80637428 3 3 0.841589229")]
    [InlineData("plain", 4, 12, 0.3,
        "-0.0413690266 1.12414853 0.18690226 -2.07238912 -0.19369192 1.80121215 34.8986467 78.9041096 1.10830603")]
    [InlineData("plain", 2, 17, 0.6,
        "0.204360061 1.24651909 0.263020209 -1.59529401 -0.00915657113 2.18090484 21.1154084 42.6666667 1.01735432")]
    [InlineData("shifted", 4, 1000, 0.2,
        "0.230720939 1.10102239 0.205602698 -1.924145 0.21249064 2.40366595 28.9316313 92.6741604 1.09311821")]
    [InlineData("scaled", 4, 500, 0.2,
        "-0.00528061908 1.79104242 0.0479418433 -4.20571673 -0.0072946541 4.11589874 1419.7542 34.6944301 1.17755705")]
    [InlineData("trend", 1, 800, 0,
        "1.96760011 1.54552321 1.17822123 -1.03392988 1.99743647 4.8762934 1.76743412 14.1179902 1.55074727")]
    [InlineData("heavy", 4, 500, 0.5,
        "1.41667059 55.2193814 1.2318932 -13.0852658 0.430663704 13.5659432 1522.13488 1833.32745 1.00163124")]
    [InlineData("offset", 4, 500, 0.5,
        "10000000 1.12471215 0.0418428477 9999997.81 10000000.1 10000002.2 725.901329 968.726322 1.00358188")]
    [InlineData("tiny", 4, 100, 0,
        "-3.53333274e-22 9.58945066e-21 NaN -1.9006455e-20 -6.77096607e-23 1.71061124e-20 424.328702 NaN 1.00686734")]
    [InlineData("integer", 4, 501, 0.6,
        "0.0244510978 2.44314296 0.104688057 -5 0 5 547.439235 834.912222 1.00624018")]
    [InlineData("binary", 4, 500, 0.6,
        "0.357 0.479234632 0.0167302754 0 0 1 820.521962 NaN 1.00514436")]
    [InlineData("rare", 4, 500, 0,
        "0.0075 0.086298747 0.00190784955 0 0 0 2046.07115 2046.07115 0.999360189")]
    [InlineData("alternating", 2, 100, 0,
        "0.5 0.501254707 0.0501254707 0 0.5 1 100 NaN NaN")]
    [InlineData("stuck", 4, 200, 0,
        "0.10316307 0.846188924 0.0282369214 -1.84689377 0.3 1.71666952 922.236595 699.871211 1.52257388")]
    [InlineData("constant", 4, 100, 0,
        "0.1 0 NaN 0.1 0.1 0.1 NaN NaN NaN")]
    [InlineData("nan", 4, 100, 0,
        "NaN NaN NaN NaN NaN NaN NaN NaN NaN")]
    [InlineData("infinite", 4, 100, 0,
        "Infinity NaN NaN -1.9006455 -0.00677096607 1.71061124 421.10513 NaN 1.0071679")]
    public void MatchesPosterior(string shape, int chains, int length, double correlation, string figures)
    {
        VariableSummary s = new Summariser(chains, length).Summarise(ReferenceDraws.Make(shape, chains, length, correlation));
        Assert.Equal(
            figures.Split(' ').Select(figure => double.Parse(figure, CultureInfo.InvariantCulture)),
            [s.Mean, s.Sd, s.McseMean, s.LowQuantile, s.Median, s.HighQuantile, s.EssBulk, s.EssTail, s.Rhat],
            (expected, actual) => expected.Equals(actual) || Math.Abs(actual / expected - 1) < 1e-8);
    }

    [Fact]
    public void ChainsThatStandStillApartHaveInfiniteRhat()
    {
        VariableSummary summary = new Summariser(4, 50).Summarise(ReferenceDraws.Make("apart", 4, 50, 0));
        Assert.Equal((double.PositiveInfinity, false, true), (summary.Rhat, summary.IsConstant, summary.HasConstantChain));
        Assert.Equal(5, summary.EssBulk, 1e-9);
    }

    [Theory]
    [InlineData(4, 0)]
    [InlineData(1, 1)]
    [InlineData(4, 1)]
    [InlineData(4, 3)]
    public void TooFewDrawsLeaveDiagnosticsUndefined(int chains, int length)
    {
        double[] draws = ReferenceDraws.Make("plain", chains, length, 0);
        VariableSummary summary = new Summariser(chains, length).Summarise(draws);
        Assert.All([summary.Rhat, summary.EssBulk, summary.EssTail, summary.McseMean], figure => Assert.Equal(double.NaN, figure));
        Assert.Equal(length == 0 ? double.NaN : draws.Average(), summary.Mean, 1e-12);
    }

    [Fact]
    public void TheHpdIntervalOfAnExponentialStartsAtZero()
    {
        VariableSummary summary =
            new Summariser(1, 10_000).Summarise([.. Enumerable.Range(1, 10_000).Select(i => -Math.Log(i / 10_000.0))]);
        Assert.Equal(0, summary.HpdLow);
        Assert.Equal(-Math.Log(0.05), summary.HpdHigh, 1e-12);
    }

    [Fact]
    public void AWorkspaceRemembersNothing()
    {
        var reused = new Summariser(2, 1201);
        foreach (string shape in new[] { "shifted", "nan", "integer", "infinite", "trend", "constant", "plain" })
        {
            double[] draws = ReferenceDraws.Make(shape, 2, 1201, 0.5);
            Assert.Equal(new Summariser(2, 1201).Summarise(draws), reused.Summarise(draws));
        }
    }

    [Fact]
    public void TheSorterOrdersAnyDrawsAndKnowsTheirOrigins()
    {
        Gen<double> odd =
            Gen.OneOf(0.0, -0.0, double.Epsilon, -double.Epsilon, double.MaxValue, double.PositiveInfinity, double.NegativeInfinity);
        foreach (double[] draws
            in Gen.OneOf(Gen.Double.Where(x => !double.IsNaN(x)), Gen.Int[0, 40].Select(i => 1 + i * 1e-13), odd).Array[1, 200].Cases(500))
        {
            var sorter = new DrawSorter(draws.Length);
            sorter.Sort(draws);
            Assert.Equal(draws.Order(), sorter.Sorted);
            Assert.Equal(sorter.Sorted, sorter.Origins.Select(origin => draws[origin]));
            Assert.Equal(Enumerable.Range(0, draws.Length), sorter.Origins.Order());
        }
    }

    [Fact]
    public void TheTransformGivesTheProductsOfEveryLag()
    {
        for (int length = 2; length <= 33; length++)
        {
            double[] series = ReferenceDraws.Make("plain", 4, length, 0.5), products = new double[length];
            new LagProducts(length).Compute(series, products);
            for (int lag = 0; lag < length; lag++)
                Assert.Equal(series.Chunk(length).Sum(x => x.Zip(x[lag..], (a, b) => a * b).Sum()), products[lag], 1e-10);
        }
    }
}
