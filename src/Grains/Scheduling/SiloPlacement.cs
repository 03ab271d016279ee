using Microsoft.Extensions.DependencyInjection;
using Orleans.GrainDirectory;
using Orleans.Placement;
using Orleans.Runtime.Hosting;
using Orleans.Runtime.Placement;

namespace Catena.Grains.Scheduling;

/// <summary>
/// Places a grain on the silo that ends its key, after the last slash. Such a grain needs no directory, so a dead or frozen silo
/// holds up no call to any other and deactivates nothing elsewhere. Two silos may each have a grain for one chain or run; the store
/// lets only one of them count.
/// </summary>
[Serializable, GenerateSerializer, Immutable, Alias("catena.silo-placement")]
internal sealed class SiloPlacement : PlacementStrategy
{
    /// <summary>For a grain's <see cref="GrainDirectoryAttribute"/>.</summary>
    public const string NoDirectory = "catena.none";

    public static void Register(IServiceCollection services)
    {
        services.AddPlacementDirector<SiloPlacement, Director>();
        services.AddGrainDirectory(NoDirectory, (_, _) => new EmptyDirectory());
    }

    private sealed class Director(ICluster cluster) : IPlacementDirector
    {
        public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
        {
            string silo = target.GrainIdentity.Key.ToString().Split('/')[^1];
            return silo == cluster.Self.Id ? Task.FromResult(context.LocalSilo)
                : cluster.IsGone(silo) ? throw new SiloUnavailableException($"The silo {silo} is gone.")
                : Task.FromResult(SiloAddress.FromParsableString(silo));
        }
    }

    private sealed class EmptyDirectory : IGrainDirectory
    {
        public Task<GrainAddress?> Register(GrainAddress address) => Task.FromResult<GrainAddress?>(address);

        public Task<GrainAddress?> Lookup(GrainId grainId) => Task.FromResult<GrainAddress?>(null);

        public Task Unregister(GrainAddress address) => Task.CompletedTask;

        public Task UnregisterSilos(List<SiloAddress> siloAddresses) => Task.CompletedTask;
    }
}

[AttributeUsage(AttributeTargets.Class)]
internal sealed class SiloPlacementAttribute() : PlacementAttribute(new SiloPlacement());
