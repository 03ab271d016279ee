using Catena.Grains.Compute;
using Catena.Grains.Scheduling;
using Catena.Grains.Work;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;

namespace Catena.Grains;

internal static class GrainServices
{
    /// <summary>Adds what the grains need of any silo, except its <see cref="Storage.IRunStore"/> and <see cref="ICluster"/>.</summary>
    public static IServiceCollection AddCatenaGrains(
        this IServiceCollection services, WorkCatalog catalog, ComputePool pool, LocalWork work)
    {
        SiloPlacement.Register(services);

        // A grain that is wanted is called every few seconds, and one whose coordinator died should not hold its model for long.
        services.Configure<GrainCollectionOptions>(options => options.CollectionAge = TimeSpan.FromMinutes(2));
        return services.AddSingleton(catalog).AddSingleton(pool).AddSingleton(work).AddSingleton<Meters>();
    }
}
