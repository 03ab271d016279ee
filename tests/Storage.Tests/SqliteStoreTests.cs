using System.Security.Cryptography;
using Catena.Storage.Runs;
using Catena.Storage.Sql;
using Catena.Storage.Sqlite;
using Microsoft.Data.Sqlite;

namespace Catena.Storage.Tests;

public sealed class SqliteStoreTests : RunStoreContract, IDisposable
{
    private static readonly string[] NextFormat = [.. Schema.Steps("BLOB"), "ALTER TABLE runs ADD COLUMN note TEXT DEFAULT 'migrated'"];

    private readonly TemporaryFolder folder = new();

    private StoreFolder Store => new(folder["a;b=c 'store'?"]);

    public void Dispose() => folder.Dispose();

    private protected override Task<IRunStore> Open() => Store.OpenOrCreate();

    [Fact]
    public async Task LookingForAStoreCreatesNone()
    {
        Assert.Null(await Store.OpenExisting());
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    [Fact]
    public async Task ALockExcludesOthersUntilItIsReleased()
    {
        using IRunStore store = await Open();
        Guid run = Guid.NewGuid();
        Assert.False(Store.IsLocked(run));
        using (IDisposable held = await Store.TryLock(run))
        {
            Assert.NotNull(held);
            Assert.True(Store.IsLocked(run));
            Assert.Null(await Store.TryLock(run));
            Assert.False(Store.IsLocked(Guid.NewGuid()));
        }

        Assert.False(Store.IsLocked(run));
        using IDisposable next = await Store.TryLock(run);
        Assert.NotNull(next);
    }

    [Fact]
    public async Task AnOlderStoreIsMigratedWithItsRuns()
    {
        using (IRunStore old = await Open())
            await old.CreateRun(Run("kept"));

        using SqliteDatabase newer = await SqliteDatabase.Open(Store, NextFormat);
        Assert.Equal(
            ["kept migrated"], await newer.Read(sql => sql.Query("SELECT name || ' ' || note FROM runs", row => row.GetString(0))));
    }

    [Fact]
    public async Task AMigrationThatFailsLeavesTheOldFormat()
    {
        (await Open()).Dispose();
        await Assert.ThrowsAsync<StoreException>(() => SqliteDatabase.Open(Store, [.. NextFormat, "not SQL"]));
        using IRunStore store = await Open();
        Assert.True(await store.CreateRun(Run("a")));
    }

    [Fact]
    public async Task ANewerStoreIsRefusedUntouched()
    {
        (await Open()).Dispose();
        (await SqliteDatabase.Open(Store, NextFormat)).Dispose();
        await AssertRefusedUntouched(Store, "upgrade Catena");
    }

    [Fact]
    public async Task ANewerStoreThatCrashedWithItsFormatStillInTheLogIsRefusedUntouched()
    {
        (await Open()).Dispose();
        StoreFolder crashed = new(Directory.CreateDirectory(folder["crashed"]).FullName);
        using (await SqliteDatabase.Open(Store, NextFormat))
        {
            File.Copy(Store.DatabasePath, crashed.DatabasePath);
            File.Copy(Store.DatabasePath + "-wal", crashed.DatabasePath + "-wal");
        }

        await AssertRefusedUntouched(crashed, "upgrade Catena");
    }

    [Fact]
    public async Task AnotherProgramsDatabaseIsRefusedUntouched()
    {
        using (SqliteConnection foreign = new($"Data Source={folder["catena.db"]};Pooling=false"))
        {
            foreign.Open();
            await new SqlSession(foreign, null).Execute("CREATE TABLE runs (miles REAL)");
        }

        await AssertRefusedUntouched(new StoreFolder(folder.Root), "is not a Catena store");
    }

    [Fact]
    public async Task FilesThatAreNoDatabaseAreRefusedUntouched()
    {
        string file = folder.Write("catena.db", new string('x', 5000));
        await AssertRefusedUntouched(new StoreFolder(folder.Root), "is not a Catena store");
        await AssertRefusedUntouched(new StoreFolder(file), "is a file");
        await AssertRefusedUntouched(new StoreFolder(Path.Combine(file, "below")), "cannot create");
    }

    [Fact]
    public async Task EqualDataAreStoredOnceAndDeletingGivesTheSpaceBack()
    {
        RunInput data = new("data", "d", RandomNumberGenerator.GetBytes(2_000_000));
        NewRun[] runs = [Run("a", data), Run("b", data)];
        using (IRunStore store = await Open())
            await Task.WhenAll(runs.Select(store.CreateRun));
        Assert.InRange(new FileInfo(Store.DatabasePath).Length, 2_000_000, 2_500_000);

        using (IRunStore store = await Open())
            await Task.WhenAll(runs.Select(run => store.DeleteRun(run.Id)));
        Assert.InRange(new FileInfo(Store.DatabasePath).Length, 1, 500_000);
    }

    [Fact]
    public async Task OnlyAWriteThatMustSucceedSpendsTheReserve()
    {
        (await Open()).Dispose();
        using SqliteDatabase database = await SqliteDatabase.Open(Store, Schema.Steps("BLOB"));
        using IDisposable held = await Store.TryLock(Guid.NewGuid());
        Task<int> NeedsTheRoom(SqlSession sql) => File.Exists(Path.Combine(Store.Name, "reserve"))
            ? throw new SqliteException("database or disk is full", SQLitePCL.raw.SQLITE_FULL)
            : Task.FromResult(1);

        Assert.Contains("is full", (await Assert.ThrowsAsync<StoreException>(() => database.Write(NeedsTheRoom))).Message);
        Assert.Equal(1, await database.WriteEvenIfFull(NeedsTheRoom));
    }

    [Fact]
    public async Task AnUnusedStoreIsRemovedOnlyWhenNobodyHasItOpen()
    {
        using (IRunStore store = await Open())
        {
            Store.RemoveUnused();
            Assert.True(File.Exists(Store.DatabasePath));
        }

        Store.RemoveUnused();
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    private async Task AssertRefusedUntouched(StoreFolder store, string message)
    {
        string[] before = Snapshot();
        StoreException error = await Assert.ThrowsAsync<StoreException>(store.OpenOrCreate);
        Assert.Contains(message, error.Message);
        Assert.True(error.IsRefusal);
        Assert.Equal(before, Snapshot());
    }

    /// <summary>The shared-memory file beside a log is an index that SQLite rebuilds, and holds no data.</summary>
    private string[] Snapshot() =>
    [
        .. Directory.GetFiles(folder.Root, "*", SearchOption.AllDirectories)
            .Where(file => !file.EndsWith("crashed/catena.db-shm", StringComparison.Ordinal)).Order()
            .Select(file => $"{file} {Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(file)))}"),
    ];
}
