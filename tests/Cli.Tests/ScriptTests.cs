using System.Text.Json;

namespace Catena.Cli.Tests;

/// <summary>The names, shapes and exit codes that scripts rely on.</summary>
public sealed class ScriptTests : IDisposable
{
    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    private static void AssertHas(JsonElement json, params string[] fields) =>
        Assert.Empty(fields.Except(json.EnumerateObject().Select(field => field.Name)));

    [Fact]
    public async Task FitSummaryAndDiagnoseOfTheOutputGiveTheSameFigures()
    {
        JsonElement fit = await shell.Json("fit schools.stan --data schools.json --seed 1 --output out");
        AssertHas(fit, "run", "status", "converged", "warnings", "variables", "timing", "seed", "sampler");
        AssertHas(fit.GetProperty("timing"), "compile_seconds", "chain_seconds", "wall_seconds");
        AssertHas(fit.GetProperty("sampler")[3], "divergences", "max_depth_hits", "ebfmi");
        JsonElement variables = fit.GetProperty("variables");
        AssertHas(
            variables[0], "name", "mean", "sd", "mcse_mean", "q2.5", "q50", "q97.5", "hpd_low", "hpd_high", "ess_bulk", "ess_tail", "rhat");
        Assert.Equal(("schools", "completed"), (fit.GetProperty("run").GetString(), fit.GetProperty("status").GetString()));
        Assert.Equal("theta[8]", variables[17].GetProperty("name").GetString());

        JsonElement diagnosed = await shell.Json("diagnose out/chain-*.csv");
        Assert.Equal(variables.GetRawText(), (await shell.Json("summary schools")).GetProperty("variables").GetRawText());
        Assert.Equal(variables.GetRawText(), diagnosed.GetProperty("variables").GetRawText());
        foreach ((JsonElement tallied, JsonElement read) in fit.GetProperty("sampler").EnumerateArray().Zip(
            diagnosed.GetProperty("sampler").EnumerateArray()))
        {
            Assert.Equal(read.GetProperty("ebfmi").GetDouble(), tallied.GetProperty("ebfmi").GetDouble(), 1e-9);
            Assert.Equal(read.GetProperty("divergences").GetInt32(), tallied.GetProperty("divergences").GetInt32());
        }

        JsonElement chain = (await shell.Json("status schools")).GetProperty("chains")[3];
        Assert.Equal((1000, JsonValueKind.Null), (chain.GetProperty("draws").GetInt32(), chain.GetProperty("silo").ValueKind));
        await shell.Run("export schools --output out --format parquet");
        Assert.Equal("PAR1"u8.ToArray(), File.ReadAllBytes(shell["out/draws.parquet"])[^4..]);
        Assert.Contains("schools", File.ReadAllText(shell[".catena/catena.log"]));
    }

    [Fact]
    public async Task StrictGivesThreeForDoubtfulDrawsAndOddNumbersAreValidJson()
    {
        shell.Write("m.stan", Programs.Normal + "generated quantities { real one = 1; real low = negative_infinity(); }");
        Command fit = await shell.Run("fit m.stan --draws 20 --strict --json", 3, "export CATENA_STORE=elsewhere");

        Assert.False(fit.Json.GetProperty("converged").GetBoolean());
        Assert.Contains($"seed {fit.Json.GetProperty("seed").GetUInt64()}", fit.Error);
        JsonElement variables = fit.Json.GetProperty("variables");
        Assert.Equal(JsonValueKind.Null, variables[1].GetProperty("rhat").ValueKind);
        Assert.Equal("-Inf", variables[2].GetProperty("mean").GetString());
        Assert.Contains("Verdict: not converged", (await shell.Run("summary m --store elsewhere")).Output);
        Assert.False(Directory.Exists(shell[".catena"]));
    }

    [Fact]
    public async Task DensityHasItsConstantsAndOnlyTheGradientHasTheJacobian()
    {
        shell.Write("m.stan", "parameters { real<lower=0> x; } model { x ~ exponential(3); }");
        shell.Write("at.json", """{"x": 2}""");
        JsonElement density = await shell.Json("density m.stan --at at.json --time");

        Assert.Equal(Math.Log(3) - 6, density.GetProperty("log_density").GetDouble(), 1e-12);
        Assert.Equal(-6 + 1, Assert.Single(density.GetProperty("gradient").EnumerateArray()).GetDouble(), 1e-12);
        Assert.True(density.GetProperty("seconds_per_gradient").GetDouble() > 0);
    }

    [Fact]
    public async Task AnErrorStreamThatCannotBeWrittenChangesNoExitCode() => await shell.Run("status absent 2>/dev/full", exitCode: 2);

    [Theory]
    [InlineData("", "diagnose")]
    [InlineData("fit --help", "--until-ess")]
    [InlineData("compile schools.stan", "no errors")]
    [InlineData("runs", "no runs")]
    public async Task ReadingCreatesNoStore(string arguments, string expected)
    {
        Assert.Contains(expected, (await shell.Run(arguments)).Output);
        Assert.False(Directory.Exists(shell[".catena"]));
    }
}
