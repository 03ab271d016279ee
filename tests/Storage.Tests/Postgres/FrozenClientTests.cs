using Catena.Storage.Cluster;
using Catena.Storage.Postgres;
using Catena.Storage.Runs;
using Npgsql;
using static Catena.Storage.Tests.PostgresFixture;
using static Catena.Storage.Tests.RunStoreContract;

namespace Catena.Storage.Tests;

public sealed class FrozenClientTests(PostgresFixture fixture) : IClassFixture<PostgresFixture>
{
    private TestPostgres Server => fixture.Server;

    [Fact]
    public async Task AClientFrozenWhileSendingIsEndedByTheOneThatWaits()
    {
        string url = await Server.NewDatabase();
        using Relay relay = new(Server.Port);
        using PostgresStore frozen = await Open(relay.Redirect(url), patience: 0), heir = await Open(url);
        Checkpoint from = await NewChain(heir);
        relay.FreezeClientAfter(1_000_000);
        Task<bool> lost = frozen.Runs.CommitIfLatest(from, LargeSegment(from));
        await relay.Tripped.WaitAsync(Eventually);

        // The server's own timeout covers only sessions that are idle.
        await fixture.Until(url, "EXISTS (SELECT FROM pg_stat_activity WHERE state = 'active' AND wait_event = 'ClientRead')");
        Assert.True(await heir.Runs.CommitIfLatest(from, After(from, 3)).WaitAsync(Eventually));

        relay.Dispose();
        await Assert.ThrowsAsync<StoreException>(() => lost);
        Assert.Equal(3L, await Server.Execute(url, "SELECT count(*) FROM catena.blocks"));
    }

    [Fact]
    public async Task AClientFrozenBetweenStatementsIsEndedByTheServerAndStartsAgainOnWaking()
    {
        string url = await Server.NewDatabase();
        (await Open(url)).Dispose();
        using PostgresDatabase database = new(new PostgresConnections(PostgresAddress.Parse(url), default), Eventually);
        int attempts = 0;
        await database.Write(async sql =>
        {
            await sql.Execute("UPDATE membership SET version = version + 1");
            if (++attempts == 1)
                await Server.Execute(url, "UPDATE catena.membership SET version = version + 10");
            return attempts;
        });
        Assert.Equal((2, 11), (attempts, await Server.Execute(url, "SELECT version FROM catena.membership")));
    }

    [Fact]
    public async Task HeartbeatsAndReadsPassBlockedWritesAndAnotherProgramIsLeftAlone()
    {
        string url = await Server.NewDatabase();
        using PostgresStore store = await Open(url);
        Checkpoint from = await NewChain(store);
        await using NpgsqlConnection administrator = await Server.Connect(url);
        await using NpgsqlCommand command = new("BEGIN; SELECT FROM catena.checkpoints FOR UPDATE", administrator);
        await command.ExecuteNonQueryAsync();

        Task<bool[]> commits = Task.WhenAll(Enumerable.Range(0, 50).Select(_ => store.Runs.CommitIfLatest(from, After(from, 1))));
        await fixture.Until(url, "EXISTS (SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND now() - xact_start > '6 s')");
        await store.Nodes.Publish(new Node("a", 1, ""));
        Assert.Single(await store.Runs.ListUnfinishedRuns());
        Assert.False(commits.IsCompleted);
        Assert.InRange((long)await Server.Execute(url, "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'catena'"), 1, 10);

        command.CommandText = "COMMIT";
        await command.ExecuteNonQueryAsync();
        Assert.Single(await commits, true);
    }
}
