using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Text;
using static System.FormattableString;

namespace Catena.Silo.Hosting;

/// <summary>A request to read something.</summary>
/// <param name="Path">Without the query.</param>
/// <param name="Query">Still encoded.</param>
/// <param name="Headers">By name, in any case.</param>
internal sealed record WebRequest(string Path, string Query, ILookup<string, string> Headers);

/// <param name="Status">Such as <c>200 OK</c>.</param>
/// <param name="Body">Sent as UTF-8.</param>
/// <param name="Type">Its media type.</param>
/// <param name="Headers">Further lines, each with its ending.</param>
internal sealed record WebAnswer(string Status, string Body, string Type = "text/plain", string Headers = "");

/// <summary>
/// Answers GET and HEAD, one request a connection. Kestrel would need the ASP.NET runtime beside .NET's, and
/// <see cref="System.Net.HttpListener"/> has no TLS on Linux and answers 404 to a caller who knows the machine by another name.
/// </summary>
internal sealed class WebServer : IDisposable
{
    private const int LongestRequest = 16 << 10, MostCallers = 256;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5), TimeToAnswer = TimeSpan.FromMinutes(1);

    private readonly Socket listener;
    private readonly Func<WebRequest, CancellationToken, Task<WebAnswer>> respond;
    private readonly SslStreamCertificateContext? certificate;
    private int callers;
    private volatile bool isDisposed;

    /// <summary>It owns the socket, which is listening. With a certificate it speaks TLS alone.</summary>
    public WebServer(
        Socket listener, Func<WebRequest, CancellationToken, Task<WebAnswer>> respond, SslStreamCertificateContext? certificate = null)
    {
        (this.listener, this.respond, this.certificate) = (listener, respond, certificate);
        _ = Task.Run(Accept);
    }

    public void Dispose()
    {
        isDisposed = true;
        listener.Dispose();
    }

    /// <summary>Null if the caller stops, or goes on too long.</summary>
    private static async Task<string[]?> ReadHead(Stream stream, CancellationToken cancellation)
    {
        byte[] request = new byte[LongestRequest];
        int length = 0;
        while (request.AsSpan(0, length).IndexOf("\r\n\r\n"u8) < 0 && request.AsSpan(0, length).IndexOf("\n\n"u8) < 0)
        {
            if (length == request.Length || await stream.ReadAsync(request.AsMemory(length), cancellation) is not (> 0 and var count))
                return null;
            length += count;
        }

        return [.. Encoding.ASCII.GetString(request, 0, length).Split('\n', StringSplitOptions.TrimEntries)
            .TakeWhile(line => line.Length > 0)];
    }

    private async Task Accept()
    {
        while (!isDisposed)
        {
            try
            {
                _ = Serve(await listener.AcceptAsync());
            }
            catch (Exception error) when (error is SocketException or ObjectDisposedException)
            {
                // The process may be out of file handles for a moment.
                await Task.Delay(TimeSpan.FromMilliseconds(100));
            }
        }
    }

    private async Task Serve(Socket caller)
    {
        using Socket socket = caller;
        using CancellationTokenSource limit = new(Patience);
        try
        {
            if (Interlocked.Increment(ref callers) > MostCallers)
                return;
            await using Stream stream = certificate is null ? new NetworkStream(socket) : new SslStream(new NetworkStream(socket));
            if (stream is SslStream secured)
                await secured.AuthenticateAsServerAsync(
                    new SslServerAuthenticationOptions { ServerCertificateContext = certificate }, limit.Token);
            if (await ReadHead(stream, limit.Token) is not [var first, .. var lines])
                return;
            limit.CancelAfter(TimeToAnswer);
            ILookup<string, string> headers =
                lines.Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries)).Where(parts => parts.Length == 2)
                .ToLookup(parts => parts[0], parts => parts[1], StringComparer.OrdinalIgnoreCase);
            WebAnswer answer = first.Split(' ') is ["GET" or "HEAD", var target, ..] && target.Split('?', 2) is [var path, .. var query]
                ? await respond(new WebRequest(path, string.Concat(query), headers), limit.Token)
                : new WebAnswer("405 Method Not Allowed", "only GET and HEAD are answered\n", Headers: "Allow: GET, HEAD\r\n");
            string head = Invariant($"HTTP/1.1 {answer.Status}\r\nContent-Type: {answer.Type}; charset=utf-8\r\n")
                + Invariant($"Content-Length: {Encoding.UTF8.GetByteCount(answer.Body)}\r\n")
                + $"{answer.Headers}X-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\nConnection: close\r\n\r\n";
            await stream.WriteAsync(
                Encoding.UTF8.GetBytes(first.StartsWith("HEAD ", StringComparison.Ordinal) ? head : head + answer.Body), limit.Token);
        }
        catch (Exception error) when (error is IOException or SocketException or OperationCanceledException or AuthenticationException)
        {
            // The caller has gone, never finished asking, or does not speak TLS.
        }
        finally
        {
            Interlocked.Decrement(ref callers);
        }
    }
}
