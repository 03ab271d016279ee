using Catena.Numerics.Abc;
using Catena.Numerics.Special;

namespace Catena.Numerics.Tests.Abc;

public class ModelChoiceTests
{
    /// <summary>The statistic is normal with sd 1 and mean 0 or 1.5, so the log odds of the second model at 1.25 are 0.75.</summary>
    private static readonly Problem First = Shifted(0), Second = Shifted(1.5);

    private static readonly double Probability = 1 / (1 + Math.Exp(-0.75)), BestAccuracy = SpecialFunctions.NormalCdf(0.75);

    [Fact]
    public void RejectionAndRegressionGiveKnownProbabilitiesAndConfusion()
    {
        MemoryTable table = Problem.Table(30_000, 1, First, Second);
        AbcResult result = table.Analyse([1.25], new() { Share = 0.05 });
        result.Report.IsSilent();
        Expect.Share(Probability, result.Report.Models[1].Rejection, 1500);
        Expect.Share(Probability, result.Report.Models[1].Logistic, 1500);
        Expect.Share(BestAccuracy, result.Report.Models[0].Confusion[0], 200);
        Expect.Share(BestAccuracy, result.Report.Models[1].Confusion[1], 200);
        Assert.Equal((1, 750), (result.Posterior.Model, result.Posterior.Numbers.Count(number => number % 2 == 1)));

        ModelReport all = table.Analyse([1.25], new() { Share = 1, CrossValidations = 0 }).Report.Models[1];
        Assert.Equal(0.5, all.Rejection);
        Expect.Share(Probability, all.Logistic, 15_000);
    }

    [Fact]
    public void TheRegressionReproducesTheSharesOfASaturatedTable()
    {
        int[] labels = [0, 0, 0, 1, 3, 3, 0, 1, 1, 1, 3];
        double[] shares = MultinomialLogit.AtOrigin([[0, 0, 0, 0, 0, 0, 5, 5, 5, 5, 5]], labels, 4, default);
        Assert.All(shares.Zip([3 / 6.0, 1 / 6.0, 0, 2 / 6.0]), pair => Assert.Equal(pair.Second, pair.First, 1e-5));
        Assert.InRange(MultinomialLogit.AtOrigin([[-1, 0, 1, 2, 3, 4]], [0, 0, 0, 1, 1, 1], 2, default)[0], 0.999, 1);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void WeightsAndUndefinedSimulationsChangeTheOdds(bool forest)
    {
        Problem failing = First with { Simulate = (p, ref rng) => rng.NextUniform() < 0.5 ? [double.NaN] : First.Simulate(p, ref rng) };
        AbcReport report = Problem.Table(12_000, 1, First, failing).Analyse(
            [0], new() { Share = 0.2, ModelWeights = [1, 6], Forest = forest, Trees = 20, Transforms = [[null], [null]] }).Report;
        report.Warns(true, "of 12000 simulations");
        Expect.Share(0.75, report.Models[1].Rejection, 1000);
        Expect.Share(0.75, report.Models[1].Logistic, 1000);
        if (forest)
            Expect.Share(0.25, report.Figure("oob_error"), 3000);
    }

    [Fact]
    public void TiesFavourNoModelInASortedTable()
    {
        MemoryTable table = new(2, 0, 1);
        table.Rows.AddRange(Enumerable.Range(0, 4000).Select(i => (i / 2000, Array.Empty<double>(), new double[] { i % 4 })));
        AbcReport report = table.Analyse([1], new() { Share = 0.1 }).Report;
        report.Warns(true, "600 more simulations are exactly as near");
        Expect.Share(0.5, report.Models[0].Rejection, 400);
    }

    [Fact]
    public void AChosenModelThatCannotGiveTheDataIsNamed()
    {
        MemoryTable table = Problem.Table(4000, 1, First, Shifted(10));
        table.Analyse([10], new() { Share = 0.1, CrossValidations = 0, Model = 0 }).Report.Warns(false, "outside what model m0 produces");
    }

    [Fact]
    public void AForestComesNearTheBestError()
    {
        AbcReport report = Problem.Table(8000, 1, First, Second).Analyse([2.5], new() { Forest = true, Trees = 50 }).Report;
        report.IsSilent();
        Expect.Share(1 - BestAccuracy, report.Figure("oob_error"), 4000);
        Expect.Share(1 / (1 + Math.Exp(-2.625)), report.Figure("forest_probability"), 100);
        Assert.True(report.Models[1].Forest > 0.9);
        Assert.Equal(1 - report.Figure("oob_error"), (report.Models[0].Confusion[0] + report.Models[1].Confusion[1]) / 2, 1e-12);
    }

    [Fact]
    public void AForestFindsAKnownPosteriorAmongUselessStatistics()
    {
        Problem noisy = Problem.Normal with
        {
            Simulate = (p, ref rng) => [rng.NextNormal(), .. Problem.Normal.Simulate(p, ref rng), rng.NextUniform(), rng.NextBelow(2)],
            Observed = [0, 1, 0.5, 1],
        };
        AbcResult result = noisy.Table(10_000).Analyse(noisy.Observed, new() { Forest = true, Trees = 100 });
        result.Report.IsSilent();
        Expect.Normal(result.Posterior, p => p[0], 0.8, 0.2, result.Report.Figure("ess"));
        Expect.Near(0.2, result.Report.Parameters[0].Error, 0.2 * Math.Sqrt(2.0 / 2000));
        Expect.Share(0.5, result.Report.Parameters[0].Coverage50, 2000);
        Expect.Share(0.95, result.Report.Parameters[0].Coverage95, 2000);
        Assert.All(result.Posterior.Numbers, number => Assert.Equal(-1, number));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ThreadsChangeNoBit(bool forest)
    {
        MemoryTable table =
            Problem.Table(2000, 1, Problem.TwoMoons, Problem.TwoMoons with { DrawPrior = (_, ref rng) => [rng.NextUniform(), 0.5] });
        AnalysisSettings settings = new() { Forest = forest, Trees = 20, Share = 0.1, Adjust = Adjustment.Ridge, Model = 0 };
        (AbcResult serial, AbcResult parallel) = (table.Analyse([0, 0], settings), table.Analyse([0, 0], settings, backwards: true));
        Assert.Equal(serial.Posterior.Points, parallel.Posterior.Points);
        Assert.Equal(serial.Report.Save(), parallel.Report.Save());
        Assert.Equal(forest, serial.Report.Warnings.Any(warning => warning.Contains("each parameter by itself", StringComparison.Ordinal)));
    }

    private static Problem Shifted(double mean) =>
        Problem.Normal with { Simulate = (p, ref rng) => [mean + 0.6 * p[0] + 0.8 * rng.NextNormal()] };
}
