using Catena.Storage.Draws;
using Catena.Storage.Postgres;
using Catena.Storage.Runs;

namespace Catena.Storage.Tests;

/// <summary>One server for the tests of a class, which run one at a time and each take a database of their own.</summary>
public sealed class PostgresFixture : IAsyncLifetime
{
    /// <summary>Turns a hang into a failure.</summary>
    internal static readonly TimeSpan Eventually = TimeSpan.FromSeconds(90);

    internal TestPostgres Server { get; private set; }

    public async Task InitializeAsync() => Server = await TestPostgres.Start();

    public async Task DisposeAsync() => await Server.DisposeAsync();

    internal static Task<PostgresStore> Open(string url, double patience = 60, CancellationToken cancellation = default) =>
        PostgresStore.OpenOrCreate(PostgresAddress.Parse(url), TimeSpan.FromSeconds(patience), cancellation);

    internal static Task<PostgresStore> OpenExisting(string url) =>
        PostgresStore.OpenExisting(PostgresAddress.Parse(url), Eventually, default);

    internal static async Task<Checkpoint> NewChain(PostgresStore store, string name = "a")
    {
        NewRun run = RunStoreContract.Run(name);
        Assert.True(await store.Runs.CreateRun(run));
        return await store.Runs.LatestCheckpoint(run.Id, 0);
    }

    /// <summary>16 MB in 157 blocks, as a segment of a model with 10,000 variables.</summary>
    internal static Segment LargeSegment(Checkpoint from) => RunStoreContract.After(from, 1) with
    {
        Blocks = [.. Enumerable.Range(0, 157).Select(group => new DrawBlock(group, 0, 200, 64, new byte[102_400]))],
    };

    internal async Task Until(string url, string condition)
    {
        using CancellationTokenSource deadline = new(Eventually);
        while (await Server.Execute(url, $"SELECT {condition}") is not true)
            await Task.Delay(20, deadline.Token);
    }
}
