namespace Catena.Cluster.Tests.Faults;

public sealed class SilenceTests : FaultTest
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task ASiloIsFrozenUntilItIsDeclaredDeadAndThenWoken(bool isCoordinator)
    {
        SiloProcess[] silos = await Cluster.Add(2);
        Command client = await Attach();
        await UntilSampling(silos[0]);
        SiloProcess coordinator = await Cluster.CoordinatorOf(Run);
        SiloProcess frozen = silos.Single(silo => silo == coordinator == isCoordinator), other = silos.Single(silo => silo != frozen);
        await UntilSampling(frozen);
        await frozen.Process.Send("STOP");

        // It wakes with segments in hand, while the chains that they belong to are moving on elsewhere.
        await other.Process.Says("which has gone");
        await AssertUnfinished();
        await frozen.Process.Send("CONT");

        await AssertUndisturbedDraws();
        await client.Ends(0);
        await Cluster.UntilActive(frozen);
    }

    [Fact]
    public async Task TheDatabaseIsStoppedForTwentySeconds()
    {
        SiloProcess[] silos = await Cluster.Add(2);
        Command client = await Attach();
        await UntilSampling(silos[0]);
        await AssertUnfinished();
        await Cluster.Database.Stop();
        await Task.Delay(TimeSpan.FromSeconds(20));
        await client.Says("the store is not answering");
        Assert.False(client.HasEnded, client.Error);
        await Cluster.Database.Restart();

        await AssertUndisturbedDraws();
        await client.Ends(0);
        Assert.All(silos, silo => Assert.DoesNotContain("which has gone", silo.Process.Error));
    }
}
