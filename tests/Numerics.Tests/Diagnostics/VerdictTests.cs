using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Tests.Diagnostics;

public sealed class VerdictTests
{
    private static readonly JudgedVariable Healthy = Variable("mu", "plain");

    [Fact]
    public void ConstantsOfTheModelsStructureDoNotSpoilIt()
    {
        Verdict verdict = Judge([
            Healthy,
            Variable("n", "constant", VariableRole.Derived),
            Variable("column", "constant", VariableRole.Unknown),
            Variable("hit", "rare", VariableRole.Derived),
            Variable("L[1,2]", new double[4000]),
            Variable("Omega[2,2]", [.. Enumerable.Range(0, 4000).Select(i => i < 1000 ? 1 : Math.BitDecrement(1.0))]),
        ]);
        Assert.True(verdict.Converged);
        Assert.Empty(verdict.Warnings);
    }

    [Theory]
    [InlineData("tau", "constant", "tau never moved")]
    [InlineData("beta[2]", "constant", "beta[2] never moved")]
    [InlineData("tau", "stuck", "tau never moved")]
    [InlineData("tau", "apart", "tau (infinite)")]
    [InlineData("tau", "shifted", "R-hat is above 1.01 for tau (1.")]
    [InlineData("tau", "scaled", "`--warmup 2000`")]
    [InlineData("tau", "nan", "tau (1 draw)")]
    public void ABadParameterFailsByName(string name, string shape, string words) =>
        AssertSays(false, words, Judge([Healthy, Variable(name, shape)]));

