using System.Net;
using System.Net.Sockets;
using Catena.Silo.Providers;
using Catena.Storage.Cluster;
using Catena.Storage.Postgres;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Catena.Cluster.Tests.Providers;

/// <summary>The providers against the contracts that Orleans documents for their interfaces.</summary>
public sealed class ProviderTests(ProviderTests.Database database) : IClassFixture<ProviderTests.Database>, IAsyncLifetime
{
    private static readonly DateTime Noon = new DateTime(2020, 1, 1, 12, 0, 0, DateTimeKind.Utc).AddTicks(7);

    private string url;
    private PostgresStore store;

    private MembershipTable Table => new(store.Members);

    private ReminderTable Reminders => new(store.Reminders);

    public async Task InitializeAsync()
    {
        url = await database.Server.NewDatabase();
        store = await PostgresStore.OpenOrCreate(PostgresAddress.Parse(url), TimeSpan.Zero, default);
    }

    public Task DisposeAsync()
    {
        store.Dispose();
        return Task.CompletedTask;
    }

    [Fact]
    public async Task AnEntryIsReadBackWholeWithTheNextVersion()
    {
        MembershipTableData empty = await Table.ReadAll();
        MembershipEntry entry = Entry(1);
        (entry.SiloAddress, entry.RoleName, entry.UpdateZone, entry.FaultZone) = (SiloAddress.New(IPAddress.IPv6Loopback, 1, 2), "r", 3, 4);
        entry.AddSuspector(Entry(2).SiloAddress, Noon.AddSeconds(1));
        entry.AddSuspector(Entry(3).SiloAddress, Noon.AddSeconds(2));
        Assert.True(await Table.InsertRow(entry, empty.Version.Next()));

        MembershipTableData one = await Table.ReadRow(entry.SiloAddress), none = await Table.ReadRow(Entry(2).SiloAddress);
        MembershipEntry read = Assert.Single(one.Members).Item1;
        Assert.Equal((entry.ToFullString(), Noon, DateTimeKind.Utc), (read.ToFullString(), read.StartTime, read.IAmAliveTime.Kind));
        Assert.Equal(entry.SuspectTimes, read.SuspectTimes);
        Assert.Equal((0, 1, one.Version), (empty.Version.Version, one.Version.Version, none.Version));
        Assert.NotEqual(empty.Version.VersionEtag, one.Version.VersionEtag);
        Assert.Empty(none.Members);
    }

    [Fact]
    public async Task ARefusedChangeHasNoEffect()
    {
        TableVersion stale = (await Table.ReadAll()).Version.Next();
        await Add(Entry(1));
        MembershipTableData before = await Table.ReadAll();
        (string tag, TableVersion next) = (before.Members[0].Item2, before.Version.Next());

        Assert.False(await Table.InsertRow(Entry(1, SiloStatus.Dead), next));
        Assert.False(await Table.InsertRow(Entry(2), stale));
        Assert.False(await Table.UpdateRow(Entry(2), tag, next));
        Assert.False(await Table.UpdateRow(Entry(1, SiloStatus.Dead), tag, stale));
        Assert.False(await Table.UpdateRow(Entry(1, SiloStatus.Dead), "another", next));

        MembershipTableData after = await Table.ReadAll();
        Assert.Equal((before.Version, tag), (after.Version, Assert.Single(after.Members).Item2));
        Assert.Equal(SiloStatus.Active, after.Members[0].Item1.Status);
    }

    [Fact]
    public async Task AHeartbeatSpoilsNoTagAndOutlivesAnUpdateFromAnEarlierRead()
    {
        await Add(Entry(1));
        MembershipTableData before = await Table.ReadAll();
        await Table.UpdateIAmAlive(new MembershipEntry { SiloAddress = Entry(1).SiloAddress, IAmAliveTime = Noon.AddHours(1) });
        await Table.UpdateIAmAlive(Entry(2));
        Assert.Equal(before.Version, (await Table.ReadAll()).Version);

        Assert.True(await Table.UpdateRow(Entry(1, SiloStatus.Dead), before.Members[0].Item2, before.Version.Next()));
        MembershipTableData after = await Table.ReadAll();
        (MembershipEntry entry, string tag) = Assert.Single(after.Members);
        Assert.Equal((SiloStatus.Dead, Noon.AddHours(1), 2), (entry.Status, entry.IAmAliveTime, after.Version.Version));
        Assert.NotEqual(before.Members[0].Item2, tag);
    }

