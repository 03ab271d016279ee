using System.Text.Json;
using Catena.Client;

namespace Catena.Cluster.Tests.Faults;

public sealed class StudyKillTests : FaultTest
{
    private static readonly Dictionary<string, string> Runs = new()
    {
        ["study"] =
            "study samplers schools.stan --sampler nuts --sampler 'hmc steps=5,20' --sampler metropolis --seeds 8 --chains 8 --draws 100",
        ["tempered"] = "fit schools.stan --temperatures 4 --chains 2 --warmup 100 --draws 300",
    };

    [Fact]
    public async Task AStudyOf256ChainsAndATemperedRunLoseNoDrawWhenOneOfThreeSilosIsKilled()
    {
        using Shell alone = new();
        Cluster.SiloSetup = "export CATENA_SEGMENT_MS=50";
        Task<SiloProcess[]> joining = Cluster.Add(3);
        foreach ((string run, string command) in Runs)
            await alone.Run($"{command} --data schools.json --seed 7 --name {run}");
        await joining;

        await Dawdle();
        await Task.WhenAll(Runs.Select(run => Shell.Run($"{run.Value} --data schools.json --seed 7 --name {run.Key} --detach")));
        SiloProcess victim = await Cluster.CoordinatorOf("tempered");
        await Shell.Until("tempered", info => info.Chains[0].Draws > 0, victim.Process);
        await Shell.Until("study", info => info.Chains.Any(chain => chain.Silo == victim.Address), victim.Process);
        await victim.Process.Kill();
        foreach (string run in Runs.Keys)
            Assert.Equal(RunStatus.Running, (await Shell.Status(run)).Status);

        await Hurry();
        JsonElement study = await Shell.Json("watch study");
        await Shell.Run("watch tempered");
        Assert.Equal(
            [8, 8, 8, 8], study.GetProperty("samplers").EnumerateArray().Select(sampler => sampler.GetProperty("seeds").GetInt32()));
        Assert.Equal(256 * 101, (await alone.Draws("study")).Length);
        foreach (string run in Runs.Keys)
            Assert.Equal(await alone.Draws(run), await Shell.Draws(run));
    }
}
