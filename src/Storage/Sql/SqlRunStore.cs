using System.Data.Common;
using System.Diagnostics;
using Catena.Storage.Draws;
using Catena.Storage.Runs;

namespace Catena.Storage.Sql;

/// <summary>The store, in SQL that is not particular to one engine.</summary>
internal sealed class SqlRunStore(IDatabase database) : IRunStore
{
    private const string RunColumns =
        "id, name, created_unix_ms, job, layout, compile_seconds, state, failure, target_draws, target_may_grow, "
        + "fingerprint, coordinator, drive, takeovers";

    private const string SelectRuns = $"SELECT {RunColumns} FROM runs";

    /// <summary>Queued or running.</summary>
    private const string IsUnfinished = "state IN (0, 1)";

    private const string InDrive = "id = @p0 AND drive = @p1";

    private const string IsLatest = "run = @p0 AND chain = @p1 AND version = @p2";

    private const string ProgressColumns = "warmup, draws, warmup_seconds, sampling_seconds, silo, live, losses";

    public Task<bool> CreateRun(NewRun run) => database.Write(async sql =>
    {
        await database.LockContents(sql);
        int added = await sql.Execute(
            """
            INSERT INTO runs (
                id, name, created_unix_ms, job, state, target_draws, target_may_grow, fingerprint, coordinator, layout, compile_seconds)
            VALUES (@p0, @p1, @p2, @p3, @p4, @p5, @p6, @p7, @p8, @p9, @p10) ON CONFLICT DO NOTHING
            """,
            run.Id, run.Name, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(), run.Job, (int)RunState.Queued, run.Target.Draws,
            run.Target.MayGrow ? 1 : 0, run.Crew.Fingerprint, run.Crew.Coordinator, run.Layout, run.CompileSeconds);
        if (added == 0)
            return await sql.Visit("SELECT 1 FROM runs WHERE id = @p0", _ => { }, run.Id) > 0;

        await StoredContents.AddInputs(sql, run);
        object?[][] chains = [.. Enumerable.Range(0, run.Chains).Select(chain => new object?[] { run.Id, chain })];
        await sql.ExecuteEach("INSERT INTO chains (run, chain) VALUES (@p0, @p1)", chains);
        await sql.ExecuteEach("INSERT INTO checkpoints (run, chain) VALUES (@p0, @p1)", chains);
        return true;
    });

    public async Task<RunRecord?> GetRun(Guid id) => (await Query($"{SelectRuns} WHERE id = @p0", ToRun, id)).FirstOrDefault();

    public async Task<RunRecord?> FindRun(string name) => (await Query($"{SelectRuns} WHERE name = @p0", ToRun, name)).FirstOrDefault();

    public async Task<IReadOnlyList<RunRecord>> ListRuns() => await Query($"{SelectRuns} ORDER BY created_unix_ms, name", ToRun);

    public async Task<IReadOnlyList<RunRecord>> ListUnfinishedRuns() =>
        await Query($"{SelectRuns} WHERE {IsUnfinished} ORDER BY created_unix_ms, name", ToRun);

    public async Task DeleteRun(Guid id)
    {
        await database.WriteEvenIfFull(async sql =>
        {
            await database.LockContents(sql);
            await sql.Execute("DELETE FROM runs WHERE id = @p0", id);
            return await StoredContents.Release(sql, id);
        });
        await database.Reclaim(id);
    }

    public Task<IReadOnlyList<RunInput>> ReadInputs(Guid run) => database.Read(sql => StoredContents.ReadInputs(sql, run));

    public Task AddRows(Guid run, int block, IReadOnlyList<byte[]> shards) => database.Write(async sql =>
    {
        await database.LockContents(sql);
        await StoredContents.AddRows(sql, run, block, shards);
        return true;
    });

    public Task<byte[]?> ReadRows(Guid run, int shard, int block) => database.Read(sql => StoredContents.ReadRows(sql, run, shard, block));

    public Task SetLayout(Guid run, string layout, double compileSeconds) =>
        Execute("UPDATE runs SET layout = @p1, compile_seconds = @p2 WHERE id = @p0 AND layout IS NULL", run, layout, compileSeconds);

    public async Task<bool> ChangeState(Guid run, RunState to, string? failure = null) => 1 == await database.WriteEvenIfFull(
        sql => sql.Execute($"UPDATE runs SET state = @p1, failure = @p2 WHERE id = @p0 AND {IsUnfinished}", run, (int)to, failure));

