using Catena.Client.Running;

namespace Catena.Client.Tests.Abc;

public sealed class EngineTests : AbcTest
{
    private const string TwoModels = """
        seed: 1
        batches: 4
        stan: model.stan
        observed: {x: 1}
        parameters: {noise: 0.5}
        models:
          fixed: {parameters: {mu: 0}, weight: 3}
          free: {parameters: {mu: "normal(0, 1)"}}
        """;

    [Theory]
    [InlineData("rejection", "linear", 0.2)]
    [InlineData("rejection", "none", 0.03)]
    [InlineData("smc", "none", 0.01)]
    [InlineData("mcmc", "none", 0.05)]
    public async Task EachAlgorithmGivesThePosterior(string algorithm, string adjust, double tolerance)
    {
        Summary fit = await Abc(Stan, new() { Algorithm = algorithm, Adjust = adjust, Tolerance = tolerance, Simulations = 30_000 });

        Assert.True(fit.Converged, string.Join('\n', fit.Warnings));
        Assert.Equal(["mu", "twice"], fit.Variables.Select(variable => variable.Name));
        Assert.InRange((fit["mu"].Mean - 0.8) / fit["mu"].McseMean, -4, 4);

        // Kish's size understates the error of a variance when the weights are largest in the tails, as SMC's are.
        double variance = Math.Pow(fit["mu"].Sd, 2);
        double error = algorithm == "mcmc" ? 0.2 * Math.Sqrt(2 / Math.Min(fit["mu"].EssBulk, fit["mu"].EssTail))
            : Math.Sqrt((await Column(fit, "mu")).Zip(await Column(fit, "weight__"))
                .Sum(draw => Math.Pow(draw.Second * (Math.Pow(draw.First - fit["mu"].Mean, 2) - variance), 2)));
        Assert.InRange((variance - 0.2) / error, -4, 4);
        Assert.Equal((await Column(fit, "mu")).Select(mu => 2 * mu), await Column(fit, "twice"));
    }

    /// <summary>The observation has density normal(1 | 0, 0.5) under one model, and normal(1 | 0, √1.25) under the other.</summary>
    [Fact]
    public async Task ModelsAreWeighedByTheirEvidenceAndTheirPriorWeights()
    {
        Summary fit = await Abc(TwoModels, new() { Simulations = 60_000, Tolerance = 0.03, Model = "free" });

        double odds = 3 * (Math.Exp(-2) / 0.5) / (Math.Exp(-0.4) / Math.Sqrt(1.25));
        (ModelEstimate first, ModelEstimate second) = (fit.Abc.Models[0], fit.Abc.Models[1]);
        double error = Math.Sqrt(1.0 / first.Accepted + 1.0 / second.Accepted);
        Assert.InRange(Math.Log(first.Rejection / second.Rejection / odds) / error, -4, 4);
        Assert.Equal((30_000, "free"), (first.Simulations, fit.Abc.Model));
        Assert.InRange((fit["mu"].Mean - 0.8) / fit["mu"].McseMean, -4, 4);
    }

    [Theory]
    [InlineData("rejection")]
    [InlineData("smc")]
    [InlineData("mcmc")]
    public async Task BatchesSegmentsAndExtensionChangeNothing(string algorithm)
    {
        string job = Stan + $"algorithm: {algorithm}\nparticles: 50\ntolerance: 0.1\nwarmup: 10\nthin: 2\n";
        (int whole, int first) = algorithm == "mcmc" ? (30, 20) : (703, 401);
        string Sized(int size) => algorithm == "mcmc" ? $"{job}simulations: 300\ndraws: {size}" : $"{job}simulations: {size}";
        Summary expected = await Abc(Sized(whole));

        await using CatenaClient other = new(Folder["other"], null, new Timings { Segment = TimeSpan.Zero });
        await other.AbcAsync(Job(Sized(first).Replace("batches: 5", "batches: 3", StringComparison.Ordinal)));
        await other.ExtendAsync("job", whole - first);

        foreach (string column in (string[])["mu", "distance__"])
            Assert.Equal(await Draws(expected, column), await other.ReadDrawsAsync("job", column));
    }

    [Theory]
    [InlineData(ExportFormat.Csv)]
    [InlineData(ExportFormat.Parquet)]
    public async Task ATableIsAnalysedAgainFromTheStoreOrFromItsExport(ExportFormat format)
    {
        Folder.Write("observed.csv", "sample;X\nnear;0,5\nfar;1,5\n");
        AbcOptions again =
            new() { Observed = Folder["observed.csv"], Row = "far", Tolerance = 0.1, Adjust = "linear", Model = "free", Seed = 1 };
        Summary direct = await Abc(TwoModels, again with { Simulations = 3001 });
        await Abc(TwoModels.Replace("observed: {x: 1}", "", StringComparison.Ordinal), new() { Simulations = 3001, Name = "table" });

        Summary borrowed = await Client.AbcAsync(AbcJob.FromRun("table"), again);
        Summary foreign =
            await Client.AbcAsync(AbcJob.FromTable(await Client.ExportTableAsync("table", Folder["out"], format), "mu"), again);
        await Client.DeleteAsync("table");

        foreach (Summary other in (Summary[])[borrowed, foreign])
        {
            Assert.Equal(await Column(direct, "mu"), await Column(other, "mu"));
            Assert.Equal(await Column(direct, "weight__"), await Column(other, "weight__"));
            Assert.Equal(direct.Abc.Models.Select(model => model.Accepted), other.Abc.Models.Select(model => model.Accepted));
        }
    }