    [Fact]
    public void AParameterWithoutAVarianceFailsThoughItMixesWell()
    {
        Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, 0);
        double[] skewed = [.. Enumerable.Range(0, 4000).Select(_ => rng.NextExponential())];
        double[] heavy = [.. skewed.Select(Math.Exp)];
        AssertSays(false, "extreme draws decide the mean and sd of tau (", Judge([Healthy, Variable("tau", heavy)]));
        Assert.Empty(Judge([Variable("tau", skewed), Variable("ratio", heavy, VariableRole.Derived)]).Warnings);
    }

    [Fact]
    public void DrawsThatAreAllConstantFailUnlessTheModelOnlySimulates()
    {
        AssertSays(false, "never moved", Judge([Variable("x[1]", new double[4000])]));
        AssertSays(false, "never moved", Judge([Variable("x", "constant", VariableRole.Unknown)]));
        Assert.True(Judge([Variable("x", "constant", VariableRole.Derived)]).Converged);
    }

    [Fact]
    public void NaNInADerivedQuantityIsMentioned()
    {
        AssertSays(true, "NaN or infinite", Judge([Healthy, Variable("y", "nan", VariableRole.Derived)]));
        AssertSays(false, "NaN or infinite", Judge([Variable("y", "nan", VariableRole.Unknown)]));
    }

    [Fact]
    public void TheWorstVariablesComeFirstAndTheRestAreCounted()
    {
        Verdict verdict = Judge([.. Enumerable.Range(1, 6).Select(i => With($"b[{i}]", ess: 399.9 - 10 * i, rhat: 1))]);
        AssertSays(false, "below 400 for b[6] (339), b[5] (349), b[4] (359) and 3 more. Add draws with `catena extend`", verdict);
    }

    [Fact]
    public void TooFewDrawsCannotBeJudged() => AssertSays(false, "from 5 draws a chain", Verdict.Judge(new Evidence([Healthy], 4, 5, [])));

    [Fact]
    public void ThousandsOfHealthyVariablesAreNotFailedByChanceButOneBadOneFails()
    {
        var summariser = new Summariser(4, 1000);
        JudgedVariable[] many = [.. Enumerable.Range(0, 3000).Select(i => new JudgedVariable(
            $"x[{i}]", VariableRole.Parameter, summariser.Summarise(ReferenceDraws.Make("plain", 4, 1000, 0.6, (ulong)i))))];
        Assert.Contains(many, variable => variable.Summary.Rhat > Verdict.RhatLimit);
        Assert.True(Judge(many).Converged);
        AssertSays(false, "for tau (1.030)", Judge([.. many, With("tau", ess: 2000, rhat: 1.03)]));
        AssertSays(false, "for tau (", Judge([.. many, Variable("tau", "shifted")]));
    }

    /// <summary>As under NUTS, the values change sign at once while their sizes mix slowly.</summary>
    [Fact]
    public void ChanceIsJudgedByHowWellTheDistancesFromTheMedianMix()
    {
        var summariser = new Summariser(4, 1000);
        VariableSummary high = Enumerable.Range(0, 3000)
            .Select(i => summariser.Summarise(ReferenceDraws.Make("plain", 4, 1000, -0.8, (ulong)i))).First(each => each.Rhat > 1.011);

        // The squares of this process have the correlation 0.64, which gives 4000 × 0.36 / 1.64 = 878 effective draws.
        Assert.InRange(high.EssFolded, 500, 1500);
        JudgedVariable[] others = [.. Enumerable.Repeat(Healthy, 3000)];
        Assert.True(Judge([.. others, new("x", VariableRole.Parameter, high with { EssTail = 3000 })]).Converged);
        Assert.False(Judge([.. others, new("x", VariableRole.Parameter, high with { EssTail = 3000, EssFolded = 3000 })]).Converged);
    }

    [Fact]
    public void ASmallModelIsHeldToTheUsualLimit() =>
        AssertSays(false, "tau (1.012)", Judge([Healthy, With("tau", ess: 500, rhat: 1.012)]));

    [Theory]
    [InlineData(1, 0, 1, true, "1 of 4000 transitions (0.025%) was divergent")]
    [InlineData(11, 0, 1, false, "`--target-accept 0.95`")]
    [InlineData(0, 40, 1, true, "`--max-depth 12`")]
    [InlineData(0, 0, 0.25, true, "0.250 in chain 4")]
    [InlineData(0, 0, 0.1, false, "E-BFMI")]
    public void TheSamplersOwnFiguresAreReported(int divergences, int depthHits, double ebfmi, bool converged, string words) =>
        AssertSays(converged, words, Judge([Healthy], new ChainHealth(1000, divergences, depthHits, ebfmi)));

    [Fact]
    public void AdviceOnForeignDrawsNamesNoFlags()
    {
        Verdict verdict =
            Verdict.Judge(new Evidence([Variable("tau", "stuck"), Variable("b", "shifted")], 4, 1000, [new(1000, 50, 50, 0.1)]));
        Assert.Equal(6, verdict.Warnings.Count);
        Assert.DoesNotContain(verdict.Warnings, warning => warning.Contains('`'));
    }

    [Fact]
    public void HealthIsCountedFromTheColumnsThatExist()
    {
        // Jumps 4 + 1 + 16; deviations from 3 are 4 + 0 + 1 + 9.
        Assert.Equal(new ChainHealth(4, 1, 2, 1.5), ChainHealth.From([0, 1, 0, 0], [3, 5, 5, 4], [1, 3, 2, 6], 5));
        Assert.Equal(new ChainHealth(2, 0, 0, double.NaN), ChainHealth.From([], [10, 10], [], null));
        Assert.Empty(Verdict.Judge(new Evidence([Healthy], 4, 1000, [ChainHealth.From([], [], [], null)])).Warnings);
    }

    private static JudgedVariable Variable(string name, string shape, VariableRole role = VariableRole.Parameter) =>
        Variable(name, ReferenceDraws.Make(shape, 4, 1000, 0), role);

    private static JudgedVariable Variable(string name, double[] draws, VariableRole role = VariableRole.Parameter) =>
        new(name, role, new Summariser(4, 1000).Summarise(draws));

    private static JudgedVariable With(string name, double ess, double rhat) =>
        new(name, VariableRole.Parameter, Healthy.Summary with { EssTail = ess, Rhat = rhat });

    private static Verdict Judge(JudgedVariable[] variables, ChainHealth? last = null)
    {
        var fine = new ChainHealth(1000, 0, 0, 1);
        return Verdict.Judge(new Evidence(variables, 4, 1000, [fine, fine, fine, last ?? fine]) { Settings = new NutsSettings() });
    }

    private static void AssertSays(bool converged, string words, Verdict verdict)
    {
        Assert.Contains(words, string.Join('\n', verdict.Warnings));
        Assert.Equal(converged, verdict.Converged);
    }
}
