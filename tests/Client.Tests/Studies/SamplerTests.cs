using Catena.Client.Running;
using Catena.Client.Tests.Library;

namespace Catena.Client.Tests.Studies;

public sealed class SamplerTests : ClientTest
{
    private const string Upworthy = """
        parameters { real beta; real kappa; }
        model {
          beta ~ normal(log(0.01), 1.5);
          kappa ~ normal(0, 1);
          335104 ~ poisson(30549012 * exp(beta));
          693744 ~ poisson(58926898 * exp(beta + kappa));
        }
        """;

    private const string Flowers = """
        parameters { real mu; real<lower=0> variance; }
        model {
          mu ~ normal(0, 100);
          variance ~ scaled_inv_chi_square(1, 2);
          [4, 5, 6, 4, 0, 2, 5, 3, 8, 6, 10, 8] ~ normal(mu, sqrt(variance));
        }
        """;

    private static readonly Model TwoModes = Model.FromFile(Path.Combine(AppContext.BaseDirectory, "two-modes.stan"));

    /// <summary>The answers are by quadrature. The errors are those of 24 independent chains.</summary>
    [Theory]
    [InlineData("metropolis", "adapted", "dispersed")]
    [InlineData("metropolis", "laplace", "mode")]
    [InlineData("componentwise", "adapted", "dispersed")]
    [InlineData("independence", "adapted", "dispersed")]
    [InlineData("mala", "adapted", "dispersed")]
    [InlineData("hmc", "adapted", "dispersed")]
    public async Task EveryKernelGivesTheKnownAnswers(string algorithm, string covariance, string start)
    {
        FitOptions options = new() { Seed = 1, Chains = 24, Thin = 5, Algorithm = algorithm, Covariance = covariance, Start = start };
        Summary clicks = await Fit(Upworthy, options), flowers = await Fit(Flowers, options);
        await AssertMoments(clicks, "beta", -4.51265, 0.001724, rounding: 5e-6);
        await AssertMoments(clicks, "kappa", 0.07070, 0.002101, rounding: 5e-6);
        await AssertMoments(flowers, "mu", 5.08296, 0.86075);
        await AssertMoments(flowers, "variance", 8.8916, 4.4457);
        Assert.True(clicks.Converged && flowers.Converged, string.Join('\n', [.. clicks.Warnings, .. flowers.Warnings]));
        Assert.InRange(clicks.Checks["acceptance"], 0.2, 0.9);
    }

    [Fact]
    public async Task AMixtureIsFlaggedAndTemperingWeighsItsModes()
    {
        Summary plain = await Client.FitAsync(TwoModes, null, new FitOptions { Seed = 1, Chains = 16 });
        Assert.False(plain.Converged);
        Assert.Contains(plain.Warnings, warning => warning.Contains("2 different modes") && warning.Contains("`--temperatures 8`"));

        Summary tempered = await Client.FitAsync(TwoModes, null, new FitOptions { Seed = 1, Chains = 24, Temperatures = 8 });
        await AssertMoments(tempered, "upper_mode", 0.7, Math.Sqrt(0.21));
        await AssertMoments(tempered, "x[1]", 1.6, Math.Sqrt(0.21 * 64 + 0.3 * 0.09 + 0.7 * 0.25));
        Assert.InRange(tempered.Checks["least_swap_rate"], 0.3, 0.7);
    }

    [Fact]
    public async Task FunnelsAreFlaggedWithTheirCure()
    {
        const string Funnel = "parameters { real v; vector[9] x; } model { v ~ normal(0, 3); x ~ normal(0, exp(v / 2)); }";
        (Model centred, ModelData schools) =
            (Model.FromFile(Path.Combine(AppContext.BaseDirectory, "centred.stan")),
                ModelData.FromFile(Path.Combine(AppContext.BaseDirectory, "schools.json")));
        foreach (ulong seed in (ulong[])[1, 2, 3])
        {
            Summary[] fits = [await Client.FitAsync(centred, schools, new FitOptions { Seed = seed }),
                await Fit(Funnel, new FitOptions { Seed = seed })];
            Assert.All(fits, fit => Assert.False(fit.Converged));
            Assert.All(fits, fit => Assert.Contains(fit.Warnings, warning => warning.Contains("non-centred form")));
        }
    }