    public Task<bool> Requeue(Drive last, DrawTarget target, Crew crew) => database.Write(async sql =>
    {
        int changed = await sql.Execute(
            $"""
            UPDATE runs SET state = @p2, failure = NULL, target_draws = @p3, target_may_grow = @p4, fingerprint = @p5, coordinator = @p6,
                drive = drive + 1, takeovers = 0
            WHERE {InDrive}
            """,
            last.Run, last.Number, (int)RunState.Queued, target.Draws, target.MayGrow ? 1 : 0, crew.Fingerprint, crew.Coordinator);
        if (changed > 0)
            await sql.Execute("UPDATE chains SET silo = NULL, losses = 0 WHERE run = @p0", last.Run);
        return changed > 0;
    });

    public async Task<RunRecord?> Claim(Drive last, string silo) => (await database.Write(sql => sql.Query(
        $"""
        UPDATE runs SET state = @p2, coordinator = @p3, drive = drive + 1,
            takeovers = takeovers + CASE WHEN coordinator <> @p3 THEN 1 ELSE 0 END
        WHERE {InDrive} AND {IsUnfinished} RETURNING {RunColumns}
        """,
        ToRun, last.Run, last.Number, (int)RunState.Running, silo))).FirstOrDefault();

    public Task Release(Drive drive, RunState state, string? failure = null) => database.WriteEvenIfFull(async sql =>
    {
        await sql.Execute(
            $"UPDATE runs SET state = @p2, failure = @p3 WHERE {InDrive} AND {IsUnfinished}", drive.Run, drive.Number, (int)state, failure);
        return await sql.Execute($"UPDATE runs SET coordinator = NULL WHERE {InDrive}", drive.Run, drive.Number);
    });

    public Task ClearTakeovers(Drive drive) => Execute($"UPDATE runs SET takeovers = 0 WHERE {InDrive}", drive.Run, drive.Number);

    public async Task<bool> RaiseTarget(Drive drive, int draws) => 1 == await Execute(
        $"UPDATE runs SET target_draws = CASE WHEN target_draws < @p2 THEN @p2 ELSE target_draws END WHERE {InDrive} AND {IsUnfinished}",
        drive.Run, drive.Number, draws);

    public Task TakeChain(Checkpoint at, string silo, int losses) => Execute(
        """
        UPDATE chains SET silo = @p3, losses = @p4 WHERE run = @p0 AND chain = @p1 AND warmup = @p5 AND draws = @p6
            AND EXISTS (SELECT 1 FROM checkpoints WHERE run = @p0 AND chain = @p1 AND version = @p2)
        """,
        at.Run, at.Chain, at.Version, silo, losses, at.Progress.Warmup, at.Progress.Draws);

    public Task Vacate(string silo) =>
        Execute($"UPDATE chains SET silo = NULL WHERE silo = @p0 AND run IN (SELECT id FROM runs WHERE {IsUnfinished})", silo);

    public async Task<int> CountLosses(Guid run, int forgiven) =>
        (await Query("SELECT losses - @p1 FROM chains WHERE run = @p0 AND losses > @p1", row => row.GetInt32(0), run, forgiven)).Sum();

    public async Task<IReadOnlyList<ChainProgress>> ReadProgress(Guid run) =>
        await Query($"SELECT {ProgressColumns} FROM chains WHERE run = @p0 ORDER BY chain", ToProgress, run);

    public async Task<Checkpoint?> LatestCheckpoint(Guid run, int chain) => (await Query(
        $"SELECT {ProgressColumns}, version, state FROM chains JOIN checkpoints USING (run, chain) WHERE run = @p0 AND chain = @p1",
        row => new Checkpoint(run, chain, row.GetInt64(7), ToProgress(row), Bytes(row, 8)), run, chain)).FirstOrDefault();

    public Task<bool> CommitIfLatest(IReadOnlyList<(Checkpoint From, Segment To)> segments) => database.Write(async sql =>
    {
        // Several are locked first, in one order, so that a refusal has changed nothing and two writers cannot deadlock.
        foreach ((Checkpoint from, _) in segments.Count > 1 ? segments.OrderBy(segment => segment.From.Chain).ToArray() : [])
        {
            if (await sql.Execute($"UPDATE checkpoints SET version = version WHERE {IsLatest}", from.Run, from.Chain, from.Version) == 0)
                return false;
        }

        foreach ((Checkpoint from, Segment to) in segments)
        {
            if (!await Commit(sql, from, to))
                return false;
        }

        return true;
    });

