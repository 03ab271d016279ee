using Catena.Client.Tests.Library;

namespace Catena.Client.Tests.Studies;

public sealed class StudyTests : ClientTest
{
    private const string Simulator =
        "generated quantities { real mu = normal_rng(0, 1); real y = normal_rng(mu, 1); int positive = mu > 0; }";

    [Fact]
    public async Task EachFitOfAStudyIsTheFitThatItsSettingsAndSeedGiveAlone()
    {
        FitOptions options = new() { Seed = 4, Chains = 2, Draws = 500 };
        Summary study = await Fit(Programs.Predictive,
            options with { Study = StudyPlan.OfSamplers(["nuts", "metropolis step-size = 0.001, 2.4 thin=4 warmup=0"], 2) });
        Assert.Equal(
            ["nuts", "metropolis step-size=0.001 thin=4 warmup=0", "metropolis step-size=2.4 thin=4 warmup=0"],
            study.Samplers.Select(sampler => sampler.Name));
        Assert.True(study.Converged);
        Assert.Contains(study.Warnings, warning => warning.Contains("step-size=0.001 thin=4 warmup=0' did not converge with 2 of 2 seeds"));
        Assert.Equal(double.PositiveInfinity, study.Samplers[1].SecondsToConverge);

        FitOptions third = options with { Algorithm = "metropolis", StepSize = 2.4, Thin = 4, Warmup = 0 };
        Summary[] alone = [await Fit(Programs.Predictive, third), await Fit(Programs.Predictive, third with { Seed = 5 })];
        Assert.Equal(await Draws(alone[1], "far"), (await Draws(study, "far"))[10..]);
        Assert.Equal(alone.Count(fit => fit.Converged), study.Samplers[2].Converged);
        double ess = alone.Average(fit => fit.Variables.Min(variable => Math.Min(variable.EssBulk, variable.EssTail)));
        Assert.Equal(ess, study.Samplers[2].Ess, 1e-9);
        Assert.Equal(ess / (2 * (1 + 4 * 500)), study.Samplers[2].EssPerEvaluation, 1e-12);
    }

    [Fact]
    public async Task SamplersThatEachPassButGiveDifferentAnswersFailTheStudy()
    {
        // NUTS stays in the mode where it starts, and long random steps reach the other.
        const string Hidden = "parameters { real x; } model { target += log_mix(0.5, normal_lpdf(x | 0, 1), normal_lpdf(x | 11, 1)); }";
        Summary study = await Fit(Hidden,
            new FitOptions { Seed = 1, Study = StudyPlan.OfSamplers(["nuts start=mode", "metropolis step-size=6 thin=20 warmup=0"], 2) });
        Assert.All(study.Samplers, sampler => Assert.Equal(2, sampler.Converged));
        Assert.False(study.Converged);
        Assert.Contains("passed its diagnostics, yet gives x a mean of", study.Warnings[0]);
    }

    [Fact]
    public async Task SeedsOfOneSamplerThatSettleInDifferentModesFailTheStudy()
    {
        const string Twin = "parameters { real x; } model { target += log_mix(0.5, normal_lpdf(x | -20, 1), normal_lpdf(x | 20, 1)); }";
        Summary study = await Fit(Twin, new FitOptions { Seed = 1, Chains = 1, Study = StudyPlan.OfSamplers(["nuts"], 12) });
        Assert.True(study.Samplers[0].Disagrees && !study.Converged);
    }

    [Theory]
    [InlineData("mu ~ normal(0, 1); y ~ normal(mu, 1);", null)]
    [InlineData("mu ~ normal(1, 1); y ~ normal(mu, 1);", "its posteriors are too high")]
    [InlineData("mu ~ normal(0, 0.3); y ~ normal(mu, 1);", "The ranks of mu are not uniform")]
    public async Task CalibrationPassesARightModelAndCatchesAWrongPrior(string statements, string? fault)
    {
        Summary study = await Fit(
            $"data {{ real y; }} parameters {{ real mu; }} model {{ {statements} }} generated quantities {{ int positive = mu > 0; }}",
            new FitOptions { Seed = 1, Draws = 400, Warmup = 150, Study = StudyPlan.OfCalibration(Model.FromText(Simulator), 100) });
        Assert.Equal(["mu", "positive", "log_density__"], study.Calibration.Select(variable => variable.Name));
        Assert.Equal(fault is null, study.Converged);
        Assert.Equal(fault is not null, study.Warnings.Any(warning => warning.Contains(fault ?? "not uniform")));
    }
}
