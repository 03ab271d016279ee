using Catena.Storage.Cluster;
using Orleans.Messaging;

namespace Catena.Silo.Providers;

/// <summary>The active silos, without the silent ones: when all have been killed, nobody is left to declare them dead.</summary>
internal sealed class GatewayList(MemberTable table) : IGatewayListProvider
{
    public TimeSpan MaxStaleness => TimeSpan.FromSeconds(2);

    public bool IsUpdatable => true;

    public Task InitializeGatewayListProvider() => Task.CompletedTask;

    public async Task<IList<Uri>> GetGateways() => [.. (await table.ReadGateways()).Select(ToUri)];

    private static Uri ToUri(Member member)
    {
        SiloAddress silo = SiloAddress.FromParsableString(member.Id);
        return SiloAddress.New(silo.Endpoint.Address, member.GatewayPort, silo.Generation).ToGatewayUri();
    }
}
