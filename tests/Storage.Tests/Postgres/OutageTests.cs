using Catena.Storage.Cluster;
using Catena.Storage.Draws;
using Catena.Storage.Postgres;
using Catena.Storage.Runs;
using static Catena.Storage.Tests.PostgresFixture;
using static Catena.Storage.Tests.RunStoreContract;

namespace Catena.Storage.Tests;

public sealed class OutageTests(PostgresFixture fixture) : IClassFixture<PostgresFixture>
{
    private TestPostgres Server => fixture.Server;

    [Fact]
    public async Task RunsWaitForAStoppedServerAsLongAsTheyWereToldTo()
    {
        string url = await Server.NewDatabase();
        using CancellationTokenSource cancellation = new();
        using PostgresStore patient = await Open(url), hasty = await Open(url, patience: 0.5);
        using PostgresStore cancelled = await Open(url, 1e6, cancellation.Token), disposed = await Open(url, 1e6);
        Checkpoint from = await NewChain(patient);
        Task<bool> commit;
        await Server.Stop();
        try
        {
            commit = patient.Runs.CommitIfLatest(from, After(from, 3));
            Task untilCancelled = cancelled.Runs.ListRuns(), untilDisposed = disposed.Runs.ListRuns();
            await Task.WhenAll(Enumerable.Range(0, 200).Select(_ => IsOutage(hasty.Runs.ListRuns())));
            await IsOutage(patient.Nodes.Publish(new Node("a", 1, "")));
            Assert.Contains("nothing listens there", (await IsOutage(Open(url))).Message);
            Assert.False(commit.IsCompleted || untilCancelled.IsCompleted || untilDisposed.IsCompleted);

            await cancellation.CancelAsync();
            disposed.Dispose();
            await Task.WhenAll(IsOutage(untilCancelled), IsOutage(untilDisposed), IsOutage(disposed.Runs.ListRuns()));
        }
        finally
        {
            await Server.Restart();
        }

        Assert.True(await commit);
        Assert.Equal(3, (await hasty.Runs.LatestCheckpoint(from.Run, 0)).Progress.Draws);
        Assert.True(await cancelled.Runs.ChangeState(from.Run, RunState.Cancelled));
    }

    /// <summary>A trigger raises the error twice, and a sequence, which no rollback undoes, counts the attempts.</summary>
    [Theory]
    [InlineData("deadlock_detected", true)]
    [InlineData("read_only_sql_transaction", true)]
    [InlineData("too_many_connections", true)]
    [InlineData("disk_full", false)]
    [InlineData("data_corrupted", false)]
    public async Task OnlyErrorsThatMayPassAreTriedAgain(string condition, bool passes)
    {
        string url = await Server.NewDatabase();
        using PostgresStore store = await Open(url);
        Checkpoint from = await NewChain(store);
        await Server.Execute(url, $"""
            CREATE SEQUENCE public.attempts;
            CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS
                $$ BEGIN IF nextval('public.attempts') < 3 THEN RAISE {condition}; END IF; RETURN NEW; END $$;
            CREATE TRIGGER fail BEFORE UPDATE ON catena.chains FOR EACH ROW EXECUTE FUNCTION fail()
            """);

        Task<bool> commit = store.Runs.CommitIfLatest(from, After(from, 3));
        Assert.True(passes ? await commit : !(await Assert.ThrowsAsync<StoreException>(() => commit)).IsOutage);
        Assert.Equal(passes ? 3L : 1L, await Server.Execute(url, "SELECT last_value FROM attempts"));
        Assert.Equal(passes ? 3L : 0L, await Server.Execute(url, "SELECT count(*) FROM catena.blocks"));
    }

    [Fact]
    public async Task KilledConnectionsAreReplaced()
    {
        string url = await Server.NewDatabase();
        using PostgresStore store = await Open(url);
        Checkpoint from = await NewChain(store);
        await Server.Execute(url, "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE application_name = 'catena'");
        Assert.True(await store.Runs.CommitIfLatest(from, After(from, 3)));
    }

    [Fact]
    public async Task AReadThatIsCutDeliversEachBlockOnce()
    {
        using Relay relay = new(Server.Port);
        using PostgresStore store = await Open(relay.Redirect(await Server.NewDatabase()));
        Checkpoint from = await NewChain(store);
        for (int chain = 0; chain < 2; chain++)
        {
            Checkpoint at = await store.Runs.LatestCheckpoint(from.Run, chain);
            DrawBlock[] blocks = [.. Enumerable.Range(0, 20).Select(draw => new DrawBlock(0, draw, 1, 1, new byte[100_000]))];
            await store.Runs.CommitIfLatest(at, After(at, 1) with { Blocks = blocks });
        }

        relay.CutReplyAfter(1_050_000);
        List<int> seen = [];
        await store.Runs.ReadBlocks(
            from.Run, new BlockQuery(0, 0, int.MaxValue, 0, 20), (chain, block) => seen.Add(20 * chain + block.FirstDraw));
        Assert.True(relay.Tripped.IsCompleted);
        Assert.Equal(Enumerable.Range(0, 40), seen);
    }

    [Fact]
    public async Task TheNextHostTakesOverFromOneThatHasGone()
    {
        string url = await Server.NewDatabase();
        using Relay first = new(Server.Port);
        using PostgresStore store = await Open(first.Redirect(url).Replace("/test", $",127.0.0.1:{Server.Port}/test"));
        Checkpoint from = await NewChain(store);
        Assert.NotEqual(0, first.RoundTrips);
        first.Dispose();
        Assert.True(await store.Runs.CommitIfLatest(from, After(from, 3)));
    }

    [Fact]
    public async Task SilenceIsAnOutageAndNotAHang()
    {
        string url = await Server.NewDatabase();
        using Relay healing = new(Server.Port), dead = new(Server.Port);
        using PostgresStore recovers = await Open(healing.Redirect(url)), fails = await Open(dead.Redirect(url), patience: 0);
        Checkpoint from = await NewChain(recovers);
        healing.Silence(andNew: false);
        dead.Silence(andNew: true);

        Task<bool> commit = recovers.Runs.CommitIfLatest(from, After(from, 3));
        StoreException[] errors =
            await Task.WhenAll(IsOutage(fails.Runs.ListRuns()), IsOutage(fails.Nodes.ReadNodes()), IsOutage(Open(dead.Redirect(url))));
        Assert.All(errors, error => Assert.EndsWith("it does not answer", error.Message));
        Assert.True(await commit.WaitAsync(Eventually));
    }

    private static async Task<StoreException> IsOutage(Task call)
    {
        StoreException error = await Assert.ThrowsAsync<StoreException>(() => call.WaitAsync(Eventually));
        Assert.True(error.IsOutage, error.ToString());
        return error;
    }
}
