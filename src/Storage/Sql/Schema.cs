namespace Catena.Storage.Sql;

/// <summary>
/// The store format. Step n takes a store from format n to n + 1, and a new store runs them all. A released step never changes:
/// add another. Any change to what a column holds needs a step as well, even an empty one, so that older builds refuse the store.
/// </summary>
internal static class Schema
{
    /// <param name="bytes">The engine's type for a string of bytes.</param>
    public static IReadOnlyList<string> Steps(string bytes) =>
    [
        $"""
        CREATE TABLE runs (
            id TEXT NOT NULL PRIMARY KEY,
            name TEXT NOT NULL UNIQUE,
            created_unix_ms BIGINT NOT NULL,
            job TEXT NOT NULL,
            state INTEGER NOT NULL,
            failure TEXT,
            target_draws INTEGER NOT NULL,
            target_may_grow INTEGER NOT NULL,
            compile_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
            layout TEXT
        );
        CREATE TABLE inputs (
            run TEXT NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
            role TEXT NOT NULL,
            name TEXT NOT NULL,
            hash TEXT NOT NULL,
            PRIMARY KEY (run, role)
        );
        CREATE TABLE contents (
            hash TEXT NOT NULL,
            part INTEGER NOT NULL,
            bytes {bytes} NOT NULL,
            PRIMARY KEY (hash, part)
        );
        CREATE TABLE chains (
            run TEXT NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
            chain INTEGER NOT NULL,
            warmup INTEGER NOT NULL DEFAULT 0,
            draws INTEGER NOT NULL DEFAULT 0,
            warmup_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
            sampling_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
            silo TEXT,
            live {bytes},
            PRIMARY KEY (run, chain)
        );
        CREATE TABLE checkpoints (
            run TEXT NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
            chain INTEGER NOT NULL,
            version BIGINT NOT NULL DEFAULT 0,
            state {bytes},
            PRIMARY KEY (run, chain)
        );
        CREATE TABLE blocks (
            run TEXT NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
            column_group INTEGER NOT NULL,
            chain INTEGER NOT NULL,
            first_draw INTEGER NOT NULL,
            draws INTEGER NOT NULL,
            width INTEGER NOT NULL,
            bytes {bytes} NOT NULL,
            PRIMARY KEY (run, column_group, chain, first_draw)
        );
        """,
        """
        ALTER TABLE runs ADD COLUMN fingerprint TEXT NOT NULL DEFAULT '';
        ALTER TABLE runs ADD COLUMN coordinator TEXT;
        ALTER TABLE runs ADD COLUMN drive BIGINT NOT NULL DEFAULT 0;
        ALTER TABLE runs ADD COLUMN takeovers INTEGER NOT NULL DEFAULT 0;
        ALTER TABLE chains ADD COLUMN losses INTEGER NOT NULL DEFAULT 0;
        CREATE INDEX runs_by_state ON runs (state);
        """,
        """
        CREATE TABLE row_blocks (
            run TEXT NOT NULL,
            shard INTEGER NOT NULL,
            block INTEGER NOT NULL,
            hash TEXT NOT NULL,
            stored_unix_ms BIGINT NOT NULL,
            PRIMARY KEY (run, shard, block)
        );
        """,
    ];

    public static StoreException TooNew(string store, int format, int newest) => new(
        $"the store {store} has format {format}, but this version of Catena reads up to {newest}; upgrade Catena to use it",
        isRefusal: true);
}