    public Task ReadBlocks(Guid run, BlockQuery query, Action<int, DrawBlock> receive)
    {
        // A read that is run again goes on after the last block that it delivered.
        (int Chain, int FirstDraw) last = (query.FirstChain, -1);
        return database.Read(sql => sql.Visit(
            """
            SELECT chain, first_draw, draws, width, bytes FROM blocks
            WHERE run = @p0 AND column_group = @p1 AND chain BETWEEN @p2 AND @p3 AND first_draw < @p5 AND first_draw + draws > @p4
                AND (chain > @p2 OR first_draw > @p6)
            ORDER BY chain, first_draw
            """,
            row =>
            {
                DrawBlock block = new(query.Group, row.GetInt32(1), row.GetInt32(2), row.GetInt32(3), Bytes(row, 4));
                last = (row.GetInt32(0), block.FirstDraw);
                receive(last.Chain, block);
            },
            run, query.Group, last.Chain, query.LastChain, query.FirstDraw, query.EndDraw, last.FirstDraw));
    }

    public void Dispose() => database.Dispose();

    private static async Task<bool> Commit(SqlSession sql, Checkpoint from, Segment segment)
    {
        long started = Stopwatch.GetTimestamp();
        int moved = await sql.Execute(
            $"UPDATE checkpoints SET version = version + 1, state = @p3 WHERE {IsLatest}",
            from.Run, from.Chain, from.Version, segment.State);
        if (moved == 0)
            return false;

        if (segment.StartsOver)
            await sql.Execute("DELETE FROM blocks WHERE run = @p0 AND chain = @p1", from.Run, from.Chain);
        await sql.ExecuteEach(
            "INSERT INTO blocks (run, column_group, chain, first_draw, draws, width, bytes) VALUES (@p0, @p1, @p2, @p3, @p4, @p5, @p6)",
            segment.Blocks.Select(block =>
                new object?[] { from.Run, block.Group, from.Chain, block.FirstDraw, block.Draws, block.Columns, block.Bytes }));
        ChainProgress to = segment.Progress;
        await sql.Execute(
            $"UPDATE chains SET ({ProgressColumns}) = (@p2, @p3, @p4, @p5, @p6, @p7, 0) WHERE run = @p0 AND chain = @p1",
            from.Run, from.Chain, to.Warmup, to.Draws, to.WarmupSeconds,
            to.SamplingSeconds + Stopwatch.GetElapsedTime(started).TotalSeconds,
            to.Silo, to.Live);
        return true;
    }

    private static RunRecord ToRun(DbDataReader row) => new()
    {
        Id = Guid.ParseExact(row.GetString(0), "N"),
        Name = row.GetString(1),
        Created = DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(2)),
        Job = row.GetString(3),
        Layout = Text(row, 4),
        CompileSeconds = row.GetDouble(5),
        State = (RunState)row.GetInt32(6),
        Failure = Text(row, 7),
        Target = new DrawTarget(row.GetInt32(8), row.GetInt32(9) != 0),
        Crew = new Crew(row.GetString(10), Text(row, 11)),
        Drive = new Drive(Guid.ParseExact(row.GetString(0), "N"), row.GetInt64(12)),
        Takeovers = row.GetInt32(13),
    };

    private static ChainProgress ToProgress(DbDataReader row) =>
        new(row.GetInt32(0), row.GetInt32(1), row.GetDouble(2), row.GetDouble(3), Text(row, 4), Bytes(row, 5))
        {
            Losses = row.GetInt32(6),
        };

    private static string? Text(DbDataReader row, int column) => row.IsDBNull(column) ? null : row.GetString(column);

    private static byte[] Bytes(DbDataReader row, int column) => row.GetValue(column) as byte[] ?? [];

    private Task<List<T>> Query<T>(string text, Func<DbDataReader, T> read, params object?[] values) =>
        database.Read(sql => sql.Query(text, read, values));

    private Task<int> Execute(string text, params object?[] values) => database.Write(sql => sql.Execute(text, values));
}
