using System.Text.Json;
using Catena.Client;

namespace Catena.Cli.Tests;

/// <summary>Runs that do not end by themselves, or end badly.</summary>
public sealed class StoppingTests : IDisposable
{
    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Theory]
    [InlineData(Programs.LoopsInTransformedData, "INT")]
    [InlineData(Programs.LoopsInModel, "TERM")]
    public async Task ASignalStopsAnEndlessLoopBeforeSamplingAndSaysHowToResume(string program, string signal)
    {
        shell.Write("m.stan", program);
        Command fit = shell.Start("fit m.stan --name \"Ann's run\"");
        await fit.Says("looping");
        await fit.Signal(signal, 130);

        Assert.Contains(@"catena resume 'Ann'\''s run'", fit.Error);
        Assert.Equal(RunStatus.Interrupted, (await shell.Status("Ann's run")).Status);
    }

    [Theory]
    [InlineData(Programs.LoopsInModel)]
    [InlineData(Programs.LoopsWhileSampling)]
    public async Task CancelFromASecondTerminalStopsAnEndlessLoop(string program)
    {
        shell.Write("m.stan", program);
        Command fit = shell.Start("fit m.stan --seed 1 --chains 2 --json");
        await fit.Says("looping");
        await shell.Until("m", _ => true, fit);

        Assert.Equal("cancelled", (await shell.Json("cancel m")).GetProperty("status").GetString());
        Assert.Equal("cancelled", (await fit.Ends(130)).Json.GetProperty("status").GetString());
    }

    [Fact]
    public async Task RunawayRecursionFailsTheRunAndKeepsItsDraws()
    {
        shell.Write("m.stan", Programs.RecursesWhileSampling);
        shell.Write("twin.stan", Programs.Normal);
        const string Options = "--seed 1 --chains 1 --warmup 50 --draws 20000";
        Command twin = shell.Start($"fit twin.stan {Options}");
        Command fit = await shell.Run($"fit m.stan {Options}", 1, Shell.Slowly);
        await twin.Ends(0);

        Assert.Contains("m.stan:", fit.Error);
        RunInfo failed = await shell.Status("m");
        Assert.Equal(RunStatus.Failed, failed.Status);
        Assert.Contains(failed.Failure, fit.Error);
        double[] kept = (await shell.Ask(client => client.ReadDrawsAsync("m", "mu")))[0];
        Assert.NotEmpty(kept);
        Assert.Equal((await shell.Ask(client => client.ReadDrawsAsync("twin", "mu")))[0][..kept.Length], kept);
    }

    /// <summary>
    /// A limit on file size stands in for the disk, and needs no privilege. The runtime's own code file must not count against it.
    /// </summary>
    [Fact]
    public async Task AFullDiskFailsTheRunWhichResumesOnceThereIsRoom()
    {
        shell.Write("m.stan", Programs.Wide);
        const string Fit = "fit m.stan --seed 1 --chains 2 --warmup 10 --draws 300";
        Command full = await shell.Run(
            $"{Fit} --name full", 1, $"{Shell.Slowly} DOTNET_EnableWriteXorExecute=0; trap '' XFSZ; ulimit -f 6000");

        Assert.Matches("failed: .*disk.*full", full.Error);
        Assert.InRange((await shell.Status("full")).Chains.Sum(chain => chain.Draws), 1, 599);
        string[] kept = await shell.Draws("full");
        await Task.WhenAll(shell.Run("resume full"), shell.Run($"{Fit} --name plain"));
        string[] plain = await shell.Draws("plain");
        Assert.Equal(plain, await shell.Draws("full"));
        Assert.Empty(kept.Except(plain));
    }

    [Fact]
    public async Task ARunningRunCanBeReadButNotTakenOverAndOpensNoSocket()
    {
        Command fit = shell.Start("fit schools.stan --data schools.json --warmup 20 --draws 1000000 --thin 5 --name going", Shell.Slowly);
        await shell.Until("going", run => run.Chains.All(chain => chain.Draws >= 10), fit);

        string[] open = [.. Directory.GetFiles($"/proc/{fit.Id}/fd").Select(Target)];
        Assert.Contains(open, target => target.EndsWith("catena.db", StringComparison.Ordinal));
        Assert.DoesNotContain(open, target => target.StartsWith("socket:", StringComparison.Ordinal));

        JsonElement status = await shell.Json("status going");
        Assert.Equal("running", status.GetProperty("status").GetString());
        Assert.All(status.GetProperty("chains").EnumerateArray(), chain =>
            Assert.Matches(@"^.+:\d+$", chain.GetProperty("silo").GetString()));
        JsonElement summary = await shell.Json("summary going");
        Assert.Equal(18, summary.GetProperty("variables").GetArrayLength());
        Assert.Contains("still going", summary.GetProperty("warnings")[0].GetString());
        Assert.Equal(4, (await shell.Json("export going --output out")).GetProperty("files").GetArrayLength());
        Assert.Contains("already running", (await shell.Run("resume going", 2)).Error);
        Assert.Contains("cancel it", (await shell.Run("delete going", 2)).Error);

        await shell.Run("cancel going");
        await shell.Run("delete going");
        await fit.Ends(130);
        Assert.Equal(0, (await shell.Json("runs")).GetProperty("runs").GetArrayLength());

        static string Target(string descriptor) => new FileInfo(descriptor).LinkTarget ?? "";
    }
}
