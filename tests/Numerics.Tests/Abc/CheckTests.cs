using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;
using Catena.Numerics.Tests.Mcmc;

namespace Catena.Numerics.Tests.Abc;

public class CheckTests
{
    private static readonly AnalysisSettings Quick = new() { Share = 0.2, CrossValidations = 0 };

    /// <summary>Statistics near a parabola.</summary>
    private static readonly Problem Curved =
        Problem.Normal with { Simulate = (p, ref rng) => [p[0], p[0] * p[0] + 0.05 * rng.NextNormal()], Observed = [1, 1] };

    [Fact]
    public void AStatisticOutOfRangeIsNamed()
    {
        Curved.Table(3000).Analyse([0, -0.5], Quick).Report.Warns(false, "in s1 (-0.5; simulated");
        Curved.Table(50).Analyse([40, 1], Quick).Report.Warns(false, "in s0 (40; simulated");
    }

    [Fact]
    public void StatisticsThatNeverOccurTogetherAreFound()
    {
        MemoryTable table = Curved.Table(2000);
        table.Analyse([0, 0.8], Quick).Report.Warns(false, "Each observed statistic is in range, but together");
        table.Analyse([1, 1], Quick).Report.IsSilent();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheFitPValueIsUniformForDataFromTheModel(bool discrete)
    {
        Problem skewed = Curved with
        {
            Simulate = (p, ref rng) => [Variates.Poisson(ref rng, Math.Exp(p[0])), discrete ? rng.NextBelow(2) : Math.Exp(3 * p[0])],
        };
        double[] values = [.. Enumerable.Range(1, 150).Select(
            seed => skewed.Table(100, seed).Analyse(skewed.Table(1, -seed).Rows[0].Statistics, Quick).Report.Figure("fit_p_value"))];
        Expect.Share(0.1, values.Count(p => p <= 0.1) / 150.0, 150);

        // Ties can only raise it.
        Assert.InRange(MonteCarlo.Error(values, 0.505), -MonteCarlo.Limit, discrete ? double.PositiveInfinity : MonteCarlo.Limit);
    }

    [Fact]
    public void AnOverfittedAdjustmentIsCaughtByItsCoverage()
    {
        Problem wide = Problem.Normal with
        {
            Simulate = (p, ref rng) =>
            {
                Rng own = rng;
                return [.. Enumerable.Range(0, 30).Select(_ => p[0] + own.NextNormal())];
            },
            Observed = new double[30],
        };
        MemoryTable table = wide.Table(2000);
        AnalysisSettings settings = new() { Share = 0.1, Adjust = Adjustment.Linear };
        table.Analyse(wide.Observed, settings).Report.Warns(false, "too seldom for p0");
        table.Analyse(wide.Observed, settings with { Adjust = Adjustment.Ridge }).Report.IsSilent();
    }

    [Fact]
    public void FewDrawsAreAFault()
    {
        MemoryTable table = Problem.Normal.Table(1000);
        table.Analyse([1], Quick with { Share = 0.099 }).Report.Warns(false, "ESS is 99, below 100");
        table.Analyse([1], Quick with { Share = 0.1 }).Report.IsSilent();
    }

    [Fact]
    public void MostSimulationsBeingUndefinedIsAFault()
    {
        Problem failing = Problem.Normal with { Simulate = (p, ref _) => [p[0] > 1 ? p[0] : double.PositiveInfinity] };
        failing.Table(4000).Analyse([1.5], Quick).Report.Warns(false, "failed or gave an undefined statistic");
    }

    [Fact]
    public void AReportSurvivesTheStoreAndDamageIsRefused()
    {
        AbcReport report = new()
        {
            IsTrustworthy = true,
            Warnings = ["θ is odd."],
            Figures = [("ess", 12.5)],
            Models = [new("a", 10, 3, 0.25, 0.5, double.NaN, [0.75, 0.125])],
            Parameters = [new("θ", 0.1, 0.5, 0.9)],
        };
        byte[] bytes = report.Save();
        Assert.Equivalent(report, AbcReport.Restore(bytes), strict: true);
        Assert.All(
            Enumerable.Range(0, bytes.Length), length => Assert.Throws<InvalidDataException>(() => AbcReport.Restore(bytes[..length])));
    }
}