    [Fact]
    public async Task ObservedStatisticsThatNoSimulationIsNearFailTheVerdict()
    {
        Summary fit = await Abc(Stan.Replace("x: 1", "x: 9", StringComparison.Ordinal), new() { Simulations = 20_000, Tolerance = 0.05 });

        Assert.False(fit.Converged);
        Assert.Contains("x", fit.Warnings[0]);
    }

    [Fact]
    public async Task AForestsDrawsAreWorthNoMoreThanItsSimulations()
    {
        Summary fit = await Abc(Stan + "trees: 20", new() { Algorithm = "forest", Simulations = 300 });

        Assert.InRange(fit["mu"].EssBulk, 2, 300);
        Assert.Equal(fit["mu"].Sd / Math.Sqrt(fit.Checks["ess"]), fit["mu"].McseMean);
    }

    [Fact]
    public async Task WarningsAboutTheObservedDataStayWithThem()
    {
        Summary fit = await Abc(Stan.Replace("x: 1", "x: 1, stray: 2", StringComparison.Ordinal), new() { Simulations = 300 });
        Folder.Write("other.yaml", "x: 1");
        Summary again = await Client.AbcAsync(AbcJob.FromRun("job"));
        Summary other = await Client.AbcAsync(AbcJob.FromRun("job"), new() { Observed = Folder["other.yaml"] });

        Assert.Equal([1, 1, 0], new[] { fit, again, other }.Select(each => each.Warnings.Count(text => text.Contains("'stray'"))));
    }

    [Fact]
    public async Task AModelWithFewRowsInAGivenTableIsPointedOut()
    {
        Folder.Write("table.csv", "model,x\n" + string.Concat(Enumerable.Range(0, 30).Select(row => $"{(row == 7 ? "a." : "a")},{row}\n")));
        Folder.Write("observed.yaml", "x: 1");
        Summary fit = await Client.AbcAsync(AbcJob.FromTable(Folder["table.csv"]), new() { Observed = Folder["observed.yaml"] });

        Assert.Contains(fit.Warnings, text => text.Contains("29 rows of 'a' but 1 of 'a.'"));
    }

    [Fact]
    public async Task ATableThatIsGoneOrIsNotFromThePriorIsRefused()
    {
        await Abc(Stan, new() { Simulations = 300 });
        await Client.AbcAsync(AbcJob.FromRun("job"), new() { Name = "borrower" });
        await Client.DeleteAsync("job");
        List<string> warnings = [];
        await Client.AbcAsync(
            Job(Stan + "particles: 50"), new() { Algorithm = "smc", Simulations = 400, Tolerance = 0.1 }, new() { Warning = warnings.Add });
        AbcJob exported = AbcJob.FromTable(await Client.ExportTableAsync("job", Folder["out"]), "mu");

        Assert.Contains("--tolerance has no effect", Assert.Single(warnings));
        Assert.Contains("has been deleted", await Refusal(AbcJob.FromRun("borrower"), null));
        Assert.Contains("not from the prior", await Refusal(exported, new() { Observed = Folder["job.yaml"] }));

        async Task<string> Refusal(AbcJob job, AbcOptions options) =>
            (await Assert.ThrowsAsync<InvalidInputException>(() => Client.AbcAsync(job, options))).Message;
    }

    [Fact]
    public async Task AnExportOfWeightedDrawsIsNotDiagnosedAsAChain()
    {
        IReadOnlyList<string> files = await Client.ExportAsync((await Abc(Stan, new() { Simulations = 1000 })).Run.Name, Folder["out"]);

        Assert.Contains(
            "weighted draws", (await Assert.ThrowsAsync<InvalidInputException>(() => CatenaClient.DiagnoseAsync(files))).Message);
    }

    [Theory]
    [InlineData("stan: model.stan", "stan: lost.stan", "lost.stan: no such file")]
    [InlineData("stan: model.stan", "", "exactly one simulator")]
    [InlineData("stan: model.stan", "stan: model.stan\ntolerence: 0.1", "did you mean 'tolerance'")]
    [InlineData("stan: model.stan", "stan: model.stan\ntolerance: 5", "at most 1")]
    [InlineData("stan: model.stan", "stan: model.stan\nconstraints: [mu > 50]", "no values met the constraints")]
    [InlineData("stan: model.stan", "stan: model.stan\ntransform: {mu: logit}", "logit(LOW, HIGH)")]
    [InlineData("stan: model.stan", "program: sim", "is not listed")]
    [InlineData("stan: model.stan", "models: {m: {program: sim, parameters: {seed: 1}}}", "give the parameter another name")]
    [InlineData("noise: 0.5", "nois: 0.5", "gives 'noise' no prior")]
    [InlineData("noise: 0.5", "noise: -1", "trial simulations failed")]
    [InlineData("{x: 1}", "{z: 1}", "none of the statistics")]
    public async Task ABadJobIsRefusedWithItsCauseAndLeavesNothing(string part, string replacement, string cause)
    {
        var error = await Assert.ThrowsAsync<InvalidInputException>(() => Abc(Stan.Replace(part, replacement, StringComparison.Ordinal)));

        Assert.Contains(cause, error.Message);
        Assert.Empty(await Client.ListRunsAsync());
    }
}
