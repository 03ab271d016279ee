using Catena.Storage.Sql;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Catena.Storage.Sqlite;

/// <summary>
/// SQLite with a write-ahead log, so that readers in other processes never wait. Commits are not flushed one by one: a power cut may take
/// the last few, but leaves the database whole, and the lost segments are then computed again.
/// </summary>
internal sealed class SqliteDatabase : IDatabase
{
    /// <summary>"Ctna", which marks the file as ours.</summary>
    private const int ApplicationId = 0x43746E61;

    private const int BusySeconds = 120;

    private readonly StoreFolder folder;
    private readonly Stack<SqliteConnection> idle = new();

    // SQLite has one writer at a time and makes the others sleep; within a process they can queue instead.
    private readonly SemaphoreSlim writer = new(1);
    private bool disposed;

    private SqliteDatabase(StoreFolder folder) => this.folder = folder;

    /// <summary>Opens or creates the database and brings it up to the format that <paramref name="steps"/> end in.</summary>
    public static async Task<SqliteDatabase> Open(StoreFolder folder, IReadOnlyList<string> steps)
    {
        SqliteDatabase database = new(folder);
        try
        {
            await database.WithReserve(() => database.Migrate(steps));
            return database;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    public async Task<T> Read<T>(Func<SqlSession, Task<T>> statements) =>
        await WithConnection(connection => statements(new SqlSession(connection, null)));

    public async Task<T> Write<T>(Func<SqlSession, Task<T>> statements)
    {
        await writer.WaitAsync().ConfigureAwait(false);
        try
        {
            return await WithConnection(async connection =>
            {
                using SqliteTransaction transaction = connection.BeginTransaction(deferred: false);
                T result = await statements(new SqlSession(connection, transaction));
                transaction.Commit();
                return result;
            }).ConfigureAwait(false);
        }
        finally
        {
            writer.Release();
        }
    }

    public Task<T> WriteEvenIfFull<T>(Func<SqlSession, Task<T>> statements) => WithReserve(() => Write(statements));

    /// <summary>SQLite has one writer at a time anyway.</summary>
    public Task LockContents(SqlSession transaction) => Task.CompletedTask;

    public async Task Reclaim(Guid run)
    {
        // Windows will not delete a file that is held; an empty file with a key that is never used again does no harm there.
        if (!OperatingSystem.IsWindows() && File.Exists(folder.LockPath(run)))
            File.Delete(folder.LockPath(run));

        try
        {
            await Read(sql => sql.Visit("PRAGMA incremental_vacuum", _ => { }));
        }
        catch (StoreException)
        {
            // Shrinking the file takes some room of its own. Without it the pages stay in the file, free for the next run.
        }
    }

    public void Dispose()
    {
        lock (idle)
        {
            disposed = true;
            while (idle.TryPop(out SqliteConnection? connection))
                connection.Dispose();
        }
    }

    private async Task<T> WithReserve<T>(Func<Task<T>> attempt)
    {
        try
        {
            return await attempt();
        }
        catch (StoreException error)
            when (error.InnerException is SqliteException { SqliteErrorCode: raw.SQLITE_FULL or raw.SQLITE_IOERR } && folder.SpendReserve())
        {
            return await attempt();
        }
    }

    /// <summary>Returns whether there was anything to do.</summary>
    private async Task<bool> Migrate(IReadOnlyList<string> steps)
    {
        try
        {
            // Closing a writable connection would fold a leftover log into a database that may not be ours to touch. Without such a
            // log, it is a read-only connection that would leave files behind.
            using SqliteConnection look = Connect(folder.HasWriteAheadLog ? SqliteOpenMode.ReadOnly : SqliteOpenMode.ReadWriteCreate);
            if (await ReadFormat(new SqlSession(look, null), steps.Count) == steps.Count)
                return false;
        }
        catch (SqliteException error)
        {
            throw Describe(error);
        }

        await Read(sql => sql.Execute("PRAGMA page_size = 8192; PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL"));
        await Write(async sql =>
        {
            // Another process may have done this while we waited for the transaction.
            foreach (string step in steps.Skip(await ReadFormat(sql, steps.Count)))
                await sql.Execute(step);
            return await sql.Execute($"PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {steps.Count}");
        });
        return true;
    }

    private async Task<int> ReadFormat(SqlSession sql, int newest)
    {
        int[] header = (await sql.Query(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version",
            row => new[] { row.GetInt32(0), row.GetInt32(1), row.GetInt32(2) }))[0];
        return header switch
        {
            [0, 0, 0] => 0,
            [ApplicationId, int format, _] when format > newest => throw Schema.TooNew(folder.Name, format, newest),
            [ApplicationId, > 0 and int format, _] => format,
            _ => throw Foreign(null),
        };
    }

    /// <summary>The provider's asynchronous methods block, so the work leaves the caller's scheduler, which may be a grain's.</summary>
    private Task<T> WithConnection<T>(Func<SqliteConnection, Task<T>> use) => Task.Run(async () =>
    {
        SqliteConnection? connection = null;
        try
        {
            lock (idle)
                idle.TryPop(out connection);
            connection ??= Connect(SqliteOpenMode.ReadWrite);
            T result = await use(connection);
            lock (idle)
            {
                if (!disposed)
                {
                    idle.Push(connection);
                    connection = null;
                }
            }

            return result;
        }
        catch (SqliteException error)
        {
            throw Describe(error);
        }
        finally
        {
            connection?.Dispose();
        }
    });

    private SqliteConnection Connect(SqliteOpenMode mode)
    {
        SqliteConnectionStringBuilder settings =
            new() { DataSource = folder.DatabasePath, Mode = mode, Pooling = false, DefaultTimeout = BusySeconds };
        SqliteConnection connection = new(settings.ConnectionString);
        try
        {
            connection.Open();
            raw.sqlite3_busy_timeout(connection.Handle, BusySeconds * 1000);
            using SqliteCommand command = connection.CreateCommand();
            command.CommandText = "PRAGMA foreign_keys = ON; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = OFF";
            command.ExecuteNonQuery();
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    private StoreException Foreign(Exception? cause) =>
        new($"{Path.Combine(folder.Name, Path.GetFileName(folder.DatabasePath))} is not a Catena store", isRefusal: true, cause);

    private StoreException Describe(SqliteException error) => error.SqliteErrorCode switch
    {
        raw.SQLITE_NOTADB => Foreign(error),
        raw.SQLITE_CANTOPEN or raw.SQLITE_READONLY or raw.SQLITE_PERM =>
            new($"cannot open the store {folder.Name}; check that you may read and write there", isRefusal: true, error),
        raw.SQLITE_FULL => new($"the disk that holds the store {folder.Name} is full", cause: error),
        raw.SQLITE_IOERR => new($"cannot write or read the store {folder.Name}; its disk may be full or over a quota", cause: error),
        raw.SQLITE_CORRUPT => new($"the store {folder.Name} is damaged", cause: error),
        _ => new($"the store {folder.Name} gave an error: {error.Message}", cause: error),
    };
}
