using System.Data.Common;

namespace Catena.Storage.Cluster;

/// <summary>A silo as the membership protocol has it. Times are UTC, by the silos' clocks.</summary>
/// <param name="Id">As <see cref="Node.Id"/>.</param>
/// <param name="Status">Orleans' number for it.</param>
/// <param name="GatewayPort">Where clients connect; 0 for nowhere.</param>
internal sealed record Member(string Id, int Status, int GatewayPort)
{
    public const int Active = 3, Dead = 6;

    public string HostName { get; init; } = "";

    public string SiloName { get; init; } = "";

    public string? RoleName { get; init; }

    public int UpdateZone { get; init; }

    public int FaultZone { get; init; }

    public DateTime Started { get; init; }

    public DateTime Alive { get; init; }

    public IReadOnlyList<(string Silo, DateTime At)> Suspicions { get; init; } = [];

    /// <summary>As it was read. Heartbeats leave it alone.</summary>
    public long ETag { get; init; }
}

/// <summary>The table's version, with the tag that a change must present.</summary>
internal readonly record struct MembersVersion(int Number, long ETag);

/// <summary>The membership table. A row and the table's version change together or not at all.</summary>
internal sealed class MemberTable(ClusterLane lane)
{
    private const string Columns = "id, status, gateway_port, host_name, silo_name, role_name, update_zone, fault_zone, "
        + "started_ticks, alive_ticks, suspecters, suspected_ticks";

    private const string MoveVersion = "UPDATE membership SET version = @p12, etag = etag + 1 WHERE etag = @p13";

    private const string LastUpdate = "greatest(started_ticks, alive_ticks, (SELECT max(t) FROM unnest(suspected_ticks) t))";

    /// <summary>One member, or with null all of them, and the version at the same instant.</summary>
    public async Task<(IReadOnlyList<Member> Members, MembersVersion Version)> Read(string? id)
    {
        List<(Member? Member, MembersVersion Version)> rows = await lane.Query(
            $"SELECT {Columns}, m.etag, v.version, v.etag FROM membership v LEFT JOIN members m ON @p0::text IS NULL OR id = @p0",
            row => (row.IsDBNull(0) ? null : ToMember(row), new MembersVersion(row.GetInt32(13), row.GetInt64(14))), id);
        return ([.. rows.Select(row => row.Member).OfType<Member>()], rows[0].Version);
    }

    /// <summary>False when the member is there already or the version's tag is stale.</summary>
    public async Task<bool> Insert(Member member, MembersVersion next) => 1 == await lane.Execute(
        $"""
        WITH moved AS ({MoveVersion} AND NOT EXISTS (SELECT 1 FROM members WHERE id = @p0) RETURNING etag)
        INSERT INTO members ({Columns}, etag) SELECT @p0, @p1, @p2, @p3, @p4, @p5, @p6, @p7, @p8, @p9, @p10, @p11, etag FROM moved
        """,
        Values(member, next));

    /// <summary>False when the member is not there, or either tag is stale. A heartbeat since the row was read is kept.</summary>
    public async Task<bool> Update(Member member, MembersVersion next) => 1 == await lane.Execute(
        $"""
        WITH moved AS ({MoveVersion} AND EXISTS (SELECT 1 FROM members WHERE id = @p0 AND etag = @p14 FOR UPDATE) RETURNING etag)
        UPDATE members SET ({Columns}, etag) =
            (@p0, @p1, @p2, @p3, @p4, @p5, @p6, @p7, @p8, greatest(alive_ticks, @p9), @p10, @p11, moved.etag)
        FROM moved WHERE id = @p0
        """,
        [.. Values(member, next), member.ETag]);

    public Task MarkAlive(string id, DateTime at) => lane.Execute("UPDATE members SET alive_ticks = @p1 WHERE id = @p0", id, at.Ticks);

    /// <summary>The active members that take clients and have published lately.</summary>
    public Task<List<Member>> ReadGateways() => lane.Query(
        $"SELECT {Columns}, etag FROM members JOIN nodes USING (id) WHERE status = @p0 AND gateway_port > 0 AND heard > now() - @p1",
        ToMember, Member.Active, Node.LongestSilence);

    /// <summary>Removes the dead that were last started, heard from or suspected before the time given.</summary>
    public Task RemoveDead(DateTime before) =>
        lane.Execute($"DELETE FROM members WHERE status = @p0 AND {LastUpdate} < @p1", Member.Dead, before.Ticks);

    /// <summary>
    /// Forgets the silos that are not active and have long been silent, as members and as nodes. That includes those that died while
    /// joining or leaving, whether or not they were declared dead.
    /// </summary>
    public async Task Sweep(TimeSpan silence)
    {
        DateTime before = DateTime.UtcNow - silence;
        await lane.Execute($"DELETE FROM members WHERE status <> @p0 AND {LastUpdate} < @p1", Member.Active, before.Ticks);
        await lane.Execute(
            "DELETE FROM nodes WHERE heard < now() - @p1 AND id NOT IN (SELECT id FROM members WHERE status = @p0)",
            Member.Active, silence);
    }

    public Task Clear() => lane.Execute("WITH gone AS (DELETE FROM members) UPDATE membership SET version = version + 1, etag = etag + 1");

    private static object?[] Values(Member member, MembersVersion next) =>
    [
        member.Id, member.Status, member.GatewayPort, member.HostName, member.SiloName, member.RoleName, member.UpdateZone,
        member.FaultZone, member.Started.Ticks, member.Alive.Ticks, member.Suspicions.Select(vote => vote.Silo).ToArray(),
        member.Suspicions.Select(vote => vote.At.Ticks).ToArray(), next.Number, next.ETag,
    ];

    private static Member ToMember(DbDataReader row) => new(row.GetString(0), row.GetInt32(1), row.GetInt32(2))
    {
        HostName = row.GetString(3),
        SiloName = row.GetString(4),
        RoleName = row.IsDBNull(5) ? null : row.GetString(5),
        UpdateZone = row.GetInt32(6),
        FaultZone = row.GetInt32(7),
        Started = Utc(row.GetInt64(8)),
        Alive = Utc(row.GetInt64(9)),
        Suspicions = [.. row.GetFieldValue<string[]>(10).Zip(row.GetFieldValue<long[]>(11).Select(Utc))],
        ETag = row.GetInt64(12),
    };

    private static DateTime Utc(long ticks) => new(ticks, DateTimeKind.Utc);
}
