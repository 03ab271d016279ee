using Catena.Client;

namespace Catena.Cluster.Tests.Faults;

public sealed class KillTests : FaultTest
{
    [Fact]
    public async Task ASiloThatHoldsChainsIsKilledUnderAnAttachedClient()
    {
        SiloProcess[] silos = await Cluster.Add(2);
        Command client = await Attach();
        await UntilSampling(silos[0]);
        SiloProcess coordinator = await Cluster.CoordinatorOf(Run), victim = silos.Single(silo => silo != coordinator);
        await UntilSampling(victim);
        await victim.Process.Kill();
        await AssertUnfinished();

        await AssertUndisturbedDraws();
        Assert.Equal("completed", (await client.Ends(0)).Json.GetProperty("status").GetString());
        Assert.Contains("which has gone", coordinator.Process.Error);
    }

    [Fact]
    public async Task TheCoordinatorsSiloIsKilledWithNoClientAttached()
    {
        await Cluster.Add(2);
        await Detach();
        SiloProcess coordinator = await Cluster.CoordinatorOf(Run), heir = Cluster.Silos.Single(silo => silo != coordinator);
        await UntilSampling(coordinator);
        await coordinator.Process.Kill();
        await AssertUnfinished();

        await Hurry();
        await Shell.Until(Run, run => run.Status == RunStatus.Completed, heir.Process);
        await AssertUndisturbedDraws();
    }

    [Fact]
    public async Task EverySiloIsKilledAndOthersStartOnTheSameAndOnNewPorts()
    {
        SiloProcess[] silos = await Cluster.Add(2);
        await Detach();
        await UntilSampling(silos[0]);
        await Task.WhenAll(silos.Select(silo => silo.Process.Kill()));
        await AssertUnfinished();

        Cluster.Launch(port: silos[0].Port);
        Cluster.Launch();
        await AssertUndisturbedDraws();
    }
}
