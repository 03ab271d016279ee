using Catena.Client.Running;

namespace Catena.Client.Tests.Library;

public sealed class RefusalTests : ClientTest
{
    [Fact]
    public async Task OptionsOutOfRangeAreRefused()
    {
        FitOptions[] bad =
        [
            new() { Chains = 0 }, new() { Warmup = -1 }, new() { Draws = 0 }, new() { Draws = int.MaxValue },
            new() { Chains = 1000, Draws = 1_000_000 },
            new() { Thin = 0 }, new() { UntilEss = 0 }, new() { MaxDraws = -5 }, new() { MaxDepth = 31 }, new() { TargetAccept = 1 },
            new() { Metric = "full" }, new() { Metric = "dense", Algorithm = "sgld" },
            new() { TargetAccept = double.NaN }, new() { Name = " " }, new() { Name = "a\e[2J" }, new() { Name = new string('a', 201) },
            new() { Keep = [""] },
        ];
        foreach (FitOptions options in bad)
            await AssertRefused(Programs.Normal, options);
    }

    [Fact]
    public async Task NoStartingPointNamesTheStatementAndInitialValuesCureIt()
    {
        string message = await AssertRefused(Programs.HardToStart, Short);
        Assert.Contains("no valid starting point", message);
        Assert.Contains("model:3:", message);

        List<string> warnings = [];
        Summary fit = await Fit(
            Programs.HardToStart, Short with { Init = ModelData.FromValues(("mu", 99), ("Mu", 1)) },
            new RunObserver { Warning = warnings.Add });
        Assert.InRange(fit["mu"].Mean, 99, 101);
        Assert.Contains("did you mean 'mu'?", Assert.Single(warnings));
    }

    [Fact]
    public async Task InitialValuesWithZeroDensityAreBlamed()
    {
        ModelData start = ModelData.FromFile(Folder.Write("start.json", """{"mu": 7}"""));
        string message = await AssertRefused(Programs.HardToStart, Short with { Init = start });

        Assert.Matches("initial values in .*start.json have zero density", message);
        Assert.Contains("mu - 50 ~ exponential(0.01);", message);
    }

    /// <summary>Without patience, the run is stored while its model is still being compiled.</summary>
    [Fact]
    public async Task BadInputFoundLateTakesItsRunAndStoreAway()
    {
        await using CatenaClient impatient = new(StorePath, null, new Timings { Patience = TimeSpan.Zero });
        string slow = "transformed data { real x = 0; for (i in 1:3000000) x += normal_rng(0, 1); }\n" + Programs.HardToStart;

        await Assert.ThrowsAsync<InvalidInputException>(() => impatient.FitAsync(Model.FromText(slow), null, Short));

        Assert.False(Directory.Exists(StorePath));
        Assert.Equal(RunStatus.Completed, (await impatient.FitAsync(Model.FromText(Programs.Normal), null, Short)).Run.Status);
    }

    [Fact]
    public async Task NamesThatAreTakenOrUnknownAreRefused()
    {
        await Fit(Programs.Normal, Short with { Name = "schools" });

        Assert.Contains("already a run", await Refusal(() => Fit(Programs.Predictive, Short with { Name = "schools" })));
        Assert.Contains("did you mean 'schools'?", await Refusal(() => Client.ResumeAsync("scools")));
        Assert.Contains("did you mean 'lp__'?", await Refusal(() => Client.ReadDrawsAsync("schools", "lp_")));
        Assert.Contains("draws to add", await Refusal(() => Client.ExtendAsync("schools", 0)));
        Assert.True(Assert.Single(await Client.ListRunsAsync()) is { Status: RunStatus.Completed, TargetDraws: 120 });
    }

    [Fact]
    public void ValuesThatAreNoNumbersAreRefused()
    {
        List<object> endless = [];
        endless.Add(endless);
        foreach (object value in new object[] { "text", null, new List<DateTime> { default }, endless })
            Assert.Contains("'x'", Assert.Throws<InvalidInputException>(() => ModelData.FromValues(("x", value))).Message);
    }

    private static async Task<string> Refusal(Func<Task> call) => (await Assert.ThrowsAsync<InvalidInputException>(call)).Message;

    private async Task<string> AssertRefused(string program, FitOptions options)
    {
        string message = await Refusal(() => Fit(program, options));
        Assert.False(Directory.Exists(StorePath));
        return message;
    }
}
