using Catena.Storage.Postgres;
using Catena.Storage.Runs;

namespace Catena.Storage.Tests;

public sealed class PostgresStoreTests(PostgresFixture fixture) : RunStoreContract, IClassFixture<PostgresFixture>, IAsyncLifetime
{
    private string url;

    private string Password => PostgresAddress.Parse(url)["password"];

    public async Task InitializeAsync() => url = await fixture.Server.NewDatabase();

    public Task DisposeAsync() => Task.CompletedTask;

    private protected override async Task<IRunStore> Open() => (await PostgresFixture.Open(url)).Runs;

    [Fact]
    public async Task LookingForAStoreCreatesNone()
    {
        Assert.Null(await PostgresFixture.OpenExisting(url));
        Assert.Equal(0L, await Sql("SELECT count(*) FROM pg_namespace WHERE nspname = 'catena'"));
    }

    [Fact]
    public async Task ManyMayMigrateAnOlderStoreAtOnce()
    {
        using (PostgresConnections old = new(PostgresAddress.Parse(url), default))
            await PostgresSchema.Prepare(old, [PostgresSchema.Steps[0]], create: true);
        await Sql($"INSERT INTO catena.runs VALUES ('{Guid.NewGuid():N}', 'old', 0, '', 2, NULL, 10, 0, 0, NULL)");

        await Task.WhenAll(Enumerable.Range(0, 8).Select(async _ =>
        {
            using PostgresStore store = await PostgresFixture.OpenExisting(url);
            Assert.True(await store.Runs.ListRuns() is [{ Name: "old", Takeovers: 0 }]);
            Assert.Empty(await store.Nodes.ReadNodes());
        }));
        Assert.Equal(PostgresSchema.Steps.Count, await Sql("SELECT version FROM catena.format"));
    }

    [Fact]
    public async Task AMigrationThatFailsLeavesTheOldFormat()
    {
        (await Open()).Dispose();
        using PostgresConnections next = new(PostgresAddress.Parse(url), default);
        string[] steps = [.. PostgresSchema.Steps, "DROP TABLE nodes", "not SQL"];
        await Assert.ThrowsAsync<StoreException>(() => PostgresSchema.Prepare(next, steps, create: true));
        using PostgresStore store = await PostgresFixture.Open(url);
        Assert.Empty(await store.Nodes.ReadNodes());
    }

    [Fact]
    public async Task ANewerFormatIsRefusedUntouched()
    {
        (await Open()).Dispose();
        await Sql("UPDATE catena.format SET version = 99");
        await Refused(url, "has format 99");
        Assert.Equal(99, await Sql("SELECT version FROM catena.format"));
    }

    [Fact]
    public async Task AnotherProgramsSchemaIsRefused()
    {
        await Sql("CREATE SCHEMA catena; CREATE TABLE catena.links (n INTEGER)");
        await Refused(url, "is not a Catena store");
    }

    [Fact]
    public async Task EachReasonForNotOpeningIsNamed()
    {
        await Refused(url.Replace(Password, Password + "x"), "refused the user name or password");
        await Refused(url.Replace(":" + Password, "") + "?passfile=/dev/null", "needs a password");
        await Refused(url + "_absent", "does not exist");
        await Refused(url + "?sslmode=require", "SSL");
        await Sql("CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0");
        await Refused(url + "?dbname=latin", "has the encoding LATIN1");
        await Refused(await NewUser("guest"), "lacks a permission");
    }

    [Fact]
    public async Task AUserWhoMayOnlyReadCanRead()
    {
        using IRunStore owner = await Open();
        await owner.CreateRun(Run("a"));
        string reader = await NewUser("reader");
        await Refused(reader, "lacks a permission");

        await Sql("GRANT USAGE ON SCHEMA catena TO reader; GRANT SELECT ON ALL TABLES IN SCHEMA catena TO reader");
        using PostgresStore store = await PostgresFixture.OpenExisting(reader);
        Assert.Single(await store.Runs.ListRuns());
        Assert.Empty(await store.Nodes.ReadNodes());
        Assert.True((await Assert.ThrowsAsync<StoreException>(() => store.Runs.CreateRun(Run("b")))).IsRefusal);
    }

    [Fact]
    public async Task AnEmptySchemaMadeByAnAdministratorIsEnough()
    {
        string tenant = await NewUser("tenant");
        await Sql("CREATE SCHEMA catena");
        await Refused(tenant, "lacks a permission");
        await Sql("ALTER SCHEMA catena OWNER TO tenant");
        using PostgresStore store = await PostgresFixture.Open(tenant);
        Assert.True(await store.Runs.CreateRun(Run("a")));
    }

    [Fact]
    public async Task ThePasswordMayComeFromAParameterOrAFile()
    {
        using TemporaryFolder folder = new();
        string bare = url.Replace(":" + Password, "");
        string file = folder.Write("pgpass", $"127.0.0.1:{fixture.Server.Port}:*:catena:{Password}\n");
        using PostgresStore first = await PostgresFixture.Open($"{bare}?password={Password}");
        using PostgresStore second = await PostgresFixture.OpenExisting($"{bare}?passfile={file}");
        Assert.NotNull(second);
    }

    [Fact]
    public async Task TextThatPostgresCannotHoldIsStoredWithReplacements()
    {
        using IRunStore store = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        await store.ChangeState(run.Id, RunState.Failed, "a\0b\ud800c😀");
        Assert.Equal("a\uFFFDb\uFFFDc😀", (await store.GetRun(run.Id)).Failure);
        Assert.Null(await store.FindRun("a\0"));
    }

    [Fact]
    public async Task ALargeCommitTakesFewRoundTripsAndIsNotCompressedAgain()
    {
        using Relay relay = new(fixture.Server.Port);
        using PostgresStore store = await PostgresFixture.Open(relay.Redirect(url));
        Checkpoint from = await PostgresFixture.NewChain(store);
        int before = relay.RoundTrips;
        Assert.True(await store.Runs.CommitIfLatest(from, PostgresFixture.LargeSegment(from)));

        // Four, and room for a look for blockers and for replies that the server sends ahead on a busy machine.
        Assert.InRange(relay.RoundTrips - before, 4, 20);
        Assert.Equal(157L, await Sql("SELECT count(*) FROM catena.blocks WHERE pg_column_size(bytes) >= length(bytes)"));
    }

    private Task<object> Sql(string text) => fixture.Server.Execute(url, text);

    private async Task<string> NewUser(string name)
    {
        await Sql($"CREATE USER {name} PASSWORD 'p@ss/{Password}'");
        return url.Replace("catena:", $"{name}:p%40ss%2F");
    }

    private async Task Refused(string at, string why)
    {
        StoreException error = await Assert.ThrowsAsync<StoreException>(() => PostgresFixture.Open(at));
        Assert.Contains(why, error.Message);
        Assert.True(error is { IsRefusal: true, IsOutage: false });
        Assert.DoesNotContain(Password, error.ToString());
    }
}
