using Catena.Grains.Scheduling;
using Microsoft.Extensions.DependencyInjection;

namespace Catena.Silo.Clustering;

internal static class ClusterServices
{
    /// <summary>Adds what a silo needs to share runs with others, given the grains' services, a store and a node table.</summary>
    public static IServiceCollection AddRunSharing(this IServiceCollection services, NodeTraits traits) => services
        .AddSingleton(traits)
        .AddSingleton<ClusterView>()
        .AddSingleton<ICluster>(provider => provider.GetRequiredService<ClusterView>())
        .AddSingleton<RunSupervisor>();
}