    [Fact]
    public async Task SilosThatJoinAtOnceEachMoveTheVersionByOne()
    {
        await Task.WhenAll(Enumerable.Range(1, 8).Select(async n =>
        {
            using PostgresStore own = await PostgresStore.OpenExisting(PostgresAddress.Parse(url), TimeSpan.Zero, default);
            MembershipTable table = new(own.Members);
            MembershipTableData seen;
            do
            {
                seen = await table.ReadAll();
                Assert.Equal(seen.Members.Count, seen.Version.Version);
            }
            while (!await table.InsertRow(Entry(n), seen.Version.Next()));
        }));
        Assert.Equal(8, (await Table.ReadAll()).Version.Version);
    }

    [Fact]
    public async Task CleaningUpTakesOnlyTheDeadWhoseLastUpdateIsEarlier()
    {
        MembershipEntry lately = Entry(4, SiloStatus.Dead);
        lately.AddSuspector(Entry(1).SiloAddress, Noon.AddTicks(1));
        await Add(Entry(1), Entry(2, SiloStatus.Joining), Entry(3, SiloStatus.Dead), lately);
        await Table.CleanupDefunctSiloEntries(Noon.AddTicks(1));
        await Table.DeleteMembershipTableEntries("another cluster");
        Assert.Equal([1, 2, 4], (await Table.ReadAll()).Members.Select(row => row.Item1.SiloAddress.Generation).Order());

        await store.Members.Sweep(TimeSpan.FromDays(1));
        Assert.Equal(Id(1), Assert.Single((await store.Members.Read(null)).Members).Id);

        await Table.DeleteMembershipTableEntries(PostgresProviders.ClusterId);
        Assert.Empty((await Table.ReadAll()).Members);
    }

    [Fact]
    public async Task GatewaysAreTheActiveSilosThatHaveBeenHeard()
    {
        MembershipEntry closed = Entry(5);
        closed.ProxyPort = 0;
        await Add(Entry(1), Entry(2), Entry(3, SiloStatus.Dead), Entry(4), closed);
        foreach (int n in (int[])[1, 2, 3, 5])
            await store.Nodes.Publish(new Node(Id(n), 1, "old"));
        await Sql("UPDATE catena.nodes SET heard = heard - interval '1 min' WHERE id LIKE '%@1' OR id LIKE '%@2'");
        Node first = new(Id(1), 4, "new") { State = NodeState.Draining, Load = 3, UsesTls = true };
        await store.Nodes.Publish(first);

        Assert.Equal([new Uri("gwy.tcp://127.0.0.1:201/1")], await new GatewayList(store.Members).GetGateways());
        IReadOnlyList<Node> nodes = await store.Nodes.ReadNodes();
        Assert.Equal([(Id(1), true), (Id(2), false), (Id(5), true)], nodes.Select(node => (node.Id, node.IsHeard)));
        Assert.Equal(first, nodes[0] with { Silence = default });
    }

    [Fact]
    public async Task AReminderIsRemovedOnlyWithItsLatestTag()
    {
        GrainId grain = GrainId.Create("kind", "a/'b");
        ReminderEntry entry = new() { GrainId = grain, ReminderName = "r", StartAt = Noon, Period = TimeSpan.FromDays(1) };
        string first = await Reminders.UpsertRow(entry);
        entry.Period = TimeSpan.FromDays(400);
        string second = await Reminders.UpsertRow(entry);

        ReminderEntry read = await Reminders.ReadRow(grain, "r");
        Assert.Equal((grain, Noon, entry.Period, second), (read.GrainId, read.StartAt, read.Period, read.ETag));
        Assert.Null(await Reminders.ReadRow(grain, "other"));
        Assert.False(await Reminders.RemoveRow(grain, "r", first));
        Assert.True(await Reminders.RemoveRow(grain, "r", second));
        Assert.Empty((await Reminders.ReadRows(grain)).Reminders);
    }

