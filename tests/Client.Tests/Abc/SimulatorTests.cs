using System.Runtime.Versioning;

namespace Catena.Client.Tests.Abc;

/// <summary>Simulators outside Catena, behaving well and badly.</summary>
[UnsupportedOSPlatform("windows")]
public sealed class SimulatorTests : AbcTest
{
    private const string External = """
        seed: 1
        batches: 2
        simulations: 60
        tolerance: 0.5
        cross_validations: 0
        timeout: 2
        program: sim
        parameters: {u: "uniform(0, 60)"}
        derived: {k: floor(u)}
        observed: {x: 30}
        """;

    [Fact]
    public async Task ADelegateThatThrowsHangsOrGivesNaNIsCountedAndTheRunEnds()
    {
        using ManualResetEventSlim released = new();
        double[] drawn = await Values();
        Client.AddSimulator("sim", (values, _, _) =>
        {
            if (values["u"] == drawn[0])
                released.Wait(CancellationToken.None);
            return values["u"] < 10
                ? throw new InvalidOperationException("too small")
                : Result(values["u"] > 50 ? double.NaN : values["u"]);
        });
        Summary fit = await Abc(External);
        released.Set();

        AssertCounts(fit, drawn);
        Assert.Contains("1 timed out", fit.Warnings[^1]);
        Assert.All(await Column(fit, "u"), u => Assert.InRange(u, 10, 50));
    }

    [Fact]
    public async Task ADelegatesRandomNumbersFollowTheSeed()
    {
        Client.AddSimulator("sim", (_, random, _) => Result(60 * random.NextDouble() + random.Next(3)));
        double[] first = await Column(await Abc(External), "distance__");

        Assert.Equal(first, await Column(await Abc(External), "distance__"));
        Assert.Equal(first.Length, first.Distinct().Count());
        Assert.NotEqual(first, await Column(await Abc(External, new() { Seed = 2 }), "distance__"));
    }

    [Fact]
    public async Task AProgramIsKeptAliveAndStartedAgainAfterItCrashesOrHangs()
    {
        double[] drawn = await Values();
        Install(FormattableString.Invariant($$"""
            echo $$ >> starts
            read -r names
            echo '# a comment'
            echo seed x
            while read -r seed u k; do
              if [ "$u" = {{drawn[0]:R}} ]; then sleep 600; fi
              if [ "$k" -lt 5 ]; then echo 'out of cheese' >&2; exit 3; fi
              if [ "$k" -lt 10 ]; then echo 'error too small'; elif [ "$k" -ge 50 ]; then echo "$seed, NA"; else echo "$seed,$u"; fi
            done
            """));
        Summary fit = await Abc(External);

        AssertCounts(fit, drawn);
        Assert.All((await Column(fit, "u")).Zip(await Column(fit, "distance__")).OrderBy(each => each.Second).Take(1), each =>
            Assert.Equal(drawn.Skip(1).MinBy(u => Math.Abs(u - 30)), each.First));
        string[] starts = File.ReadAllLines(Folder["starts"]);
        int ends = 1 + drawn.Skip(1).Count(u => u < 5);
        Assert.InRange(starts.Length, ends, ends + 6);

        await Client.DisposeAsync();
        Assert.All(starts, id => Assert.True(SpinWait.SpinUntil(() => !Directory.Exists($"/proc/{id}"), TimeSpan.FromMinutes(1))));
    }

    [Theory]
    [InlineData("echo 'no module named numpy' >&2; exit 1", "ended with exit code 1\n  no module named numpy")]
    [InlineData("read -r names; echo seed z", "'x' among them, but wrote 'seed z'")]
    [InlineData("read -r names; echo x", "must first write 'seed'")]
    [InlineData("read -r names; echo seed x; while read -r line; do echo 1; done", "answered '1', but its first line named 2")]
    public async Task AProgramThatDoesNotFollowTheProtocolIsRefusedWithWhatItDid(string script, string cause)
    {
        Install(script);

        Assert.Contains(cause, (await Assert.ThrowsAsync<InvalidInputException>(() => Abc(External))).Message);
    }

