using System.Security.Cryptography;
using Catena.Storage.Runs;

namespace Catena.Storage.Sql;

/// <summary>The files and rows that runs are given. They are keyed by hash, so equal ones are stored once and damage is noticed.</summary>
internal static class StoredContents
{
    /// <summary>Contents are cut into parts of this size, well under any engine's limit on one value.</summary>
    public const int PartLength = 4 << 20;

    /// <summary>Rows are stored before their run is, so those of a client that died meanwhile belong to nothing.</summary>
    private static readonly TimeSpan LongestUpload = TimeSpan.FromDays(1);

    public static async Task AddInputs(SqlSession sql, NewRun run)
    {
        foreach (RunInput input in run.Inputs)
        {
            await sql.Execute(
                "INSERT INTO inputs (run, role, name, hash) VALUES (@p0, @p1, @p2, @p3)", run.Id, input.Role, input.Name, input.Hash);
            await Add(sql, Parts(input.Hash, input.Content));
        }
    }

    public static async Task<IReadOnlyList<RunInput>> ReadInputs(SqlSession sql, Guid run)
    {
        List<RunInput> inputs = [];
        var rows = await sql.Query(
            "SELECT role, name, hash FROM inputs WHERE run = @p0 ORDER BY role",
            row => (Role: row.GetString(0), Name: row.GetString(1), Hash: row.GetString(2)), run);
        foreach ((string role, string name, string hash) in rows)
            inputs.Add(new RunInput(role, name, await Read(sql, hash, name)));
        return inputs;
    }

    public static async Task AddRows(SqlSession sql, Guid run, int block, IReadOnlyList<byte[]> shards)
    {
        if (block == 0 && await RemoveAbandoned(sql) > 0)
            await RemoveUnused(sql);
        string[] hashes = [.. shards.Select(HashOf)];
        long now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
        await Add(sql, hashes.Zip(shards, Parts).SelectMany(parts => parts));
        await sql.ExecuteEach(
            "INSERT INTO row_blocks (run, shard, block, hash, stored_unix_ms) VALUES (@p0, @p1, @p2, @p3, @p4) ON CONFLICT DO NOTHING",
            hashes.Select((hash, shard) => new object?[] { run, shard, block, hash, now }));
    }

    public static async Task<byte[]?> ReadRows(SqlSession sql, Guid run, int shard, int block)
    {
        List<string> hashes = await sql.Query(
            "SELECT hash FROM row_blocks WHERE run = @p0 AND shard = @p1 AND block = @p2", row => row.GetString(0), run, shard, block);
        return hashes is [string hash] ? await Read(sql, hash, "the run's rows") : null;
    }

    /// <summary>Lets go of a run's rows, and removes whatever no run uses any more.</summary>
    public static async Task<int> Release(SqlSession sql, Guid run)
    {
        await sql.Execute("DELETE FROM row_blocks WHERE run = @p0", run);
        await RemoveAbandoned(sql);
        return await RemoveUnused(sql);
    }

    public static string HashOf(byte[] content) => Convert.ToHexStringLower(SHA256.HashData(content));

    private static Task Add(SqlSession sql, IEnumerable<object?[]> parts) =>
        sql.ExecuteEach("INSERT INTO contents (hash, part, bytes) VALUES (@p0, @p1, @p2) ON CONFLICT (hash, part) DO NOTHING", parts);

    private static IEnumerable<object?[]> Parts(string hash, byte[] content)
    {
        for (int part = 0; (long)part * PartLength < content.Length; part++)
        {
            int start = part * PartLength, length = Math.Min(PartLength, content.Length - start);
            yield return [hash, part, length == content.Length ? content : content.AsSpan(start, length).ToArray()];
        }
    }

    private static async Task<byte[]> Read(SqlSession sql, string hash, string name)
    {
        List<byte[]> parts =
            await sql.Query("SELECT bytes FROM contents WHERE hash = @p0 ORDER BY part", row => (byte[])row.GetValue(0), hash);
        byte[] content = parts is [byte[] only] ? only : new byte[parts.Sum(part => part.Length)];
        for (int part = 0, start = 0; parts.Count > 1 && part < parts.Count; start += parts[part++].Length)
            parts[part].CopyTo(content, start);
        return HashOf(content) == hash ? content : throw new StoreException($"the stored copy of {name} is damaged");
    }

    private static Task<int> RemoveAbandoned(SqlSession sql) => sql.Execute(
        """
        DELETE FROM row_blocks WHERE run IN (
            SELECT run FROM row_blocks WHERE run NOT IN (SELECT id FROM runs) GROUP BY run HAVING MAX(stored_unix_ms) < @p0)
        """,
        (DateTimeOffset.UtcNow - LongestUpload).ToUnixTimeMilliseconds());

    private static Task<int> RemoveUnused(SqlSession sql) => sql.Execute(
        "DELETE FROM contents WHERE hash IN (SELECT hash FROM contents EXCEPT SELECT hash FROM inputs EXCEPT SELECT hash FROM row_blocks)");
}
