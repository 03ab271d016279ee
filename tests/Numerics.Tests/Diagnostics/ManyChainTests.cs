using Catena.Numerics.Diagnostics;
using Catena.Numerics.Randomness;
using Catena.Numerics.Tests.Mcmc;

namespace Catena.Numerics.Tests.Diagnostics;

public sealed class ManyChainTests
{
    /// <summary>
    /// From coda 0.19-4: gelman.diag without burn-in, batchSE with batches of √n, the draws over effectiveSize, autocorr.diag, and
    /// geweke.diag of two chains.
    /// </summary>
    [Theory]
    [InlineData(4, 400, 0.6, 0, new[]
    {
        1.0044016, 1.0150391, 0.017535756, 3.7112902, 0.58766901, 0.052096628, -0.0026988408, 0.005661041, -0.65972558, -1.5420704,
    })]
    [InlineData(3, 1003, 0.95, 0.3, new[]
    {
        1.0638613, 1.1991108, 0.070113006, 32.366858, 0.94005579, 0.72957417, 0.54534727, 0.031129885, 0.75800479, -1.1620347,
    })]
    [InlineData(2, 60, -0.4, 0.05, new[]
    {
        1.0181014, 1.1034651, 0.022688362, 0.45595971, -0.29130479, 0.032005296, -0.059398005, 0.029254914, -1.5078958, 0.61215013,
    })]
    public void ClassicFiguresAreCodas(int chains, int length, double correlation, double shift, double[] expected)
    {
        ClassicFigures found = ClassicFigures.Of(Chains(chains, length, correlation, shift), length);
        double[] figures =
            [found.GelmanRubin, found.GelmanRubinUpper, found.BatchSe, found.Inefficiency, .. found.Autocorrelations, .. found.Geweke[..2]];
        Assert.All(expected.Zip(figures), pair => Assert.Equal(pair.First, pair.Second, 1e-6 * Math.Abs(pair.First)));
    }

    [Fact]
    public void ClassicFiguresOfDegenerateDrawsAreUndefinedAndNoError()
    {
        foreach (string shape in (string[])["plain", "constant", "nan", "infinite", "stuck", "apart", "alternating", "tiny", "rare"])
        {
            foreach ((int chains, int length) in ((int, int)[])[(1, 1), (2, 1), (3, 2), (1, 5), (2, 9), (4, 100)])
                Assert.Equal(chains, ClassicFigures.Of(ReferenceDraws.Make(shape, chains, length, 0.5), length).Geweke.Length);
        }

        Assert.Equal(double.NaN, ClassicFigures.Of(new double[200], 100).Inefficiency);
    }

    /// <summary>From the paper's definition, worked out in R.</summary>
    [Theory]
    [InlineData(32, 5, 0, 4, 1.01345000124)]
    [InlineData(32, 5, 0.02, 8, 1.170143599)]
    [InlineData(64, 1, 0.01, 4, 1.25875862886)]
    public void NestedRhatIsThePapers(int chains, int length, double shift, int superchains, double expected) =>
        Assert.Equal(expected, NestedRhat.Of(Chains(chains, length, 0.6, shift), length, superchains).Value, 1e-9);

    [Fact]
    public void AnAutoregressionOfThreeQuartersHasAnInefficiencyOfSeven() => MonteCarlo.AssertMean(
        7, Enumerable.Range(1, 40)
            .Select(seed => ClassicFigures.Of(ReferenceDraws.Make("plain", 2, 10_000, 0.75, (ulong)seed), 10_000).Inefficiency));

    [Fact]
    public void NestedChancesAreUniformForChainsThatHaveForgottenTheirStarts()
    {
        double[] chances = [.. Enumerable.Range(1, 1000)
            .Select(seed => NestedRhat.Of(ReferenceDraws.Make("plain", 32, 4, 0.5, (ulong)seed), 4, 4).Chance)];
        MonteCarlo.AssertMean(0.5, chances);
        MonteCarlo.AssertMean(0.05, chances.Select(chance => chance < 0.05 ? 1.0 : 0));
    }

