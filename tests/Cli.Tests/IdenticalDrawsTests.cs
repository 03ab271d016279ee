using Catena.Client;

namespace Catena.Cli.Tests;

/// <summary>The draws depend on the job and the seed, and on nothing that happens to the process.</summary>
public sealed class IdenticalDrawsTests : IDisposable
{
    private const string Schools = "fit schools.stan --data schools.json --seed 7";
    private const int Killed = 128 + 9;

    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Fact]
    public async Task TwoPlainRunsAndAnExtendedOneAgreeAndAnotherSeedDoesNot()
    {
        // These also open one new store at the same moment.
        Command[] fits =
        [
            shell.Start($"{Schools} --name first"),
            shell.Start($"{Schools} --name second", "export DOTNET_PROCESSOR_COUNT=1"),
            shell.Start($"{Schools} --name extended --draws 500"),
            shell.Start("fit schools.stan --data schools.json --seed 8 --name other"),
        ];
        await Task.WhenAll(fits.Select(fit => fit.Ends(0)));
        await shell.Run("extend extended --draws 500");

        string[] first = await shell.Draws("first");
        Assert.Equal(4 * 1001, first.Length);
        Assert.Equal(first, await shell.Draws("second"));
        Assert.Equal(first, await shell.Draws("extended"));
        Assert.Equal([first[0]], first.Intersect(await shell.Draws("other")));
    }

    [Fact]
    public async Task ARunKilledDuringWarmupResumesToTheSameDraws()
    {
        const string Fit = $"{Schools} --chains 2 --warmup 50000 --draws 200";
        Command victim = shell.Start($"{Fit} --name killed", Shell.Slowly);
        await shell.Until("killed", run => run.Chains.All(chain => chain.Warmup >= 25), victim);
        await victim.Signal("KILL", Killed);

        RunInfo left = await shell.Status("killed");
        Assert.Equal(RunStatus.Interrupted, left.Status);
        Assert.All(left.Chains, chain => Assert.InRange(chain.Warmup, 25, left.Warmup - 1));
        await AssertResumesToPlainRun("killed", Fit);
    }

    [Theory]
    [InlineData("KILL", Killed)]
    [InlineData("INT", 130)]
    public async Task ARunStoppedDuringSamplingResumesToTheSameDraws(string signal, int exitCode)
    {
        const string Fit = $"{Schools} --chains 2 --warmup 100 --draws 5000 --thin 10";
        Command victim = shell.Start($"{Fit} --name stopped", Shell.Slowly);
        await shell.Until("stopped", run => run.Chains.All(chain => chain.Draws >= 5), victim);
        await victim.Signal(signal, exitCode);

        RunInfo left = await shell.Status("stopped");
        Assert.Equal(RunStatus.Interrupted, left.Status);
        Assert.All(left.Chains, chain => Assert.InRange(chain.Draws, 5, left.TargetDraws - 1));
        Assert.Equal(signal == "INT", victim.Error.Contains("catena resume stopped", StringComparison.Ordinal));
        await AssertResumesToPlainRun("stopped", Fit);
    }

    /// <summary>The run changes width half way as well, which would warn if the fingerprint saw it.</summary>
    [Fact]
    public async Task VectorWidthChangesNoDraw()
    {
        shell.Write("lanes.stan", Programs.Logistic);
        const string Fit = "fit lanes.stan --seed 3 --chains 2 --warmup 300";
        const string Widest = "export DOTNET_PreferredVectorBitWidth=512";
        Command[] fits =
        [
            shell.Start($"{Fit} --draws 100 --name widest", Widest),
            shell.Start($"{Fit} --draws 50 --name no-avx512", "export DOTNET_EnableAVX512=0"),
            shell.Start($"{Fit} --draws 100 --name no-avx2", "export DOTNET_EnableAVX2=0"),
        ];
        await Task.WhenAll(fits.Select(fit => fit.Ends(0)));
        Command extended = await shell.Run("extend no-avx512 --draws 50", before: Widest);

        string[] widest = await shell.Draws("widest");
        Assert.Equal(widest, await shell.Draws("no-avx512"));
        Assert.Equal(widest, await shell.Draws("no-avx2"));
        Assert.DoesNotContain("another build", extended.Error + extended.Output);
    }

    private async Task AssertResumesToPlainRun(string run, string fit)
    {
        await Task.WhenAll(shell.Run($"resume {run}"), shell.Run($"{fit} --name plain"));
        Assert.Equal(RunStatus.Completed, (await shell.Status(run)).Status);
        Assert.Equal(await shell.Draws("plain"), await shell.Draws(run));
    }
}
