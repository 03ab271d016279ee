using Catena.Grains;
using Catena.Grains.Actors;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Scheduling;
using Catena.Grains.Simulators;
using Catena.Grains.Work;
using Catena.Silo.Clustering;
using Catena.Silo.Providers;
using Catena.Silo.Security;
using Catena.Storage;
using Catena.Storage.Postgres;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace Catena.Silo.Hosting;

/// <summary>
/// One life of a silo, from joining to leaving or being declared dead. Orleans lets no silo come back from that, so the process then
/// makes another generation. There is no generic host, which would take the console's signals and read the working folder.
/// </summary>
internal sealed class Generation : IFatalErrorHandler, IAsyncDisposable
{
    private static readonly TimeSpan StoreLimit = TimeSpan.FromSeconds(3), LeaveLimit = TimeSpan.FromSeconds(8);

    private readonly TaskCompletionSource<string> death = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly CancellationTokenSource life = new();
    private readonly ExternalSimulators programs = new();
    private readonly SiloSettings settings;
    private readonly ILogger logger;
    private readonly ComputePool pool;
    private readonly LocalWork work;
    private readonly Listeners listeners;
    private readonly ServiceProvider services;
    private Task starting = Task.CompletedTask;
    private Task? stopping;
    private volatile RunSupervisor? supervisor;

    public Generation(SiloSettings settings, PostgresStore store, Credentials? credentials, Ports ports, ILoggerFactory logs)
    {
        (this.settings, logger) = (settings, logs.CreateLogger<Generation>());
        (pool, work, listeners) = (new ComputePool(settings.Threads), new LocalWork(settings.Segment), new Listeners(ports));
        foreach ((string name, string path) in settings.Programs)
            programs.AddProgram(name, path);
        ServiceCollection collection = [];
        collection.AddSingleton(logs).AddSingleton(store.Runs).AddSingleton(store.Nodes)
            .AddCatenaGrains(new WorkCatalog(programs), pool, work)
            .AddRunSharing(new NodeTraits(Fingerprint.Current, credentials is not null));
        collection.AddOrleans(silo =>
        {
            Configure(silo.UsePostgres(store), settings);
            if (credentials is not null)
                silo.UseMutualTls(credentials, logger);
        });
        listeners.Watch(collection.AddSingleton<IFatalErrorHandler>(this));
        services = collection.BuildServiceProvider();
    }

    public string Id => services.GetRequiredService<ILocalSiloDetails>().SiloAddress.ToParsableString();

    public bool IsReady => !death.Task.IsCompleted && supervisor is { IsReady: true };

    /// <summary>Ends, with the reason, when this generation cannot go on.</summary>
    public Task<string> Death => death.Task;

    /// <summary>Joins the cluster and begins to take work.</summary>
    public async Task Join(CancellationToken cancellation)
    {
        starting = Task.Run(
            async () =>
            {
                foreach (IHostedService service in services.GetServices<IHostedService>())
                    await service.StartAsync(life.Token);
            },
            CancellationToken.None);
        await Task.WhenAny(starting, Death).WaitAsync(cancellation);
        if (Death.IsCompleted)
            throw new OrleansException(await Death);
        await starting;
        supervisor = services.GetRequiredService<RunSupervisor>();
        _ = supervisor.Run(life.Token);
        _ = ReportPeers(life.Token);
    }

    /// <summary>Drains and leaves, and says whether the cluster was told. It does not wait for a database that is away.</summary>
    public async Task<bool> Leave()
    {
        using CancellationTokenSource patience = new(settings.Drain);
        Task drain = work.Drain(patience.Token);
        bool isHeard;
        do
        {
            Task published = services.GetRequiredService<ClusterView>().Refresh();
            isHeard = await published.EndsWithin(StoreLimit) && published.IsCompletedSuccessfully && !Death.IsCompleted;
        }
        while (isHeard && !await drain.EndsWithin(TimeSpan.FromSeconds(1)));

        await patience.CancelAsync();
        await drain;
        if (isHeard)
            await services.GetRequiredService<IRunStore>().Vacate(Id).EndsWithin(StoreLimit);
        await life.CancelAsync();
        return isHeard && await (stopping = Stop(LeaveLimit / 2)).EndsWithin(LeaveLimit);
    }

