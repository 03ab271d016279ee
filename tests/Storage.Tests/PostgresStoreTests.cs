namespace Catena.Storage.Tests;

public sealed class PostgresStoreTests(PostgresFixture fixture) : RunStoreContract, IClassFixture<PostgresFixture>, IAsyncLifetime
{
    private string url;

    public async Task InitializeAsync() => url = await fixture.Server.NewDatabase();

    public Task DisposeAsync() => Task.CompletedTask;

    private protected override async Task<IRunStore> Open() => (await PostgresFixture.Open(url)).Runs;
}
