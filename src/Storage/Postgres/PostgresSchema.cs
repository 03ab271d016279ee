using Catena.Storage.Sql;

namespace Catena.Storage.Postgres;

/// <summary>Makes and migrates the schema <c>catena</c>. Formats are numbered as in <see cref="Schema"/>.</summary>
internal static class PostgresSchema
{
    public const int ContentsLock = 2;

    private const int MigrationLock = 1;

    /// <summary>"Ctna", the first half of the key of each of our advisory locks.</summary>
    private const int LockSpace = 0x43746E61;

    private const int MigrationSeconds = 60;

    /// <summary>What PostgreSQL adds to the shared step of the same index. A released part never changes.</summary>
    private static readonly string[] OwnParts =
    [
        """
        CREATE TABLE format (version INTEGER NOT NULL);
        INSERT INTO format VALUES (0);
        ALTER TABLE blocks ALTER COLUMN bytes SET STORAGE EXTERNAL;
        ALTER TABLE checkpoints ALTER COLUMN state SET STORAGE EXTERNAL;
        ALTER TABLE chains ALTER COLUMN live SET STORAGE EXTERNAL;
        """,
        """
        CREATE TABLE membership (version INTEGER NOT NULL, etag BIGINT NOT NULL);
        INSERT INTO membership VALUES (0, 0);
        CREATE TABLE members (
            id TEXT NOT NULL PRIMARY KEY,
            status INTEGER NOT NULL,
            gateway_port INTEGER NOT NULL,
            host_name TEXT NOT NULL,
            silo_name TEXT NOT NULL,
            role_name TEXT,
            update_zone INTEGER NOT NULL,
            fault_zone INTEGER NOT NULL,
            started_ticks BIGINT NOT NULL,
            alive_ticks BIGINT NOT NULL,
            suspecters TEXT[] NOT NULL,
            suspected_ticks BIGINT[] NOT NULL,
            etag BIGINT NOT NULL
        );
        CREATE TABLE nodes (
            id TEXT NOT NULL PRIMARY KEY,
            threads INTEGER NOT NULL,
            fingerprint TEXT NOT NULL,
            state INTEGER NOT NULL,
            load INTEGER NOT NULL,
            uses_tls BOOLEAN NOT NULL,
            heard TIMESTAMPTZ NOT NULL
        );
        CREATE TABLE reminders (
            grain TEXT NOT NULL,
            name TEXT NOT NULL,
            hash BIGINT NOT NULL,
            start_ticks BIGINT NOT NULL,
            period_ticks BIGINT NOT NULL,
            etag TEXT NOT NULL,
            PRIMARY KEY (grain, name)
        );
        """,
        "ALTER TABLE contents ALTER COLUMN bytes SET STORAGE EXTERNAL;",
    ];

    public static IReadOnlyList<string> Steps => [.. Schema.Steps("BYTEA").Select((step, i) => step + OwnParts.ElementAtOrDefault(i))];

    /// <summary>Held until the transaction ends.</summary>
    public static Task Lock(SqlSession transaction, int key) =>
        transaction.Execute("SELECT pg_advisory_xact_lock(@p0, @p1)", LockSpace, key);

    /// <summary>Brings the store up to the format that the steps end in. False when there is none and none is to be made.</summary>
    public static async Task<bool> Prepare(PostgresConnections connections, IReadOnlyList<string> steps, bool create)
    {
        Task<int> looking = connections.Run(sql => ReadFormat(sql, connections.Name, steps.Count), (int)connections.Promptly.TotalSeconds);
        int found = await connections.Within(connections.Promptly, looking, connections.Cancellation);
        if (found == steps.Count || (found == 0 && !create))
            return found > 0;

        Task<bool> migrating = connections.RunInTransaction(sql => Migrate(sql, connections.Name, steps), MigrationSeconds);
        return await connections.Within(Timeout.InfiniteTimeSpan, migrating, connections.Cancellation);
    }

    private static async Task<bool> Migrate(SqlSession sql, string store, IReadOnlyList<string> steps)
    {
        // Another process may have done this while we waited for the lock.
        await Lock(sql, MigrationLock);
        int format = await ReadFormat(sql, store, steps.Count);
        if (format == steps.Count)
            return true;

        // IF NOT EXISTS would ask for the right to create schemas even when an administrator has made this one.
        if (await sql.Visit("SELECT 1 FROM pg_namespace WHERE nspname = 'catena'", _ => { }) == 0)
            await sql.Execute("CREATE SCHEMA catena");

        // A schema that this user may not use is left out of the search path in silence; naming it gets the real reason.
        await sql.Execute("SELECT to_regclass('catena.format') IS NULL");
        foreach (string step in steps.Skip(format))
            await sql.Execute(step);
        await sql.Execute("UPDATE catena.format SET version = @p0", steps.Count);
        return true;
    }

    private static async Task<int> ReadFormat(SqlSession sql, string store, int newest)
    {
        (string encoding, string[] tables) = (await sql.Query(
            """
            SELECT current_setting('server_encoding'), ARRAY(
                SELECT relname::text FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = 'catena')
            """,
            row => (row.GetString(0), row.GetFieldValue<string[]>(1))))[0];
        if (encoding != "UTF8")
        {
            throw new StoreException(
                $"the database of the store {store} has the encoding {encoding}; make one with createdb -E UTF8 -T template0",
                isRefusal: true);
        }

        if (tables.Length == 0)
            return 0;
        List<int> formats = tables.Contains("format") ? await sql.Query("SELECT version FROM catena.format", row => row.GetInt32(0)) : [];
        return formats switch
        {
            [int format] when format > newest => throw Schema.TooNew(store, format, newest),
            [> 0 and int format] => format,
            _ => throw new StoreException($"the schema catena in {store} is not a Catena store", isRefusal: true),
        };
    }
}
