using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Security.Authentication;
using Catena.Modeling.Text;
using Catena.Silo.Security;
using Catena.Storage.Cluster;
using Microsoft.Extensions.Logging;

namespace Catena.Silo.Hosting;

/// <summary>
/// What a silo checks before it joins. One that cannot reach the living silos stays out of the membership table, where it would be
/// voted dead again and again, and could vote against them.
/// </summary>
internal sealed class Admission(SiloSettings settings, Credentials? credentials, INodeTable table, ILogger logger)
{
    /// <summary>Silos publish every second. One that has not for this long is left to Orleans' failure detection.</summary>
    private static readonly TimeSpan Silent = TimeSpan.FromSeconds(3);

    /// <summary>Returns once every living silo can be reached.</summary>
    /// <exception cref="InputException">This silo's settings do not fit the cluster's.</exception>
    /// <exception cref="Storage.StoreException">The database is away.</exception>
    public async Task Wait(CancellationToken cancellation)
    {
        for (long began = Stopwatch.GetTimestamp(); ; await Task.Delay(TimeSpan.FromSeconds(0.5), cancellation))
        {
            // Until then, what stands in the way may be the last word of a silo that has just been killed.
            bool isCertain = Stopwatch.GetElapsedTime(began) > Silent;
            IEnumerable<Node> living = (await table.ReadNodes().WaitAsync(cancellation))
                .Where(node => node.Silence < Silent && !EndpointOf(node).Equals(settings.Endpoint));
            Obstacle[] obstacles = [.. (await Task.WhenAll(living.Select(node => Examine(node, cancellation)))).OfType<Obstacle>()];
            if (obstacles.Length == 0)
                return;
            if (isCertain && Array.Find(obstacles, obstacle => obstacle.IsMismatch) is { } mismatch)
                throw new InputException($"cannot join this cluster: {mismatch.Reason}");
            if (isCertain)
                logger.CannotJoin(obstacles[0].Reason);
        }
    }

    private static IPEndPoint EndpointOf(Node node) => SiloAddress.FromParsableString(node.Id).Endpoint;

    private async Task<Obstacle?> Examine(Node node, CancellationToken cancellation)
    {
        IPEndPoint peer = EndpointOf(node);
        bool isPeerLocal = IPAddress.IsLoopback(peer.Address), isLocal = IPAddress.IsLoopback(settings.Address);
        string? mismatch = (node.UsesTls, credentials is not null, isPeerLocal, isLocal) switch
        {
            (true, false, _, _) => "uses mutual TLS; give this one --certs too",
            (false, true, _, _) => "runs without TLS; stop every silo, then start them all with --certs",
            (_, _, true, false) => "is on loopback, where other machines cannot reach it; restart it with --address",
            (_, _, false, true) => "is not on loopback, and could not reach this one; give this one --address",
            _ => null,
        };
        try
        {
            if (mismatch is null && await Call(peer, cancellation) is { } fault)
                mismatch = $"has a certificate that {fault}; all need valid ones from the same authority";
            return mismatch is null ? null : new Obstacle($"the silo at {peer} {mismatch}", IsMismatch: true);
        }
        catch (Exception error) when (error is SocketException or IOException or AuthenticationException or OperationCanceledException)
        {
            cancellation.ThrowIfCancellationRequested();
            string cause = error is OperationCanceledException ? "no answer" : error.Message;
            return new Obstacle($"the silo at {peer} is alive but cannot be reached from here ({cause})", IsMismatch: false);
        }
    }

    private async Task<string?> Call(IPEndPoint peer, CancellationToken cancellation)
    {
        using CancellationTokenSource limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(settings.Probe);
        using TcpClient socket = new(peer.AddressFamily);
        await socket.ConnectAsync(peer, limit.Token);
        return credentials is null ? null : await credentials.Greet(socket.GetStream(), limit.Token);
    }

    private sealed record Obstacle(string Reason, bool IsMismatch);
}
