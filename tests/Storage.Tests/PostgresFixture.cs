using Catena.Storage.Postgres;

namespace Catena.Storage.Tests;

/// <summary>One server for the tests of a class, which run one at a time and each take a database of their own.</summary>
public sealed class PostgresFixture : IAsyncLifetime
{
    internal TestPostgres Server { get; private set; }

    public async Task InitializeAsync() => Server = await TestPostgres.Start();

    public async Task DisposeAsync() => await Server.DisposeAsync();

    internal static Task<PostgresStore> Open(string url, double patience = 60, CancellationToken cancellation = default) =>
        PostgresStore.OpenOrCreate(PostgresAddress.Parse(url), TimeSpan.FromSeconds(patience), cancellation);
}
