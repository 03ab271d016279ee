using System.Net;
using Catena.Modeling.Text;
using Catena.Silo.Security;
using Catena.Storage.Postgres;
using Microsoft.Extensions.Logging;
using Serilog.Extensions.Logging;

namespace Catena.Silo.Hosting;

/// <summary>A silo process: one <see cref="Generation"/> after another on the same ports, until it is told to stop.</summary>
internal sealed class SiloHost
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1), ExpiryNotice = TimeSpan.FromDays(30);

    private readonly SiloSettings settings;
    private readonly ILoggerFactory logs;
    private readonly ILogger logger;
    private volatile Credentials? credentials;
    private volatile Generation? current;
    private bool wasAdmitted;

    private SiloHost(SiloSettings settings, ILoggerFactory logs) =>
        (this.settings, this.logs, logger, credentials) = (settings, logs, logs.CreateLogger<SiloHost>(), LoadCredentials(settings));

    /// <summary>Returns once the silo has been stopped and has left. It throws only before the silo first tries to join.</summary>
    /// <param name="settings">How to run.</param>
    /// <param name="write">Takes the log, in whole lines.</param>
    /// <param name="stop">Begins the drain.</param>
    /// <exception cref="InputException">The certificates, the ports or the cluster do not fit the settings.</exception>
    /// <exception cref="Storage.StoreException">The database cannot be used.</exception>
    public static async Task Run(SiloSettings settings, Action<string> write, CancellationToken stop)
    {
        // Probes are answered on the thread pool, which otherwise adds threads slowly when the cores are full.
        ThreadPool.GetMinThreads(out int workers, out int completions);
        ThreadPool.SetMinThreads(Math.Max(workers, 8), completions);

        using SerilogLoggerFactory logs = new(SiloLog.Create(settings, write), dispose: true);
        try
        {
            await new SiloHost(settings, logs).Serve(stop);
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            // It was stopped while outside the cluster, and so had no work.
        }
    }

    private static Credentials? LoadCredentials(SiloSettings settings) =>
        settings.Certificates is { } folder ? Credentials.Load(folder, Role.Silo) : null;

    private async Task Serve(CancellationToken stop)
    {
        await using Telemetry? telemetry = Telemetry.FromEnvironment(settings);
        using Ports ports = new();
        ports.Hold(settings);
        using WebServer? health = settings.HealthPort is { } port
            ? HealthEndpoint.Serve(
                Ports.Listen(new IPEndPoint(settings.Address, port), "--health-port"), () => current is { IsReady: true })
            : null;

        // A stop ends the opening, but not the store's patience: a commit that gave up during the drain would look like a failed chain.
        using CancellationTokenSource opening = new();
        CancellationTokenRegistration untilOpen = stop.Register(opening.Cancel);
        using PostgresStore store = await PostgresStore.OpenOrCreate(settings.Store, Timeout.InfiniteTimeSpan, opening.Token);
        await untilOpen.DisposeAsync();
        using Timer reminder = new(_ => WarnOfRisks(), null, TimeSpan.Zero, TimeSpan.FromDays(1));
        while (!stop.IsCancellationRequested)
        {
            try
            {
                await Live(store, ports, stop);
            }
            catch (Exception error) when (!stop.IsCancellationRequested && (wasAdmitted || error is not InputException))
            {
                logger.CannotJoin(error.GetBaseException().Message);
                await Task.Delay(Pause, stop);
            }
        }
    }

    private async Task Live(PostgresStore store, Ports ports, CancellationToken stop)
    {
        ports.Hold(settings);
        credentials = LoadCredentials(settings);
        await new Admission(settings, credentials, store.Nodes, logger).Wait(stop);
        wasAdmitted = true;

        await using Generation generation = new(settings, store, credentials, ports, logs);
        current = generation;
        await generation.Join(stop);
        string id = generation.Id;
        logger.Joined(settings.Store.Name, id, settings.Threads, settings.GatewayPort, credentials is null ? "no TLS" : "mutual TLS");
        await ((Task)generation.Death.WaitAsync(stop)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!stop.IsCancellationRequested)
        {
            logger.Rejoining(await generation.Death);
            return;
        }

        logger.Draining(settings.Drain.TotalSeconds);
        if (await generation.Leave())
            logger.Left();
        else
            logger.LeftUnheard();
    }

    private void WarnOfRisks()
    {
        if (credentials is null && !IPAddress.IsLoopback(settings.Address))
            logger.Insecure();
        if (credentials?.Expires is { } expiry && expiry - DateTimeOffset.UtcNow < ExpiryNotice)
            logger.CertificateExpires(Credentials.Date(expiry), Credentials.Renewal);
    }
}
