using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Connections.Security;

namespace Catena.Silo.Security;

internal static partial class MutualTls
{
    /// <summary>Orleans' own <c>UseTls</c> has one rule for both ports, which would let a client pose as a silo.</summary>
    public static ISiloBuilder UseMutualTls(this ISiloBuilder silo, Credentials credentials, ILogger logger) =>
        silo.Configure<SiloConnectionOptions>(options =>
        {
            options.ConfigureSiloOutboundConnection(connection => connection.UseClientTls(credentials.Toward(Role.Silo)));
            options.ConfigureSiloInboundConnection(connection => Admit(connection, credentials, Role.Silo, logger));
            options.ConfigureGatewayInboundConnection(connection => Admit(connection, credentials, Role.Client, logger));
        });

    private static void Admit(IConnectionBuilder connection, Credentials credentials, Role peer, ILogger logger)
    {
        connection.Use(next => async context =>
        {
            await next(context);
            if (context.Features.Get<ITlsConnectionFeature>()?.RemoteCertificate is null)
                LogRefused(logger, (context.RemoteEndPoint as IPEndPoint)?.Address, peer == Role.Silo ? "silo" : "client");
        });
        connection.UseServerTls(credentials.Toward(peer));
    }

    [LoggerMessage(LogLevel.Warning, "Refused a connection from {Peer}, which showed no valid {Role} certificate of this cluster")]
    private static partial void LogRefused(ILogger logger, IPAddress? peer, string role);
}
