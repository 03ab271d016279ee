using System.Net;
using System.Net.Sockets;

namespace Catena.Storage.Tests;

/// <summary>Passes bytes between clients and a test's server, and stalls or cuts them on demand.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource closing = new();
    private readonly TaskCompletionSource tripped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly int serverPort;
    private long upstream = long.MaxValue, downstream = long.MaxValue;
    private int accepted, silentUpTo, replies;

    public Relay(int serverPort)
    {
        this.serverPort = serverPort;
        listener.Start();
        _ = Accept(closing.Token);
    }

    /// <summary>Ends when a stall or a cut has happened.</summary>
    public Task Tripped => tripped.Task;

    /// <summary>How often the server has spoken after the client had, over all connections.</summary>
    public int RoundTrips => Volatile.Read(ref replies);

    public string Redirect(string url) => url.Replace($":{serverPort}/", $":{((IPEndPoint)listener.LocalEndpoint).Port}/");

    /// <summary>To the server, the connection that sends the last of these bytes is then a client stopped with SIGSTOP.</summary>
    public void FreezeClientAfter(long bytes) => Volatile.Write(ref upstream, bytes);

    /// <summary>Closes the connection that receives the last of these bytes.</summary>
    public void CutReplyAfter(long bytes) => Volatile.Write(ref downstream, bytes);

    /// <summary>The connections so far pass nothing more, and stay open. With <paramref name="andNew"/>, so do later ones.</summary>
    public void Silence(bool andNew) => Volatile.Write(ref silentUpTo, andNew ? int.MaxValue : Volatile.Read(ref accepted));

    public void Dispose()
    {
        closing.Cancel();
        listener.Dispose();
    }

    private async Task Accept(CancellationToken cancellation)
    {
        while (true)
            _ = Serve(await listener.AcceptTcpClientAsync(cancellation), Interlocked.Increment(ref accepted), cancellation);
    }

    private async Task Serve(TcpClient client, int number, CancellationToken cancellation)
    {
        using TcpClient near = client, far = new() { NoDelay = true };
        near.NoDelay = true;
        await far.ConnectAsync(IPAddress.Loopback, serverPort, cancellation);
        bool clientSpokeLast = false;
        await Task.WhenAny(Pump(near.GetStream(), far.GetStream(), true), Pump(far.GetStream(), near.GetStream(), false));

        async Task Pump(Stream from, Stream to, bool isUp)
        {
            byte[] buffer = new byte[8192];
            while (await from.ReadAsync(buffer, cancellation) is > 0 and int count)
            {
                long left = Interlocked.Add(ref isUp ? ref upstream : ref downstream, -count);
                bool trips = left < 0 && tripped.TrySetResult();
                if (number <= Volatile.Read(ref silentUpTo) || (trips && isUp))
                    await Task.Delay(Timeout.Infinite, cancellation);
                if (trips)
                    return;
                if (!isUp && clientSpokeLast)
                    Interlocked.Increment(ref replies);
                clientSpokeLast = isUp;
                await to.WriteAsync(buffer.AsMemory(0, count), cancellation);
            }
        }
    }
}