    [Fact]
    public void UniformRanksFailTheTestAndLeaveTheBandAsOftenAsTheyShould()
    {
        RankUniformity test = new(60, 20);
        (int Low, int High)[] band = test.Band(0.1);
        Rng rng = Rng.ForStream(3, StreamPurpose.Calibration, 0);
        int[][] samples = [.. Enumerable.Range(0, 1500).Select(_ => Enumerable.Range(0, 60).Select(_ => rng.NextBelow(20)).ToArray())];
        double[] chances = Array.ConvertAll(samples, test.Chance);

        // The statistic is discrete, so its rate is exact only at the chances that occur.
        double level = chances.Where(chance => chance <= 0.1).Max();
        MonteCarlo.AssertMean(level, chances.Select(chance => chance <= level ? 1.0 : 0));
        Assert.All(samples.Zip(chances)
            .Where(pair => test.Cumulative(pair.First).Zip(band).Any(at => at.First < at.Second.Low || at.First > at.Second.High)),
            pair => Assert.InRange(pair.Second, 0, 0.1));
        Assert.InRange(test.Chance([.. samples[0].Select(rank => rank / 2)]), 0, 1e-9);
    }

    [Fact]
    public void GrowthGivesTheFiguresOfTheChainsCutShort()
    {
        double[] draws = ReferenceDraws.Make("trend", 3, 320, 0.5);
        Growth growth = new(320);
        new Surveyor(3, 320, 0, growth).Summarise(draws);
        Assert.Equal([20, 40, 80, 120, 160, 240, 320], growth.Prefixes.Select(prefix => prefix.Draws));
        Assert.All(growth.Prefixes, prefix =>
        {
            VariableSummary expected = new Summariser(3, prefix.Draws).Summarise(ReferenceDraws.Make("trend", 3, prefix.Draws, 0.5));
            Assert.Equal((expected.Rhat, expected.LeastEss), (prefix.Rhat, prefix.Ess));
        });
    }

    [Theory]
    [InlineData(1, 0.25, false)]
    [InlineData(0, 0.25, true)]
    [InlineData(1, 0.35, true)]
    public void AFewDivergencesFailChainsThatAlsoMoveSlowlyInEnergy(int divergences, double ebfmi, bool passes)
    {
        VariableSummary mixed = new Summariser(1, 4000).Summarise(ReferenceDraws.Make("plain", 1, 4000, 0));
        Evidence evidence = new([new("x", VariableRole.Parameter, mixed)], 1, 4000, [new ChainHealth(4000, divergences, 0, ebfmi)]);
        Assert.Equal(passes, Verdict.Judge(evidence).Converged);
    }

    [Fact]
    public void TheVerdictNamesAChainThatSticksAndChainsThatSitApart()
    {
        double[] sticking = ReferenceDraws.Make("plain", 4, 1000, 0.3), apart = [.. sticking];
        sticking.AsSpan(2400, 300).Fill(0.25);
        for (int i = 0; i < 1000; i++)
            (apart[1000 + i], apart[3000 + i]) = (apart[1000 + i] + 20, apart[3000 + i] + 20);
        Assert.StartsWith("Chain 3 got stuck: x never moved", Warnings(sticking)[0]);
        Assert.StartsWith("Chain 3 got stuck", Warnings(sticking, superchains: 2)[0]);
        Assert.Matches(
            "2 different modes: x is near \\S+ in chains 1 and 3; and near (19.9|20|20.1) in chains 2 and 4", Warnings(apart)[0]);
        Assert.DoesNotContain(Warnings(ReferenceDraws.Make("plain", 4, 1000, 0.9999)), warning => warning.Contains("different modes"));

        static IReadOnlyList<string> Warnings(double[] draws, int superchains = 0)
        {
            VariableSummary summary = new Summariser(4, 1000) { Superchains = superchains }.Summarise(draws);
            return Verdict.Judge(new Evidence([new JudgedVariable("x", VariableRole.Parameter, summary)], 4, 1000, [])).Warnings;
        }
    }

    /// <summary>
    /// Autoregressions from Park and Miller's generator, which R can repeat exactly. Each chain is shifted from the last.
    /// </summary>
    private static double[] Chains(int chains, int length, double correlation, double shift)
    {
        (long state, double x) = (1, 0);
        return [.. Enumerable.Range(0, chains * length).Select(i =>
        {
            state = state * 16807 % int.MaxValue;
            x = correlation * (i % length == 0 ? 0 : x) + (double)state / int.MaxValue - 0.5;
            return x + shift * (i / length);
        })];
    }
}
