using System.Text.Json;
using Catena.Client;
using Catena.Grains.Jobs;

namespace Catena.Cluster.Tests.Faults;

public sealed class SchedulingTests : FaultTest
{
    private const string NeverCommits = Programs.Normal + "generated quantities { real x = 0; while (1) x += normal_rng(0, 1); }";

    [Fact]
    public async Task WorkMovesToASiloThatJoinsAndLeavesOneThatDrains()
    {
        SiloProcess first = (await Cluster.Add())[0];
        await Detach();
        await Shell.Until(Run, run => run.Chains.Any(chain => chain.Silo == first.Address), first.Process);
        SiloProcess second = Cluster.Launch();
        await Shell.Until(Run, run => run.Chains.Any(chain => chain.Silo == second.Address), second.Process);

        await first.Process.Signal("TERM", 0);
        Assert.Equal([second.Address], (await Cluster.Nodes()).Select(node => node.Address));
        await AssertUnfinished();
        await AssertUndisturbedDraws();
    }

    [Fact]
    public async Task AShortRunFinishesBesideALongOneAndAnEndlessOne()
    {
        Cluster.SiloSetup = ":";
        SiloProcess silo = (await Cluster.Add())[0];
        Shell.Write("endless.stan", NeverCommits);
        await Shell.Run("fit model.stan --name long --chains 50 --warmup 10000000 --detach");
        await Shell.Run("fit schools.stan --data schools.json --name short --chains 2");
        await Shell.Run("fit endless.stan --chains 1 --warmup 0 --detach");
        await Shell.Until("endless", run => run.Chains[0].Silo is not null, silo.Process);
        await Shell.Run("cancel long");
        await Shell.Run("extend short --draws 10");

        Assert.Equal("cancelled", (await Shell.Json("cancel endless")).GetProperty("status").GetString());
        await Shell.Until(async () => await Cluster.Nodes() is [{ Load: 0 }], silo.Process);
    }

    /// <summary>The test plays the system's out-of-memory killer, and strikes whichever silo takes the chain.</summary>
    [Fact]
    public async Task WorkThatKeepsKillingSilosFailsItsRunAndNoOther()
    {
        await Cluster.Add(2);
        Shell.Write("poison.stan", NeverCommits);
        await Detach();
        await Shell.Run("fit poison.stan --chains 1 --warmup 0 --detach");
        HashSet<string> killed = [];
        RunInfo poison = null;
        while (poison?.Status != RunStatus.Failed)
        {
            SiloProcess holder = null;
            await Shell.Until(
                async () => (poison = await Shell.Status("poison")).Status == RunStatus.Failed
                    || (holder = Cluster.Silos.Find(silo => silo.Address == poison.Chains[0].Silo && !killed.Contains(silo.Address)))
                        is not null,
                Cluster.Silos[^1].Process);
            if (holder is null)
                continue;
            await holder.Process.Kill();
            Assert.InRange(killed.Add(holder.Address) ? killed.Count : 0, 1, 7);
            Cluster.Launch();
        }

        Assert.Contains("one silo after another died while running chain 1", poison.Failure);
        await AssertUndisturbedDraws();
    }

    [Fact]
    public async Task AChainThatADrainCutsShortIsNotSuspectedOfKillingItsSilo()
    {
        SiloProcess first = (await Cluster.Add(1, "--threads 1 --drain-seconds 0"))[0];
        Shell.Write("endless.stan", NeverCommits);
        await Shell.Run("fit endless.stan --chains 1 --warmup 0 --detach");
        await Shell.Until("endless", run => run.Chains[0].Silo == first.Address, first.Process);
        await first.Process.Signal("TERM", 0);

        SiloProcess second = (await Cluster.Add())[0];
        await Shell.Until("endless", run => run.Chains[0].Silo == second.Address, second.Process);
        Assert.Equal(0, await Cluster.Database.Execute(Shell.Store, "SELECT losses FROM catena.chains"));
    }

    [Fact]
    public async Task ASiloOfAnotherBuildTakesNoPartUntilTheRunIsResumedWithoutAnyOther()
    {
        SiloProcess same = (await Cluster.Add())[0];
        string usual = Shell.Program;
        Shell.Program = CopyWithOtherBuild();
        SiloProcess other = (await Cluster.Add())[0];
        Shell.Program = usual;

        await Detach();
        await other.Process.Says("takes no part");
        await UntilSampling(same);
        await same.Process.Signal("TERM", 0);
        JsonElement waiting = await Shell.Json($"status {Run}");
        Assert.Equal("queued", waiting.GetProperty("status").GetString());
        Assert.Contains("another build", waiting.GetProperty("waiting").GetString());
        Assert.DoesNotContain("is driven", other.Process.Error);

        await Hurry();
        Command resumed = await Shell.Run($"resume {Run} --json");
        Assert.Contains("draws stay valid", resumed.Error);
        Assert.Contains("draws stay valid", resumed.Json.GetProperty("warnings").GetRawText());
    }

    /// <summary>The tool with another identity for one assembly, as a rebuild gives it.</summary>
    private string CopyWithOtherBuild()
    {
        foreach (string file in Directory.EnumerateFiles(AppContext.BaseDirectory))
            File.Copy(file, Path.Combine(Directory.CreateDirectory(Shell["other"]).FullName, Path.GetFileName(file)));
        string assembly = Path.Combine(Shell["other"], Path.GetFileName(typeof(Job).Assembly.Location));
        byte[] bytes = File.ReadAllBytes(assembly);
        bytes[bytes.AsSpan().IndexOf(typeof(Job).Module.ModuleVersionId.ToByteArray())] ^= 1;
        File.WriteAllBytes(assembly, bytes);
        return Path.Combine(Shell["other"], "catena");
    }
}
