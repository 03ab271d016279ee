using Catena.Client.Running;
using Catena.Numerics.Diagnostics;
using Catena.Storage.Sql;
using Catena.Storage.Sqlite;

namespace Catena.Client.Tests.Library;

public sealed class FitTests : ClientTest
{
    /// <summary>Four standard errors on each of four figures: a false alarm in about one seed of 4,000.</summary>
    [Fact]
    public async Task DataFromMemoryGiveTheExactPosterior()
    {
        Model model = Model.FromText("""
            data { matrix[3, 2] X; vector[3] y; real sigma; }
            parameters { vector[2] beta; }
            model { y ~ normal(X * beta, sigma); }
            """);
        ModelData data = ModelData.FromValues(
            ("X", new double[,] { { 1, -1 }, { 1, 0 }, { 1, 1 } }), ("y", new List<int> { 1, 2, 6 }), ("sigma", 0.5));

        Summary fit = await Client.FitAsync(model, data, new FitOptions { Seed = 1 });

        Assert.True(fit.Converged);
        foreach ((string name, double mean, double variance) in new[] { ("beta[1]", 3, 0.25 / 3), ("beta[2]", 2.5, 0.25 / 2) })
        {
            Assert.InRange((fit[name].Mean - mean) / fit[name].McseMean, -4, 4);
            double[] squares = [.. (await Draws(fit, name)).SelectMany(chain => chain).Select(draw => (draw - mean) * (draw - mean))];
            VariableSummary spread = new Summariser(4, 1000).Summarise(squares);
            Assert.InRange((spread.Mean - variance) / spread.McseMean, -4, 4);
        }
    }

    [Fact]
    public async Task SegmentsKeepAndThinChangeNoDraw()
    {
        double[][] whole = await Draws(await Fit(Programs.Predictive, Short), "far");

        await using CatenaClient stepwise = new(StorePath, null, new Timings { Segment = TimeSpan.Zero });
        Assert.Equal(whole, await Draws(await stepwise.FitAsync(Model.FromText(Programs.Predictive), null, Short), "far"));

        Summary thinned = await Fit(Programs.Predictive, Short with { Thin = 3, Draws = 40, Keep = ["far"] });
        Assert.Equal(["far"], thinned.Variables.Select(variable => variable.Name));
        Assert.Equal(whole.Select(chain => chain.Where((_, draw) => draw % 3 == 2)), await Draws(thinned, "far"));
        Assert.All(thinned.Sampler, chain => Assert.Equal(120, chain.Transitions));
        Assert.Equal(["model", "model-2", "model-3"], (await Client.ListRunsAsync()).Select(run => run.Name));
    }

    [Fact]
    public async Task UntilEssStopsAtTheFirstLookThatReachesIt()
    {
        Summary fit = await Fit(Programs.Normal, Short with { Draws = 200, UntilEss = 700 });

        int[] looks = [200, 300, 500, 800, 1200, 1800, 2700];
        Assert.Contains(fit.DrawsPerChain, looks[1..]);
        Assert.True(fit["mu"] is { EssBulk: >= 700, EssTail: >= 700, Rhat: <= 1.01 });
        Summary earlier = await Fit(Programs.Normal, Short with { Draws = looks.Last(look => look < fit.DrawsPerChain) });
        Assert.False(earlier["mu"] is { EssBulk: >= 700, EssTail: >= 700, Rhat: <= 1.01 });
        Assert.Equal(await Draws(earlier, "mu"), (await Draws(fit, "mu")).Select(chain => chain[..earlier.DrawsPerChain]));
    }

    [Fact]
    public async Task UntilEssSaysWhenItGaveUpAndExtendAddsExactlyWhatIsAsked()
    {
        Summary fit = await Fit(Programs.Normal, Short with { UntilEss = 100_000, MaxDraws = 450 });
        Assert.Equal(450, fit.DrawsPerChain);
        Assert.Contains(fit.Warnings, warning => warning.Contains("limit of 450 draws"));

        Assert.Equal(460, (await Client.ExtendAsync(fit.Run.Name, 10)).DrawsPerChain);
    }

    [Fact]
    public async Task ElementsAreNamedByTheirIndicesAcrossColumnGroups()
    {
        Summary fit = await Fit("generated quantities { matrix[9, 20] m; for (i in 1:9) for (j in 1:20) m[i, j] = 100 * i + j; }", Short);

        Assert.Equal(180, fit.Variables.Count);
        foreach (int i in Enumerable.Range(1, 9))
            Assert.All(Enumerable.Range(1, 20), j => Assert.Equal(100 * i + j, fit[$"m[{i},{j}]"].Mean));
    }

    [Fact]
    public async Task PrintedLinesAreBoundedAndRejectionsBecomeAWarning()
    {
        List<string> printed = [];
        Summary fit = await Fit(
            """
            transformed data { print("once"); }
            parameters { real mu; }
            model { print("mu = ", mu); mu ~ normal(0, 1); }
            generated quantities { real x = mu; if (mu > 1) reject("too large"); }
            """,
            Short,
            new RunObserver { Print = printed.Add });

        Assert.Single(printed, "once");
        Assert.Equal(200, printed.Count(line => line.StartsWith("chain 2: mu = ", StringComparison.Ordinal)));
        Assert.Contains(printed, line => line.Contains("not shown"));
        int rejected = (await Draws(fit, "mu")).Sum(chain => chain.Count(mu => mu > 1));
        Assert.Contains(fit.Warnings, warning => warning.Contains($"in {rejected} of the draws") && warning.Contains("too large"));
    }

    [Fact]
    public async Task ResumingUnderAnotherFingerprintWarnsThenAndAfterwards()
    {
        await Fit(Programs.Normal, Short);
        Assert.DoesNotContain((await Client.ExtendAsync("model", 5)).Warnings, warning => warning.Contains("another build"));
        using (SqliteDatabase database = await SqliteDatabase.Open(new StoreFolder(StorePath), Schema.Steps("BLOB")))
            await database.Write(sql => sql.Execute("UPDATE runs SET job = json_set(job, '$.fingerprint', 'other')"));

        List<string> early = [];
        await using CatenaClient later = new(StorePath);
        await later.ExtendAsync("model", 5, new RunObserver { Warning = early.Add });

        Assert.Contains("stay valid", Assert.Single(early));
        Assert.Contains(early[0], (await Client.SummarizeAsync("model")).Warnings);
    }

    [Fact]
    public async Task FitsMayOverlapAndTheirNamesStayData()
    {
        string[] names = ["../../outside", "x'; DROP TABLE runs; --", "-学校 @a"];
        Summary[] fits = await Task.WhenAll(names.Select(name => Fit(Programs.Normal, Short with { Name = name })));

        Assert.Equal(names, fits.Select(fit => fit.Run.Name));
        Assert.Single(fits.Select(fit => fit["mu"].Mean).Distinct());
        Assert.Equal([StorePath], Directory.GetFileSystemEntries(Folder.Root));
    }
}
