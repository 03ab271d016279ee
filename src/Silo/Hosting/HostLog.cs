using Microsoft.Extensions.Logging;

namespace Catena.Silo.Hosting;

internal static partial class HostLog
{
    [LoggerMessage(
        LogLevel.Information, "Joined the cluster in {Store} as {Id}: {Threads} threads, gateway port {GatewayPort}, {Security}")]
    public static partial void Joined(this ILogger logger, string store, string id, int threads, int gatewayPort, string security);

    [LoggerMessage(LogLevel.Warning, "This silo cannot join yet, and keeps trying: {Reason}")]
    public static partial void CannotJoin(this ILogger logger, string reason);

    [LoggerMessage(LogLevel.Warning, "This silo drops its work and joins again as a new generation: {Reason}")]
    public static partial void Rejoining(this ILogger logger, string reason);

    [LoggerMessage(LogLevel.Information, "Draining: segments under way have {Seconds} s to finish")]
    public static partial void Draining(this ILogger logger, double seconds);

    [LoggerMessage(LogLevel.Information, "Left the cluster")]
    public static partial void Left(this ILogger logger);

    [LoggerMessage(LogLevel.Warning, "Stopped without the cluster's answer. The other silos will find this one gone, and take its work")]
    public static partial void LeftUnheard(this ILogger logger);

    [LoggerMessage(LogLevel.Information, "Silo {Peer} is in the cluster")]
    public static partial void PeerJoined(this ILogger logger, string peer);

    [LoggerMessage(LogLevel.Information, "Silo {Peer} is leaving")]
    public static partial void PeerLeaving(this ILogger logger, string peer);

    [LoggerMessage(LogLevel.Warning, "Silo {Peer} stopped answering, and was declared dead")]
    public static partial void PeerDied(this ILogger logger, string peer);

    [LoggerMessage(LogLevel.Warning, "The end of this silo's certificate is {Expiry}. {Advice}, then restart the silo")]
    public static partial void CertificateExpires(this ILogger logger, string expiry, string advice);

    [LoggerMessage(LogLevel.Warning, "This silo has no certificates: anyone who can reach its ports can read and steer its work")]
    public static partial void Insecure(this ILogger logger);
}