    /// <summary>
    /// Drops all work and frees the ports within two seconds. What Orleans has not finished by then, such as writing to a database that
    /// is away, goes on in the background.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        work.Dispose();
        await life.CancelAsync();
        if (stopping is null)
            await (stopping = Stop(TimeSpan.Zero)).EndsWithin(TimeSpan.FromSeconds(2));
        await listeners.Close();
        pool.Dispose();
        programs.Dispose();
    }

    bool IFatalErrorHandler.IsUnexpected(Exception exception) => true;

    /// <summary>Orleans' own handler aborts the process.</summary>
    void IFatalErrorHandler.OnFatalException(object? sender, string? context, Exception? exception) => death.TrySetResult(
        exception is null ? "the others declared it dead, as they do when a silo is paused or cut off" : exception.Message);

    private static void Configure(ISiloBuilder silo, SiloSettings settings) => silo
        .Configure<EndpointOptions>(options =>
            (options.AdvertisedIPAddress, options.SiloPort, options.GatewayPort) = (settings.Address, settings.Port, settings.GatewayPort))
        .Configure<ClusterMembershipOptions>(options =>
        {
            options.ProbeTimeout = settings.Probe;
            options.MaxProbeTimeout = 1.5 * settings.Probe;
            options.NumMissedProbesLimit = 2;
            options.IAmAliveTablePublishTimeout = 1.5 * settings.Probe;
            options.TableRefreshTimeout = 2.5 * settings.Probe;
            options.DeathVoteExpirationTimeout = 15 * settings.Probe;
            options.MaxJoinAttemptTime = 30 * settings.Probe;
        })
        .Configure<SiloMessagingOptions>(options =>
        {
            // A drained silo has nothing left to say, and a frozen client must not keep it.
            options.WaitForMessageToBeQueuedForOutboundTime = TimeSpan.FromMilliseconds(100);
            options.ClientGatewayShutdownNotificationTimeout = TimeSpan.FromMilliseconds(500);
        })

        // Full cores and full memory are how a silo should be.
        .Configure<LoadSheddingOptions>(options => options.LoadSheddingEnabled = false)
        .Configure<GrainCollectionOptions>(options => options.EnableActivationSheddingOnMemoryPressure = false);

    private Task Stop(TimeSpan grace) => Task.Run(async () =>
    {
        await starting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await using ServiceProvider owned = services;
        using CancellationTokenSource limit = new(grace);

        // The silo refuses to stop unless it has started, but its lifecycle undoes whichever stages it got through.
        if (!starting.IsCompletedSuccessfully)
        {
            await services.GetRequiredService<ISiloLifecycleSubject>().OnStop(limit.Token);
            return;
        }

        foreach (IHostedService service in services.GetServices<IHostedService>().Reverse())
            await service.StopAsync(limit.Token);
    });

    private async Task ReportPeers(CancellationToken cancellation)
    {
        HashSet<string> active = [];
        string self = Id;
        IClusterMembershipService membership = services.GetRequiredService<IClusterMembershipService>();
        await foreach (ClusterMembershipSnapshot snapshot in membership.MembershipUpdates.WithCancellation(cancellation))
        {
            foreach (ClusterMember member in snapshot.Members.Values)
            {
                string peer = member.SiloAddress.ToParsableString();
                if (member.Status == SiloStatus.Active && peer != self && active.Add(peer))
                    logger.PeerJoined(peer);
                else if (member.Status == SiloStatus.Dead && active.Remove(peer))
                    logger.PeerDied(peer);
                else if (member.Status != SiloStatus.Active && active.Remove(peer))
                    logger.PeerLeaving(peer);
            }
        }
    }
}
