namespace Catena.Cluster.Tests.Faults;

public sealed class PartitionTests : FaultTest
{
    private TestNetwork network;

    private protected override string[] DatabaseAddresses => [network.Gateway];

    public override async Task InitializeAsync()
    {
        network = await TestNetwork.Create(hosts: 2);
        await base.InitializeAsync();
    }

    public override async Task DisposeAsync()
    {
        await base.DisposeAsync();
        await network.DisposeAsync();
    }

    /// <summary>Both sides still reach the database, which is the hard case: each can commit, and each takes the other for dead.</summary>
    [NeedsRootFact]
    public async Task TwoSilosLoseEachOtherAndTheLoserReturnsWhenTheNetworkHeals()
    {
        string options = $"--threads 1 --insecure --store '{Shell.Store.Replace("127.0.0.1", network.Gateway, StringComparison.Ordinal)}'";
        SiloProcess[] silos =
            [.. Enumerable.Range(0, 2).Select(i => Cluster.Launch(options, host: network.Address(i), wrapper: network.Inside(i)))];
        await Task.WhenAll(silos.Select(Cluster.UntilActive));
        await Detach();
        await Task.WhenAll(silos.Select(UntilSampling));

        await network.Isolate(true);
        await AssertUnfinished();
        await Shell.Until(async () => (await Cluster.Nodes()).Count < 2, silos[0].Process);
        await AssertUndisturbedDraws();

        await network.Isolate(false);
        await Task.WhenAll(silos.Select(Cluster.UntilActive));
    }
}

/// <summary>Making network namespaces needs root. Without it the test is left out and says so, except in CI, where it fails.</summary>
internal sealed class NeedsRootFactAttribute : FactAttribute
{
    public NeedsRootFactAttribute() =>
        Skip = Environment.IsPrivilegedProcess || Environment.GetEnvironmentVariable("CI") is not null
            ? null : "Making network namespaces needs root.";
}
