using Catena.Grains;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Scheduling;
using Catena.Grains.Work;
using Catena.Storage;
using Catena.Storage.Cluster;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Serilog;
using Serilog.Events;
using Serilog.Extensions.Logging;

namespace Catena.Silo;

/// <summary>
/// A cluster of one silo inside this process, with no socket. It starts in the background, while the caller compiles its model.
/// </summary>
internal sealed class EmbeddedSilo : IDisposable
{
    private readonly StoreLog log = new();
    private readonly ComputePool pool = new(Environment.ProcessorCount);
    private readonly Task<ServiceProvider> starting;
    private IRunStore? store;

    public EmbeddedSilo(WorkCatalog catalog, TimeSpan segmentDuration) => starting = Task.Run(() => Start(catalog, segmentDuration));

    /// <summary>Its port is 0, since it listens on none.</summary>
    public string Id { get; } = $"{Environment.MachineName}:0@{Guid.NewGuid():N}";

    public bool HasStore => store is not null;

    /// <summary>Gives the grains their store, and waits until they can be called.</summary>
    public async Task<IGrainFactory> Connect(IRunStore runs, string logPath)
    {
        store = runs;
        log.Open(logPath);
        return (await starting).GetRequiredService<IGrainFactory>();
    }

    /// <summary>
    /// Call it once no run is being driven. The silo then holds nothing of value and has no peer to tell, so it winds down in the
    /// background a moment later, and a process that is about to exit spends no time on it.
    /// </summary>
    public void Dispose()
    {
        log.Dispose();
        pool.Dispose();
        _ = Task.Run(async () =>
        {
            await Task.Delay(TimeSpan.FromSeconds(1));
            await using ServiceProvider services = await starting;
            foreach (IHostedService service in services.GetServices<IHostedService>().Reverse())
                await service.StopAsync(CancellationToken.None);
        });
    }

    /// <summary>
    /// There is no generic host, which would take over the console's signals and read configuration from the working folder.
    /// </summary>
    private async Task<ServiceProvider> Start(WorkCatalog catalog, TimeSpan segmentDuration)
    {
        ServiceCollection services = [];
        Serilog.Core.Logger logger = new LoggerConfiguration()
            .MinimumLevel.Warning().MinimumLevel.Override(nameof(Catena), LogEventLevel.Information)
            .MinimumLevel.Override("Orleans.Runtime.Silo", LogEventLevel.Error) // It would recommend the server's garbage collector.
            .MinimumLevel.Override("Orleans.Runtime.Watchdog", LogEventLevel.Error) // It mistakes its own first round for a stall.
            .WriteTo.Sink(log).CreateLogger();
        services.AddSingleton<ILoggerFactory>(new SerilogLoggerFactory(logger));
        services.AddCatenaGrains(catalog, pool, new LocalWork(segmentDuration)).AddSingleton<ICluster>(new Alone(Id, pool.Threads));
        services.AddSingleton(_ => store ?? throw new InvalidOperationException("A grain was called before the silo had a store."));
        services.AddOrleans(silo => silo
            .UseLocalhostClustering(gatewayPort: 0)
            .Configure<ClusterMembershipOptions>(options => options.LivenessEnabled = false));

        foreach (ServiceDescriptor socket in services.Where(service => service.ServiceType == typeof(IConnectionListenerFactory)).ToList())
        {
            services.Remove(socket);
            services.AddKeyedSingleton<IConnectionListenerFactory>(socket.ServiceKey, new NoListener.Factory());
        }

        ServiceProvider provider = services.BuildServiceProvider();
        foreach (IHostedService service in provider.GetServices<IHostedService>())
            await service.StartAsync(CancellationToken.None);
        return provider;
    }

    private sealed class Alone(string id, int threads) : ICluster
    {
        public Node Self { get; } = new(id, threads, Fingerprint.Current);

        public IReadOnlyList<Node> Workers => [Self];

        /// <summary>Whoever holds a run's lock is the only one to work on it.</summary>
        public bool IsGone(string silo) => silo != id;
    }
}
