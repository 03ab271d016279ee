using Catena.Grains.Actors;
using Catena.Modeling.Text;
using Catena.Silo.Providers;
using Catena.Silo.Security;
using Catena.Storage;
using Catena.Storage.Cluster;
using Catena.Storage.Postgres;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Messaging;

namespace Catena.Silo.Hosting;

/// <summary>
/// A client of a cluster. Orleans spreads its first calls over all gateways, so one frozen silo would hold up the start. Instead
/// gateways are tried a moment apart, each by a client of its own, and the first to answer is kept for as long as its silo lives.
/// </summary>
internal sealed class ClusterConnection : IAsyncDisposable
{
    private static readonly TimeSpan AnswerLimit = TimeSpan.FromSeconds(5), HeadStart = TimeSpan.FromSeconds(0.7);

    private readonly ServiceProvider services;
    private volatile string? certificateFault;

    private ClusterConnection(PostgresStore store, Uri gateway, Credentials? credentials)
    {
        ServiceCollection collection = [];
        collection.AddOrleansClient(client =>
        {
            client.UsePostgres(store)
                .Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = TimeSpan.FromSeconds(2))
                .UseConnectionRetryFilter((_, _) => Task.FromResult(false));
            if (credentials is not null)
            {
                client.Configure<ClientConnectionOptions>(options => options.ConfigureConnection(
                    connection => connection.UseClientTls(credentials.Toward(Role.Silo, fault => certificateFault = fault))));
            }
        });
        collection.AddSingleton<IGatewayListProvider>(new Preferring(gateway, new GatewayList(store.Members)));
        services = collection.BuildServiceProvider();
    }

    public IGrainFactory Grains => services.GetRequiredService<IGrainFactory>();

    /// <param name="store">The cluster's store, which must outlive the connection.</param>
    /// <param name="nodes">The living silos; at least one.</param>
    /// <param name="certificates">The folder of this client's, which is read only if the silos use TLS.</param>
    /// <param name="cancellation">Ends the attempt.</param>
    /// <exception cref="InputException">The certificates are missing, unreadable, expired or of another authority.</exception>
    /// <exception cref="StoreException">No gateway answers.</exception>
    public static async Task<ClusterConnection> Open(
        PostgresStore store, IReadOnlyList<Node> nodes, string? certificates, CancellationToken cancellation)
    {
        Credentials? credentials = !nodes.Any(node => node.UsesTls) ? null : Credentials.Load(
            certificates ?? throw new InputException(
                "this cluster needs a client certificate; give --certs FOLDER or set CATENA_CERTS, with the files from 'catena certs'"),
            Role.Client);
        Dictionary<string, Node> known = nodes.ToDictionary(node => node.Id);
        Uri[] gateways =
        [
            .. from member in await store.Members.ReadGateways().WaitAsync(cancellation)
               orderby known.GetValueOrDefault(member.Id)?.Silence ?? TimeSpan.MaxValue
               let silo = SiloAddress.FromParsableString(member.Id)
               select SiloAddress.New(silo.Endpoint.Address, member.GatewayPort, silo.Generation).ToGatewayUri(),
        ];

        List<ClusterConnection> tried = [];
        ClusterConnection? winner = null;
        try
        {
            winner = await Race(gateways, gateway => new ClusterConnection(store, gateway, credentials), tried, cancellation);
            return winner ?? throw (tried.Select(loser => loser.certificateFault).OfType<string>().FirstOrDefault() is { } fault
                ? new InputException($"the certificates in {certificates} do not work with this cluster: its silos' certificate {fault}. "
                    + "Ask whoever runs the cluster for ca.pem, client.pem and client.key")
                : new StoreException(NoAnswer(gateways, credentials is not null)));
        }
        finally
        {
            foreach (ClusterConnection loser in tried.Where(other => other != winner))
                _ = loser.DisposeAsync().AsTask();
        }
    }

    /// <summary>It does not wait for a silo that is slow to say goodbye.</summary>
    public async ValueTask DisposeAsync() => await Task.Run(async () =>
    {
        await using ServiceProvider owned = services;
        using CancellationTokenSource limit = new(AnswerLimit);
        foreach (IHostedService service in services.GetServices<IHostedService>().Reverse())
            await service.StopAsync(limit.Token);
    }).EndsWithin(TimeSpan.FromMilliseconds(200));

    private static async Task<ClusterConnection?> Race(
        Uri[] gateways, Func<Uri, ClusterConnection> create, List<ClusterConnection> tried, CancellationToken cancellation)
    {
        List<Task<ClusterConnection?>> pending = [];
        while (tried.Count < gateways.Length || pending.Count > 0)
        {
            // Each round doubles the number tried, so that many silent gateways cost little more than one.
            foreach (Uri gateway in gateways.Skip(tried.Count).Take(tried.Count + 1))
            {
                tried.Add(create(gateway));
                pending.Add(tried[^1].Start(cancellation));
            }

            Task<Task<ClusterConnection?>> first = Task.WhenAny(pending);
            if (!await first.EndsWithin(HeadStart))
                continue;
            pending.Remove(await first);
            if (await await first is { } winner)
                return winner;
        }

        return null;
    }

    private static string NoAnswer(Uri[] gateways, bool usesTls) => gateways.Length == 0
        ? "the cluster's silos have just gone; start one with 'catena silo'"
        : $"no silo answers at {string.Join(", ", gateways.Take(3).Select(uri => uri.Authority))}"
            + (gateways.Length > 3 ? " or the rest. " : ". ")
            + (gateways.All(uri => uri.IsLoopback)
                ? "Check that the silos run. They are on loopback, which other machines cannot reach; see 'catena silo --help'"
                : "Check that the silos run, and that no firewall blocks their gateway ports")
            + (usesTls ? ". A silo that refused this client's certificate says so in its log" : "");

    /// <summary>Itself once its gateway has answered, or null.</summary>
    private async Task<ClusterConnection?> Start(CancellationToken cancellation)
    {
        IHostedService[] parts = [.. services.GetServices<IHostedService>()];
        try
        {
            foreach (IHostedService part in parts)
                await part.StartAsync(cancellation).WaitAsync(AnswerLimit, cancellation);
            return this;
        }
        catch (Exception error) when (GrainCalls.IsLost(error))
        {
            cancellation.ThrowIfCancellationRequested();
            return null;
        }
    }

    /// <summary>One gateway for as long as it is listed, and after that any other.</summary>
    private sealed class Preferring(Uri chosen, GatewayList all) : IGatewayListProvider
    {
        private bool hasStarted;

        public TimeSpan MaxStaleness => all.MaxStaleness;

        public bool IsUpdatable => true;

        public Task InitializeGatewayListProvider() => Task.CompletedTask;

        public async Task<IList<Uri>> GetGateways()
        {
            IList<Uri> listed = hasStarted ? await all.GetGateways() : [chosen];
            hasStarted = true;
            return listed.Contains(chosen) ? [chosen] : listed;
        }
    }
}
