using Catena.Numerics.Randomness;

namespace Catena.Client.Tests.Sharding;

/// <summary>Split runs against posteriors that are known exactly.</summary>
public sealed class PosteriorTests : ShardTest
{
    [Theory]
    [InlineData("exact", 1)]
    [InlineData("exact", 7)]
    [InlineData("consensus", 4)]
    [InlineData("gaussian", 4)]
    [InlineData("semiparametric", 4)]
    public async Task EveryMergeGivesTheLinearModelsPosterior(string merge, int shards)
    {
        Summary fit = await FitLine(new FitOptions { Seed = 1, Shards = shards, Merge = merge });

        Assert.True(fit.Converged, string.Join('\n', fit.Warnings));
        Assert.Equal(Rows.Length, fit.Run.Shards.Sum(shard => shard.Rows));
        foreach ((string name, double mean, double sd) in Regressions.Posterior(Rows))
        {
            await AssertMoments(fit, name, mean, sd);
            if (merge == "exact")
                continue;

            // The raw merge's error comes from every shard's draws, so its own standard errors understate it.
            Estimate raw = (await Client.SummarizeRawMergeAsync(fit.Run.Name))[name];
            Assert.InRange((raw.Mean - mean) / sd, -0.2, 0.2);
            Assert.InRange(raw.Sd / sd, 0.85, 1.15);
        }
    }

    [Theory]
    [InlineData("sgld", 3)]
    [InlineData("sghmc", 3)]
    [InlineData("sgnht", null)]
    [InlineData("sgrld", 2)]
    [InlineData("sgrhmc", 2)]
    public async Task EveryStochasticSamplerGivesTheLinearModelsPosterior(string algorithm, int? shards)
    {
        Summary fit = await FitLine(new FitOptions { Seed = 1, Shards = shards, Algorithm = algorithm, Batch = 100 });

        Assert.True(fit.Converged, string.Join('\n', fit.Warnings));
        Assert.Equal(100, fit.Checks["batch"]);
        foreach ((string name, double mean, double sd) in Regressions.Posterior(Rows))
            await AssertMoments(fit, name, mean, sd, bias: 0.05);
    }

    /// <summary>
    /// With ten rows the Jacobian of the scale, counted once too often or too seldom, moves the mean by a third of an sd.
    /// </summary>
    [Theory]
    [InlineData("exact")]
    [InlineData("consensus")]
    public async Task ThePriorAndTheJacobianCountOnce(string merge)
    {
        const string Program = """
            data { int N; array[N] int y; }
            parameters { real<lower=0> rate; }
            model { rate ~ gamma(3, 2); y ~ poisson(rate); }
            """;
        int[] counts = [0, 1, 0, 2, 0, 0, 1, 0, 0, 1];
        Summary fit = await Client.FitAsync(
            Model.FromText(Program), ModelData.FromValues(("N", counts.Length), ("y", counts)),
            new FitOptions { Seed = 1, Rows = "N", Shards = 3, Merge = merge });

        Assert.True(fit.Converged, string.Join('\n', fit.Warnings));
        await AssertMoments(fit, "rate", 8 / 12.0, Math.Sqrt(8) / 12);
    }

    /// <summary>Most shards have no event among the exposed, so theirs are half-normal and far from the posterior.</summary>
    [Fact]
    public async Task ConsensusOnRareEventsIsWrongAndIsCorrected()
    {
        (int Rows, int Events)[] groups = [(3600, 18), (400, 6)];
        IEnumerable<(double, double)> rows = groups.SelectMany((group, x) =>
            Enumerable.Range(0, group.Rows).Select(row => ((double)x, row < group.Events ? 1.0 : 0)));
        Summary fit = await Client.FitAsync(
            Model.FromText(Regressions.Logistic), Table(rows).Bind("X", "1", "x"),
            new FitOptions { Seed = 1, Shards = 12, Merge = "consensus", Chains = 2 });
        Summary raw = await Client.SummarizeRawMergeAsync(fit.Run.Name);

        var grid = (from i in Enumerable.Range(0, 300) from j in Enumerable.Range(0, 300) select (A: -7.5 + i * 0.015, B: -4 + j * 0.03))
            .ToArray();
        static double Binomial((int Rows, int Events) group, double logit) =>
            group.Events * logit - group.Rows * Math.Log(1 + Math.Exp(logit));
        double[] weights =
            [.. grid.Select(
                at => Math.Exp(Binomial(groups[0], at.A) + Binomial(groups[1], at.A + at.B) - (at.A * at.A + at.B * at.B) / 200))];
        double Expected(Func<double, double> f) => grid.Zip(weights, (at, weight) => weight * f(at.B)).Sum() / weights.Sum();
        double mean = Expected(b => b), sd = Math.Sqrt(Expected(b => (b - mean) * (b - mean)));

        Assert.True(Math.Abs(raw["beta[2]"].Mean - mean) > 0.5 * sd || raw["beta[2]"].Sd > 1.3 * sd);
        Assert.False(raw.Converged);
        Assert.Contains("raw merge is wrong", raw.Warnings[0]);
        Assert.Contains("have been corrected", fit.Warnings[0]);
        await AssertMoments(fit, "beta[2]", mean, sd);
    }

    [Fact]
    public async Task AMergeThatWeightsCannotMendIsFlagged()
    {
        // A thin ring: no t distribution comes near it.
        const string Program = """
            data { int N; vector[N] y; }
            parameters { vector[2] z; }
            model { z ~ normal(0, 10); y ~ normal(sqrt(dot_self(z)), 0.1); }
            """;
        Rng rng = new(1, 2, 3, 4);
        Summary fit = await Client.FitAsync(
            Model.FromText(Program), Table(Enumerable.Range(0, 400).Select(_ => (0.0, 2 + 0.1 * rng.NextNormal()))),
            new FitOptions { Seed = 1, Shards = 2, Merge = "gaussian", Chains = 2, Draws = 500, MaxDepth = 7 });

        Assert.False(fit.Converged);
        Assert.Contains("could not be confirmed or corrected", fit.Warnings[0]);
    }

    [Fact]
    public async Task AStepAHundredTimesTooLargeIsFlagged()
    {
        FitOptions options = new() { Seed = 1, Shards = 2, Algorithm = "sgld", Draws = 200, Warmup = 50 };
        double step = (await FitLine(options with { Draws = 1 })).Checks["step_size"];
        Summary fit = await FitLine(options with { StepSize = 100 * step });

        Assert.False(fit.Converged);
        Assert.Contains("--step-size", fit.Warnings[0]);
    }
}
