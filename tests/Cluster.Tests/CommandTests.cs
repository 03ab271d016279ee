using System.Text.Json;
using Catena.Client;

namespace Catena.Cluster.Tests;

/// <summary>The commands, with nothing changed but the store.</summary>
public sealed class CommandTests : IAsyncLifetime
{
    private const string Schools = "fit schools.stan --data schools.json --seed 1";

    private TestCluster cluster;

    private Shell Shell => cluster.Shell;

    public async Task InitializeAsync() => cluster = await TestCluster.Start();

    public async Task DisposeAsync() => await cluster.DisposeAsync();

    [Fact]
    public async Task ARunIsFittedExtendedReadAndDeletedAsInAFolder()
    {
        const string Name = "'); DROP TABLE runs; -- ../é";
        const string Quoted = "\"" + Name + "\"";
        SiloProcess[] silos = [.. await cluster.Add(1, "--threads 3"), .. await cluster.Add()];
        Assert.Equal(
            [(silos[0].Address, "active", 3), (silos[1].Address, "active", 1)],
            (await Shell.Json("nodes")).GetProperty("nodes").EnumerateArray().Select(node =>
                (node.GetProperty("address").GetString(), node.GetProperty("status").GetString(), node.GetProperty("threads").GetInt32())));

        await Shell.Run($"{Schools} --draws 500 --name {Quoted}");
        JsonElement extended = await Shell.Json($"extend {Quoted} --draws 500 --output there");
        JsonElement embedded = await Shell.Json($"{Schools} --store folder --output here");
        Assert.Equal(embedded.GetProperty("variables").GetRawText(), extended.GetProperty("variables").GetRawText());
        Assert.Equal(Shell.Rows(Shell["here/chain-4.csv"]), Shell.Rows(Shell["there/chain-4.csv"]));
        Assert.Equal(Name, (await Shell.Json("runs")).GetProperty("runs")[0].GetProperty("run").GetString());

        Assert.Contains("already a run named", (await Shell.Run($"{Schools} --name {Quoted}", 2)).Error);
        Assert.Contains("schools.stan:3", (await Shell.Run("fit schools.stan", 2)).Error);
        await Shell.Run($"delete {Quoted}");
        Assert.Empty(await Shell.Ask(client => client.ListRunsAsync()));
    }

    [Fact]
    public async Task AnInterruptedClientLeavesTheRunGoingUntilItIsCancelled()
    {
        SiloProcess silo = (await cluster.Add())[0];
        Shell.Write("loops.stan", Programs.LoopsWhileSampling);
        Command client = Shell.Start($"fit loops.stan --seed 1 --store '{Shell.Store}'");
        await client.Says("looping");
        await client.Signal("INT", 130);
        Assert.Contains("catena watch loops --store postgresql://", client.Error);
        Assert.DoesNotContain(new Uri(Shell.Store).UserInfo.Split(':')[1], client.Error);

        JsonElement status = await Shell.Json("status loops");
        Assert.Equal("running", status.GetProperty("status").GetString());
        Assert.Equal(silo.Address, status.GetProperty("chains")[0].GetProperty("silo").GetString());
        Assert.Contains("cancel it", (await Shell.Run("delete loops", 2)).Error);
        Assert.Contains("already running", (await Shell.Run("extend loops --draws 1", 2)).Error);

        Command watcher = Shell.Start("watch loops");
        await watcher.Says($"on {silo.Address}");
        await Shell.Run("cancel loops");
        Assert.Contains("was cancelled", (await watcher.Ends(130)).Error);
    }

    [Fact]
    public async Task AModelThatFailsFailsItsRunAndNotTheSilo()
    {
        SiloProcess silo = (await cluster.Add())[0];
        Shell.Write("deep.stan", Programs.RecursesWhileSampling);
        Assert.Contains("does the recursion never end?", (await Shell.Run("fit deep.stan --seed 1", 1)).Error);
        Assert.Equal(RunStatus.Failed, (await Shell.Status("deep")).Status);
        Assert.Contains("does the recursion never end?", (await Shell.Run("watch deep", 1)).Error);
        Assert.True(await cluster.IsActive(silo));
    }

    [Fact]
    public async Task AnEmptyClusterAndAnUnreachableDatabaseGiveAMessage()
    {
        Assert.Contains("no silo is running", (await Shell.Run(Schools, 1)).Error);
        Assert.Equal(0, (await Shell.Json("nodes")).GetProperty("nodes").GetArrayLength());

        SiloProcess silo = (await cluster.Add())[0];
        await silo.Process.Kill();
        Assert.Contains("silo", (await Shell.Run($"{Schools} --detach", 1)).Error);
        Assert.Equal(0, (await Shell.Json("runs")).GetProperty("runs").GetArrayLength());

        await cluster.Database.Stop();
        foreach (string command in (string[])[Schools, "status schools", "nodes"])
            Assert.Contains("cannot reach", (await Shell.Run(command, 1)).Error);
    }
}
