using System.Net.Sockets;

namespace Catena.Silo.Hosting;

/// <summary>Answers <c>/healthz</c> and <c>/readyz</c> over HTTP.</summary>
internal static class HealthEndpoint
{
    public static WebServer Serve(Socket listener, Func<bool> isReady) => new(listener, (request, _) => Task.FromResult(request.Path switch
    {
        "/healthz" => new WebAnswer("200 OK", "alive\n"),
        "/readyz" => isReady() ? new WebAnswer("200 OK", "ready\n") : new WebAnswer("503 Service Unavailable", "not ready\n"),
        _ => new WebAnswer("404 Not Found", "GET /healthz or /readyz\n"),
    }));
}