    [Fact]
    public async Task AStrayLineNeverGivesOneSimulationTheStatisticsOfAnother()
    {
        Install("""read -r names; echo seed x; while read -r seed u k; do echo $seed $u; if [ $k -lt 6 ]; then echo $seed $u; fi; done""");
        Summary fit = await Abc(External.Replace("x: 30", "x: 0", StringComparison.Ordinal), new() { Tolerance = 1 });

        double[] scales = [.. (await Column(fit, "u")).Zip(await Column(fit, "distance__"), (u, distance) => u / distance)];
        Assert.InRange(scales.Length, 40, 59);
        Assert.All(scales, scale => Assert.Equal(scales[0], scale, 1e-9));
    }

    [Fact]
    public async Task StartingIsNotTimed()
    {
        Install("sleep 1.2; read -r names; echo seed x; while read -r seed u k; do echo $seed $u; [ $k -lt 40 ] || exit; done");
        Summary fit = await Abc(External.Replace("timeout: 2", "timeout: 1", StringComparison.Ordinal), new() { Simulations = 6 });

        Assert.Equal(0, fit.Run.Simulations.TimedOut);
        Assert.NotEqual(0, fit.Run.Simulations.Failed);
    }

    [Fact]
    public async Task AProgramMayTidyUpAndItsOrphansNeitherHideACrashNorSurvive()
    {
        Install("""
            (sleep 600 & echo $! >> orphans)
            read -r names; echo seed x
            while read -r seed u k; do [ $k -ge 5 ] || exit 3; echo $seed $u; done
            touch tidied
            """);
        Summary fit = await Abc(External);
        await Client.DisposeAsync();

        Assert.Equal(0, fit.Run.Simulations.TimedOut);
        Assert.Contains("ended with exit code 3", fit.Warnings[^1]);
        Assert.True(File.Exists(Folder["tidied"]));
        Assert.All(File.ReadAllLines(Folder["orphans"]), id =>
            Assert.True(SpinWait.SpinUntil(() => !File.Exists($"/proc/{id}/fd/1"), TimeSpan.FromMinutes(1))));
    }

    [Fact]
    public async Task AJobCannotNameAFileOrACommand()
    {
        Install("touch ran");
        foreach (string name in (string[])[Folder["my sim; $(x)"], "sim; touch ran", "/bin/sh"])
        {
            var error = await Assert.ThrowsAsync<InvalidInputException>(() =>
                Abc(External.Replace("program: sim", $"program: '{name}'", StringComparison.Ordinal)));
            Assert.Contains("is not listed", error.Message);
        }

        Assert.False(File.Exists(Folder["ran"]));
    }

    private static Dictionary<string, double> Result(double x) => new() { ["x"] = x };

    /// <summary>The first simulation hangs, those below 10 fail, and those above 50 are undefined.</summary>
    private static void AssertCounts(Summary fit, double[] drawn)
    {
        SimulationCounts counts = fit.Run.Simulations;
        Assert.Equal(
            (60, 1, drawn.Skip(1).Count(u => u < 10), drawn.Skip(1).Count(u => u > 50)),
            ((int)counts.Done, (int)counts.TimedOut, (int)counts.Failed, (int)counts.Undefined));
    }

    /// <summary>The values that the job draws, in order.</summary>
    private async Task<double[]> Values()
    {
        Client.AddSimulator("sim", (values, _, _) => Result(values["u"]));
        Summary all = await Abc(External, new() { Tolerance = 1 });
        return [.. (await Column(all, "simulation__")).Zip(await Column(all, "u")).Order().Select(each => each.Second)];
    }

    private void Install(string script)
    {
        const string Name = "my sim; $(x)";
        Folder.Write(Name, $"#!/bin/sh\n{script}\n");
        File.SetUnixFileMode(Folder[Name], UnixFileMode.UserRead | UnixFileMode.UserExecute);
        Client.AddProgram("sim", Folder[Name]);
    }
}
