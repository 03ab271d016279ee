using System.Globalization;
using Catena.Storage.Cluster;

namespace Catena.Silo.Providers;

/// <summary>Orleans' membership on the store's table. A store holds one cluster.</summary>
internal sealed class MembershipTable(MemberTable table) : IMembershipTable
{
    /// <summary>The table and its version are made with the schema.</summary>
    public Task InitializeMembershipTable(bool tryInitTableVersion) => Task.CompletedTask;

    public Task DeleteMembershipTableEntries(string clusterId) =>
        clusterId == PostgresProviders.ClusterId ? table.Clear() : Task.CompletedTask;

    public Task CleanupDefunctSiloEntries(DateTimeOffset beforeDate) => table.RemoveDead(beforeDate.UtcDateTime);

    public Task<MembershipTableData> ReadRow(SiloAddress key) => Read(key.ToParsableString());

    public Task<MembershipTableData> ReadAll() => Read(null);

    public Task<bool> InsertRow(MembershipEntry entry, TableVersion tableVersion) => table.Insert(ToMember(entry), ToVersion(tableVersion));

    public Task<bool> UpdateRow(MembershipEntry entry, string etag, TableVersion tableVersion) =>
        table.Update(ToMember(entry) with { ETag = ParseTag(etag) }, ToVersion(tableVersion));

    public Task UpdateIAmAlive(MembershipEntry entry) => table.MarkAlive(entry.SiloAddress.ToParsableString(), entry.IAmAliveTime);

    /// <summary>A tag that the table never gave out matches nothing.</summary>
    private static long ParseTag(string tag) =>
        long.TryParse(tag, NumberStyles.None, CultureInfo.InvariantCulture, out long value) ? value : -1;

    private static string Tag(long value) => value.ToString(CultureInfo.InvariantCulture);

    private static MembersVersion ToVersion(TableVersion version) => new(version.Version, ParseTag(version.VersionEtag));

    private static Member ToMember(MembershipEntry entry) => new(entry.SiloAddress.ToParsableString(), (int)entry.Status, entry.ProxyPort)
    {
        HostName = entry.HostName ?? "",
        SiloName = entry.SiloName ?? "",
        RoleName = entry.RoleName,
        UpdateZone = entry.UpdateZone,
        FaultZone = entry.FaultZone,
        Started = entry.StartTime,
        Alive = entry.IAmAliveTime,
        Suspicions = [.. (entry.SuspectTimes ?? []).Select(vote => (vote.Item1.ToParsableString(), vote.Item2))],
    };

    private static MembershipEntry ToEntry(Member member) => new()
    {
        SiloAddress = SiloAddress.FromParsableString(member.Id),
        Status = (SiloStatus)member.Status,
        ProxyPort = member.GatewayPort,
        HostName = member.HostName,
        SiloName = member.SiloName,
        RoleName = member.RoleName,
        UpdateZone = member.UpdateZone,
        FaultZone = member.FaultZone,
        StartTime = member.Started,
        IAmAliveTime = member.Alive,
        SuspectTimes = [.. member.Suspicions.Select(vote => Tuple.Create(SiloAddress.FromParsableString(vote.Silo), vote.At))],
    };

    private async Task<MembershipTableData> Read(string? id)
    {
        (IReadOnlyList<Member> members, MembersVersion version) = await table.Read(id);
        return new MembershipTableData(
            members.Select(member => Tuple.Create(ToEntry(member), Tag(member.ETag))).ToList(),
            new TableVersion(version.Number, Tag(version.ETag)));
    }
}
