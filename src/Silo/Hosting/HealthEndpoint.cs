using System.Net.Sockets;
using System.Text;

namespace Catena.Silo.Hosting;

/// <summary>
/// Answers <c>/healthz</c> and <c>/readyz</c> over HTTP. <see cref="System.Net.HttpListener"/> would answer 404 to a probe that calls
/// the machine by any other name than the address it listens on.
/// </summary>
internal sealed class HealthEndpoint : IDisposable
{
    private const int LongestRequest = 16 << 10;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly Socket listener;
    private readonly Func<bool> isReady;
    private volatile bool isDisposed;

    /// <summary>It owns the socket, which is listening.</summary>
    public HealthEndpoint(Socket listener, Func<bool> isReady)
    {
        (this.listener, this.isReady) = (listener, isReady);
        _ = Task.Run(Accept);
    }

    public void Dispose()
    {
        isDisposed = true;
        listener.Dispose();
    }

    private async Task Accept()
    {
        while (!isDisposed)
        {
            try
            {
                _ = Answer(await listener.AcceptAsync());
            }
            catch (Exception error) when (error is SocketException or ObjectDisposedException)
            {
                // The process may be out of file handles for a moment.
                await Task.Delay(TimeSpan.FromMilliseconds(100));
            }
        }
    }

    private async Task Answer(Socket caller)
    {
        using Socket socket = caller;
        using CancellationTokenSource limit = new(Patience);
        try
        {
            byte[] request = new byte[LongestRequest];
            int length = 0;
            while (request.AsSpan(0, length).IndexOf("\r\n\r\n"u8) < 0 && request.AsSpan(0, length).IndexOf("\n\n"u8) < 0)
            {
                if (length == request.Length || await socket.ReceiveAsync(request.AsMemory(length), limit.Token) is not (> 0 and var count))
                    return;
                length += count;
            }

            await socket.SendAsync(Encoding.ASCII.GetBytes(Respond(Encoding.ASCII.GetString(request, 0, length))), limit.Token);
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            // The caller has gone, or never finished asking.
        }
    }

    private string Respond(string request)
    {
        string[] words = request.Split([' ', '?'], 3);
        (string status, string body) = words switch
        {
            ["GET" or "HEAD", "/healthz", _] => ("200 OK", "alive\n"),
            ["GET" or "HEAD", "/readyz", _] => isReady() ? ("200 OK", "ready\n") : ("503 Service Unavailable", "not ready\n"),
            _ => ("404 Not Found", "GET /healthz or /readyz\n"),
        };
        return FormattableString.Invariant($"HTTP/1.1 {status}\r\nContent-Type: text/plain\r\nContent-Length: {body.Length}\r\n")
            + $"Cache-Control: no-store\r\nConnection: close\r\n\r\n{(words[0] == "HEAD" ? "" : body)}";
    }
}
