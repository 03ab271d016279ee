using Catena.Client;

namespace Catena.Cluster.Tests.Faults;

public sealed class AbcKillTests : FaultTest
{
    private const string Job = """
        seed: 7
        batches: 6
        simulations: 900
        particles: 50
        tolerance: 0.2
        adjust: linear
        parameters: {mu: "normal(0, 1)", noise: 0.5}
        stan: model.stan
        observed: {x: 1}
        """;

    private static readonly string[] Algorithms = ["rejection", "smc"];

    [Fact]
    public async Task ResultsAreTheSameOnOneSiloAndOnThreeOfWhichOneIsKilled()
    {
        Shell.Write("job.yaml", Job);
        Shell.Write("model.stan", Programs.Simulator);
        Cluster.SiloSetup = ":";
        SiloProcess only = (await Cluster.Add())[0];
        await Task.WhenAll(Algorithms.Select(algorithm => Shell.Run($"abc job.yaml --algorithm {algorithm} --name one-{algorithm}")));
        await only.Process.Signal("TERM", 0);

        Cluster.SiloSetup = Shell.Slowly;
        await Cluster.Add(3);
        await Dawdle();
        await Task.WhenAll(Algorithms.Select(algorithm => Shell.Run($"abc job.yaml --algorithm {algorithm} --name {algorithm} --detach")));
        SiloProcess victim = await Cluster.CoordinatorOf("smc");
        foreach (string run in Algorithms)
            await Shell.Until(run, info => info.Chains.Any(batch => batch.Silo == victim.Address && batch.Draws > 0), victim.Process);
        await victim.Process.Kill();
        foreach (string run in Algorithms)
            Assert.Equal(RunStatus.Running, (await Shell.Status(run)).Status);

        await Hurry();
        foreach (string run in Algorithms)
        {
            await Shell.Run($"watch {run}");
            string[] expected = await Shell.Draws($"one-{run}");
            Assert.True(expected.Length > 50);
            Assert.Equal(expected, await Shell.Draws(run));
            Assert.Equal(await Table($"one-{run}"), await Table(run));
        }
    }

    private async Task<string> Table(string run) => File.ReadAllText(await Shell.Ask(client => client.ExportTableAsync(run, Shell[run])));
}
