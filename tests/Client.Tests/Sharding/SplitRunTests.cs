using Catena.Client.Running;

namespace Catena.Client.Tests.Sharding;

public sealed class SplitRunTests : ShardTest
{
    [Theory]
    [InlineData("nuts", "exact")]
    [InlineData("nuts", "semiparametric")]
    [InlineData("sghmc", "exact")]
    public async Task SegmentsExtensionAndTheFormOfTheDataChangeNoDraw(string algorithm, string merge)
    {
        FitOptions options = Short with { Shards = 3, Rows = "N", Algorithm = algorithm, Merge = merge, Warmup = 20, Draws = 40 };
        Summary whole = await FitLine(options);

        await using CatenaClient other = new(Folder["other"], null, new Timings { Segment = TimeSpan.Zero });
        ModelData values = ModelData.FromValues(("N", Rows.Length), ("x", Rows.Select(row => row.X)), ("y", Rows.Select(row => row.Y)));
        await other.FitAsync(Model.FromText(Regressions.Linear), values, options with { Name = "pieces", Draws = 25 });
        await other.ExtendAsync("pieces", 15);

        foreach (string column in (string[])["lp__", "b", "next"])
            Assert.Equal(await Draws(whole, column), await other.ReadDrawsAsync("pieces", column));
    }

    [Fact]
    public async Task WhatDependsOnRowsIsLeftOutWithAWordUnlessTheRowsAreWhole()
    {
        List<string> warnings = [];
        List<long> loaded = [];
        Summary split = await FitLine(Short with { Rows = "N" }, new() { Warning = warnings.Add, Loading = (rows, _) => loaded.Add(rows) });
        Summary whole = await FitLine(Short);

        Assert.Equal(["a", "b", "next"], split.Variables.Select(variable => variable.Name));
        Assert.EndsWith("mu, fit", Assert.Single(warnings));
        Assert.Equal([Rows.Length], loaded);
        Assert.Equal(Rows.Length + 4, whole.Variables.Count);
        Assert.Empty(whole.Run.Shards);
    }

    [Fact]
    public async Task TheExactMergeHasTheWholeModelsLogDensity()
    {
        Summary fit = await FitLine(Short with { Shards = 7 });
        (double a, double b) = ((await Draws(fit, "a"))[1][9], (await Draws(fit, "b"))[1][9]);
        Density whole = await Model.FromText(Regressions.Linear).EvaluateAsync(Table(), ModelData.FromValues(("a", a), ("b", b)));

        Assert.Equal(whole.LogDensity, (await Draws(fit, "lp__"))[1][9], 1e-9);
    }

    [Fact]
    public async Task StochasticGradientsRunOnAModelThatHasNoRows()
    {
        Summary fit = await Fit(Programs.Normal, new FitOptions { Seed = 1, Algorithm = "sghmc" });

        await AssertMoments(fit, "mu", 3, 2, bias: 0.05);
    }

    public static TheoryData<string, string, string> Refusals => new()
    {
        { "y ~ normal(mu, 1);", "for (n in 2:N) y[n] ~ normal(a + b * y[n - 1], 1);", "time series" },
        { "parameters { real a;", "transformed data { real m = mean(x); } parameters { real<offset=m> a;", "mean" },
        { "real b; }", "real b; vector[N] e; }", "each row" },
        { "vector[N] y;", "vector<lower=-3>[N] y;", "rows.csv" },
        { "int<lower=1> N", "int<upper=1000> N", "at most 1000" },
    };

    [Theory]
    [MemberData(nameof(Refusals))]
    public async Task ARefusalNamesItsCauseAndLeavesNothing(string part, string replacement, string cause)
    {
        Model model = Model.FromText(Regressions.Linear.Replace(part, replacement, StringComparison.Ordinal));
        var error = await Assert.ThrowsAsync<InvalidInputException>(() => Client.FitAsync(model, Table(), Short with { Shards = 2 }));

        Assert.Contains(cause, error.Message);
        Assert.False(Directory.Exists(StorePath));
    }

    [Fact]
    public async Task OptionsThatDoNotGoTogetherAreRefused()
    {
        foreach ((FitOptions options, string cause) in new[]
        {
            (Short with { Shards = 0 }, "number of shards"),
            (Short with { Merge = "median" }, "no merge 'median'"),
            (Short with { Batch = 10 }, "--batch is for stochastic"),
            (Short with { Algorithm = "sgld", Merge = "consensus" }, "takes no --merge"),
            (Short with { Algorithm = "sgld", StepSize = 0 }, "positive"),
            (Short with { Shards = 2, Keep = ["mu"] }, "depends on the rows"),
        })
        {
            Assert.Contains(cause, (await Assert.ThrowsAsync<InvalidInputException>(() => FitLine(options))).Message);
        }

        Model model = Model.FromText(Regressions.Linear);
        var few =
            await Assert.ThrowsAsync<InvalidInputException>(() => Client.FitAsync(model, Table(Rows[..3]), Short with { Shards = 4 }));
        Assert.Contains("3 rows, too few for 4 shards", few.Message);
        Assert.Empty(await Client.ListRunsAsync());
    }

    [Fact]
    public async Task MoreDrawsThanAMergeCanHoldAreRefusedAndChangeNothing()
    {
        FitOptions options = Short with { Shards = 2, Merge = "gaussian" };
        string run = (await FitLine(options)).Run.Name;

        foreach (Func<Task> ask in (Func<Task>[])[() => Client.ExtendAsync(run, 5_000_000), () =>
            FitLine(options with { Draws = 5_000_001 })])
            Assert.Contains("at most 5,000,000 draws", (await Assert.ThrowsAsync<InvalidInputException>(ask)).Message);
        Assert.True(await Client.ListRunsAsync() is [{ Status: RunStatus.Completed, TargetDraws: 120 }]);
    }

    [Fact]
    public async Task AFaultInARowThatOnlyItsShardMeetsFailsTheRunAndNamesTheStatement()
    {
        const string Program = """
            data { int N; array[N] int x; vector[N] y; }
            parameters { vector[2] a; }
            model { a ~ normal(0, 1); y ~ normal(a[x], 1); }
            """;
        ModelData data = Table(Enumerable.Range(0, 2000).Select(row => (row == 1999 ? 3.0 : 1, 0.5)));
        var error =
            await Assert.ThrowsAnyAsync<CatenaException>(() => Client.FitAsync(Model.FromText(Program), data, Short with { Shards = 2 }));

        Assert.Contains("a[x]", error.Message);
        Assert.DoesNotContain("internal", error.Message);
    }
}