    [Fact]
    public async Task ARangeOfRemindersIsOpenBelowClosedAboveAndWrapsAround()
    {
        GrainId[] grains = [.. Enumerable.Range(0, 12).Select(n => GrainId.Create("kind", $"{n}")).OrderBy(id => id.GetUniformHashCode())];
        foreach (GrainId grain in grains)
            await Reminders.UpsertRow(new ReminderEntry { GrainId = grain, ReminderName = "r", StartAt = Noon });

        Assert.Equal(grains[2..11], await Between(1, 10));
        Assert.Equal([grains[0], grains[1], grains[11]], await Between(10, 1));
        Assert.Equal(grains, await Between(5, 5));
        await Reminders.TestOnlyClearTable();
        Assert.Empty(await Between(5, 5));

        async Task<GrainId[]> Between(int begin, int end) =>
        [
            .. (await Reminders.ReadRows(grains[begin].GetUniformHashCode(), grains[end].GetUniformHashCode())).Reminders
                .Select(entry => entry.GrainId).OrderBy(id => id.GetUniformHashCode()),
        ];
    }

    [Fact]
    public async Task ASiloJoinsAndItsJanitorForgetsOnlyTheLongDead()
    {
        MembershipEntry lately = Entry(3, SiloStatus.Dead);
        lately.IAmAliveTime = DateTime.UtcNow;
        await Add(Entry(1, SiloStatus.Dead), lately);
        await store.Nodes.Publish(new Node(Id(1), 1, ""));
        await Sql("UPDATE catena.nodes SET heard = heard - interval '2 days'");
        await store.Nodes.Publish(new Node(Id(3), 1, ""));

        using IHost silo = new HostBuilder()
            .UseOrleans(builder => builder.UsePostgres(store).ConfigureEndpoints(IPAddress.Loopback, FreePort(), gatewayPort: 0))
            .UseDefaultServiceProvider(options => options.ValidateOnBuild = false).Build();
        await silo.StartAsync();
        using CancellationTokenSource deadline = new(TimeSpan.FromSeconds(90));
        while ((await Reminders.ReadRows(0, 0)).Reminders.Count == 0)
            await Task.Delay(20, deadline.Token);

        string self = silo.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress.ToParsableString();
        Assert.Equal([self, Id(3)], (await store.Members.Read(null)).Members.OrderBy(member => member.Status).Select(member => member.Id));
        Assert.Equal(Id(3), await Sql("SELECT string_agg(id, ' ') FROM catena.nodes"));
        await silo.StopAsync();
        Assert.Equal(Member.Dead, (await store.Members.Read(self)).Members[0].Status);
    }

    private static int FreePort()
    {
        using TcpListener listener = new(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private static string Id(int n) => Entry(n).SiloAddress.ToParsableString();

    private static MembershipEntry Entry(int n, SiloStatus status = SiloStatus.Active) => new()
    {
        SiloAddress = SiloAddress.New(IPAddress.Loopback, 100 + n, n),
        Status = status,
        ProxyPort = 200 + n,
        HostName = "host",
        SiloName = $"silo {n}",
        StartTime = Noon,
        IAmAliveTime = Noon,
    };

    private async Task Add(params MembershipEntry[] entries)
    {
        foreach (MembershipEntry entry in entries)
            Assert.True(await Table.InsertRow(entry, (await Table.ReadAll()).Version.Next()));
    }

    private Task<object> Sql(string text) => database.Server.Execute(url, text);

    public sealed class Database : IAsyncLifetime
    {
        internal TestPostgres Server { get; private set; }

        public async Task InitializeAsync() => Server = await TestPostgres.Start();

        public async Task DisposeAsync() => await Server.DisposeAsync();
    }
}
