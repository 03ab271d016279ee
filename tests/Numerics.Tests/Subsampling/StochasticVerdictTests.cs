using Catena.Numerics.Randomness;
using Catena.Numerics.Subsampling;

namespace Catena.Numerics.Tests.Subsampling;

public class StochasticVerdictTests
{
    [Theory]
    [MemberData(nameof(Fit.Samplers), MemberType = typeof(Fit))]
    public void IsSilentOnSoundRuns(string sampler)
    {
        for (ulong seed = 1; seed <= 5; seed++)
            Assert.Empty(new Fit(Whole.Normal(2), Fit.Settings(sampler), seed, draws: 400).Verdict.Warnings);
    }

    [Fact]
    public void IsSilentOnASoundRunInManyDimensions() =>
        Assert.Empty(new Fit(Whole.Normal(200), Fit.Settings("Sgnht") with { Warmup = 20 }, draws: 300).Verdict.Warnings);

    [Theory]
    [MemberData(nameof(Fit.Samplers), MemberType = typeof(Fit))]
    public void FlagsAStepAHundredTimesTooLarge(string sampler)
    {
        StochasticSettings usual = Fit.Settings(sampler), noisy = usual with { ControlVariates = false, Batch = 2 };
        var model = Regression.Simulate(Family.Poisson, 100, [1, 0.5]);
        foreach (StochasticSettings settings in new[] { usual, noisy })
        {
            var fit = new Fit(model, settings with { StepSize = 100 * Fit.PlanFor(model, settings).StepSize }, draws: 100);
            fit.AssertFlagged("is too large", "without `--step-size`");
        }
    }

    /// <summary>These steps are stable at the mode and hardly any fail, so only the Stein discrepancy can tell.</summary>
    [Theory]
    [InlineData("Sgld", 0.5)]
    [InlineData("Sghmc", 0.6)]
    [InlineData("Sgnht", 1.2)]
    [InlineData("Sgrld", 0.93)]
    [InlineData("Sgrhmc", 1.04)]
    public void FlagsTheBiasOfEachIntegratorAtALargeStep(string sampler, double stepSize)
    {
        var fit = new Fit(Whole.LogGamma(0.2), Fit.Settings(sampler) with { StepSize = stepSize });

        // The true variance is the trigamma function of the shape.
        double sd = Math.Sqrt(Enumerable.Range(0, 10_000).Sum(k => 1 / Math.Pow(k + 0.2, 2)));
        Assert.InRange(fit.Summaries[0].Sd / sd, 1.15, 100);
        fit.AssertFlagged("Stein discrepancy");
    }

    [Theory]
    [InlineData("Sgld", 0.25)]
    [InlineData("Sghmc", 0.3)]
    [InlineData("Sgrld", 0.25)]
    [InlineData("Sgrhmc", 0.3)]
    public void MeasuresTheHeatOfGradientNoise(string sampler, double stepSize)
    {
        var model = Regression.Simulate(Family.Normal, 100, [1, 2]);
        var fit = new Fit(model, Fit.Settings(sampler) with { ControlVariates = false, Batch = 20, StepSize = stepSize });
        double error = fit.Errors(model.Laplace()).Sd;
        Assert.InRange(error, 0.15, 0.4);
        Assert.Equal(error, fit.Figure("stein_sd_bias"), 0.05);
        fit.AssertFlagged("too large", "without `--no-control-variates`");
    }

    [Fact]
    public void NamesACoordinateThatNoiseHeatsWhileTheThermostatHoldsTheAverage()
    {
        var model = Regression.Simulate(Family.Normal, 100, [0, 0, 0], (row, x) => (x[0], x[1]) = (0.001 * x[0], 0.001 * x[1]));
        var fit = new Fit(model, Fit.Settings("Sgnht") with { ControlVariates = false, Batch = 10, StepSize = 0.3 });
        Assert.InRange(fit.Summaries[2].Sd / model.Laplace().Sds[2], 1.15, 2);
        fit.AssertFlagged("standard deviation of x[3]", "too large");
    }

    [Fact]
    public void ReadsAShiftOfTheMeanAsSuch()
    {
        // Draws from a shifted normal, with the gradient of the true one.
        StochasticPlan plan = Fit.PlanFor(Whole.Normal(1), Fit.Settings());
        var (tally, rng) = (new SteinTally(plan.Frame), Rng.ForStream(1, StreamPurpose.Sampler, 0));
        for (int draw = 0; draw < 5000; draw++)
        {
            double x = 0.25 + rng.NextNormal();
            tally.Add([x], [-x]);
            tally.EndIteration();
        }

        var stein = new SteinDiscrepancy([tally], 1);
        Assert.All(stein.Means[..2], bias => Assert.Equal(0.25, bias.Value, 4.5 * bias.Error));
        Assert.All(stein.Means[..2], bias => Assert.True(stein.IsBeyondChance(bias)));
        Assert.Equal(1 / Math.Sqrt(5000), stein.Means[0].Error, 0.007);
    }

