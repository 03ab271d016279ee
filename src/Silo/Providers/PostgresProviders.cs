using Catena.Storage.Postgres;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Messaging;

namespace Catena.Silo.Providers;

/// <summary>Joins Orleans to a store, which stays the caller's to dispose.</summary>
internal static class PostgresProviders
{
    /// <summary>A database holds one cluster, so the name never varies.</summary>
    public const string ClusterId = "catena";

    /// <summary>Membership, reminders and the janitor.</summary>
    public static ISiloBuilder UsePostgres(this ISiloBuilder silo, PostgresStore store) => silo
        .Configure<ClusterOptions>(Name)
        .AddReminders()
        .ConfigureServices(services => services
            .AddSingleton(store.Members)
            .AddSingleton<IMembershipTable>(new MembershipTable(store.Members))
            .AddSingleton<IReminderTable>(new ReminderTable(store.Reminders))
            .AddSingleton<ILifecycleParticipant<ISiloLifecycle>, JanitorCaller>());

    /// <summary>The list of gateways.</summary>
    public static IClientBuilder UsePostgres(this IClientBuilder client, PostgresStore store) => client
        .Configure<ClusterOptions>(Name)
        .ConfigureServices(services => services.AddSingleton<IGatewayListProvider>(new GatewayList(store.Members)));

    private static void Name(ClusterOptions options) => options.ClusterId = options.ServiceId = ClusterId;
}