    [Theory]
    [InlineData("componentwise", 1)]
    [InlineData("hmc", 3)]
    [InlineData("nuts", 3)]
    public async Task SegmentsAndExtendingChangeNoDraw(string algorithm, int temperatures)
    {
        FitOptions options = Short with { Algorithm = algorithm, Temperatures = temperatures, Warmup = 60, Draws = 30, Name = "whole" };
        await Client.FitAsync(TwoModes, null, options);
        await using (CatenaClient stepwise = new(StorePath, null, new Timings { Segment = TimeSpan.Zero }))
            await stepwise.FitAsync(TwoModes, null, options with { Draws = 10, Name = "pieces" });
        await Client.ExtendAsync("pieces", 20);
        Assert.Equal(await Client.ReadDrawsAsync("whole", "x[2]"), await Client.ReadDrawsAsync("pieces", "x[2]"));
    }

    [Fact]
    public async Task NestedRhatTellsShortChainsThatHaveForgottenTheirStartsFromThoseThatHaveNot()
    {
        FitOptions options = new() { Seed = 1, Chains = 128, Superchains = 4, Draws = 8, Warmup = 150 };
        Summary settled = await Fit(Programs.Normal, options);
        Assert.True(settled.Converged, string.Join('\n', settled.Warnings));
        Summary early = await Fit(Programs.Normal, options with { Algorithm = "metropolis", StepSize = 0.1, Warmup = 5 });
        Assert.Contains("still depend on where they started", early.Warnings[0]);
        Assert.True(early["mu"].NestedRhat > 1.5 && settled["mu"].NestedRhat < 1.01);
    }

    [Fact]
    public async Task OptionsThatDoNotSuitTheSamplerAreRefusedAndLeaveNoRun()
    {
        (FitOptions Options, string Words)[] cases =
        [
            (Short with { Steps = 5 }, "--steps is for hmc, and not for nuts"),
            (Short with { Algorithm = "hmc", Jitter = double.NaN }, "the jitter must be from 0 to 1"),
            (Short with { Algorithm = "mala", StepSize = 1, TargetAccept = 0.5 }, "give one of them"),
            (Short with { Algorithm = "mala", Shards = 2 }, "takes no shards"),
            (Short with { Algorithm = "independence", Temperatures = 4 }, "not for independence"),
            (Short with { Algorithm = "componentwise", Blocks = [["mu", "varience"]] }, "did you mean 'variance'"),
            (Short with { Algorithm = "componentwise", Blocks = [["mu"], ["mu"]] }, "in more than one block"),
            (Short with { Chains = 9, Superchains = 2 }, "9 chains do not make 2 superchains"),
            (Short with { Start = "peak" }, "dispersed or mode"),
            (Short with { Study = StudyPlan.OfSamplers(["hmc step=3"]) }, "in the sampler 'hmc step=3': 'step=3' is not NAME=VALUES"),
            (Short with { Study = StudyPlan.OfSamplers(["nuts", "sgld"]) }, "a study cannot use stochastic gradients"),
            (Short with { Study = StudyPlan.OfSamplers(["hmc steps=2,2"]) }, "in the study twice"),
            (Short with { Study = StudyPlan.OfSamplers(["nuts", "hmc"], 5000) }, "of all samplers and seeds together"),
            (Short with { Study = StudyPlan.OfCalibration(Model.FromText(Programs.Normal)) }, "has parameters"),
            (Short with { Study = StudyPlan.OfCalibration(Model.FromText("generated quantities { real mu = 1; }")) }, "simulates none"),
        ];
        foreach ((FitOptions options, string words) in cases)
            Assert.Contains(words, (await Assert.ThrowsAsync<InvalidInputException>(() => Fit(Flowers, options))).Message);
        Assert.Contains("no mode was found", (await Assert.ThrowsAsync<InvalidInputException>(
            () => Fit("parameters { real a; real b; } model { a + b ~ normal(0, 1); }", Short with { Algorithm = "independence" })))
                .Message);
        Assert.Empty(await Client.ListRunsAsync());
    }

    private async Task AssertMoments(Summary fit, string name, double mean, double sd, double rounding = 0)
    {
        double[][] chains = await Draws(fit, name);
        foreach ((double expected, Func<double, double> figure, double slack) in
            ((double, Func<double, double>, double)[])[(mean, x => x, rounding), (sd * sd, x => (x - mean) * (x - mean), 0)])
        {
            double[] values = Array.ConvertAll(chains, chain => chain.Average(figure));
            double centre = values.Average(), error =
                Math.Sqrt(values.Sum(value => Math.Pow(value - centre, 2)) / values.Length / (values.Length - 1));
            Assert.Equal(expected, centre, 4.5 * error + slack);
        }
    }
}