    [Fact]
    public void CountsStepsIntoARejectedRegion()
    {
        var fit = new Fit(Whole.Line(x => x > -1 ? -x * x / 2 : double.NegativeInfinity, x => -x), Fit.Settings(), draws: 200);
        fit.AssertFlagged("a point that the model rejects", "declared bounds");
        Assert.InRange(fit.Draws(0).Min(), -1, -0.9);
        Assert.InRange(fit.Figure("failed_steps"), 50, 2000);
    }

    [Fact]
    public void SaysWhenThereIsNoMode()
    {
        Whole[] densities =
        [
            Whole.Hierarchy([28, 8, -3, 7, -1, 1, 18, 12], [15, 10, 16, 11, 9, 11, 10, 18]),
            Whole.Line(_ => 0, _ => 0),
            Whole.Line(x => x, _ => 1),
            Whole.Line(x => -Math.Exp(-x), x => Math.Exp(-x)),
            Whole.Line(x => x > 0 ? -x : double.NaN, _ => -1),
            Whole.Line(_ => double.NegativeInfinity, _ => double.NaN),
        ];
        Assert.All(densities, density => new Fit(density, Fit.Settings(), draws: 20).AssertFlagged("mode failed", "`--algorithm nuts`"));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(8, true)]
    public void SaysWhenStartsFindDifferentModes(double tilt, bool isTrustworthy)
    {
        var wells = Whole.Line(x => -20 * Math.Pow(x * x - 1, 2) + tilt * x, x => -80 * x * (x * x - 1) + tilt);
        var fit = new Fit(wells, StochasticPlan.Make(wells, Fit.Settings(), 1, [[-1.2], [1.2]], default), draws: 400);
        Assert.Contains("different modes", Assert.Single(fit.Verdict.Warnings));
        Assert.Equal(isTrustworthy, fit.Verdict.IsTrustworthy);
        Assert.Equal(isTrustworthy ? 1 : -1, fit.Summaries[0].Mean, 0.1);
    }

    [Theory]
    [InlineData(0.3, true)]
    [InlineData(1, false)]
    public void VaryingInterceptsAreRightOrFlagged(double error, bool areWellMeasured)
    {
        var rng = Rng.ForStream(1, StreamPurpose.GeneratedQuantities, 0);
        double[] y = Array.ConvertAll(new double[30], _ => rng.NextNormal() * Math.Sqrt(1 + error * error));
        var fit = new Fit(Whole.Hierarchy(y, Array.ConvertAll(y, _ => error)), Fit.Settings("Sghmc"));
        Assert.Equal(areWellMeasured, fit.Verdict.IsTrustworthy);
        if (!areWellMeasured)
            return;

        // The effects and their mean integrate out, which leaves the log scale for quadrature.
        double[] grid = [.. Enumerable.Range(-300, 600).Select(k => k / 100.0)], weights = Array.ConvertAll(grid, logScale =>
        {
            double between = Math.Exp(2 * logScale), total = between + error * error, precision = 0.04 + y.Length / total;
            double misfit = Lanes.Dot(y, y) / total - Math.Pow(y.Sum() / total, 2) / precision;
            return Math.Exp(logScale - 0.5 * (y.Length * Math.Log(total) + misfit)) / (1 + between / 25) / Math.Sqrt(precision);
        });
        double mean = Lanes.Dot(grid, weights) / weights.Sum();
        double variance = grid.Zip(weights, (x, weight) => weight * (x - mean) * (x - mean)).Sum() / weights.Sum();
        Mcmc.MonteCarlo.AssertMean(mean, fit.Averages(31, x => x));
        Mcmc.MonteCarlo.AssertMean(variance, fit.Averages(31, x => (x - mean) * (x - mean)));
    }

    [Fact]
    public void SaysWhenTheDrawsAreFarFromTheMode()
    {
        // A narrow bump holds the mode and a tenth of the mass.
        static double Bump(double x) => Math.Exp(-50 * x * x);
        static double Body(double x) => Math.Exp(-x * x / 2);
        var bumpy = Whole.Line(x => Math.Log(Bump(x) + Body(x)), x => -x * (100 * Bump(x) + Body(x)) / (Bump(x) + Body(x)));
        StochasticPlan narrow = Fit.PlanFor(Whole.Line(x => -25 * x * x, x => -50 * x), Fit.Settings("Sghmc"));
        new Fit(bumpy, narrow, draws: 4000).AssertFlagged("far from the mode");
    }

    [Fact]
    public void SaysWhyItCannotJudge()
    {
        var model = Regression.Simulate(Family.Normal, 5, [1, 0], (_, x) => x[1] *= 1000);
        new Fit(model, Fit.Settings(), draws: 4).AssertFlagged("too few effective draws", "`--draws`");
        new Fit(model, Fit.Settings() with { StepSize = 1e-6 }, draws: 50).AssertFlagged("too few", "without `--step-size`");
        new Fit(model, Fit.Settings() with { Preconditioning = false }, draws: 50).AssertFlagged("too few", "`--no-preconditioning`");
    }

    [Fact]
    public void AModelWithoutParametersHasNothingToGetWrong() => Assert.Empty(new Fit(Whole.Normal(0), Fit.Settings()).Verdict.Warnings);
}
