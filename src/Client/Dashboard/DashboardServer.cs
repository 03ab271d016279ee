using System.Net;
using System.Net.Sockets;
using System.Web;
using Catena.Client.Reports;
using Catena.Grains.Work;
using Catena.Silo.Hosting;
using Catena.Storage.Postgres;
using WebRequest = Catena.Silo.Hosting.WebRequest;

namespace Catena.Client.Dashboard;

/// <summary>Serves live pages of a store, which it only reads.</summary>
internal sealed class DashboardServer : IDisposable
{
    private const string Headers = "Content-Security-Policy: frame-ancestors 'none'\r\nReferrer-Policy: no-referrer\r\n";

    private readonly CatenaClient client;
    private readonly Gate gate;
    private readonly WebServer server;

    /// <exception cref="Modeling.Text.InputException">The endpoint cannot be had.</exception>
    public DashboardServer(CatenaClient client, IPEndPoint endpoint, Gate gate)
    {
        Socket listener = Ports.Listen(endpoint, "--port");
        (this.client, this.gate, Address) = (client, gate, $"{(gate.Certificate is null ? "http" : "https")}://{listener.LocalEndPoint}/");
        server = new WebServer(listener, Respond, gate.Certificate);
    }

    public string Address { get; }

    public void Dispose() => server.Dispose();

    private static WebAnswer Answer(string status, string title, Html body) =>
        new(status, Page.Of(title, body, isLive: true), "text/html", Headers);

    private async Task<WebAnswer> Respond(WebRequest request, CancellationToken cancellation)
    {
        if (gate.Refusal(request) is { } refusal)
            return refusal;
        try
        {
            return (request.Path, HttpUtility.ParseQueryString(request.Query)["name"]) switch
            {
                ("/", _) => Answer("200 OK", "Runs", LivePages.Overview(
                    client.StoreName, await client.ListRunsAsync(cancellation),
                    client.IsCluster ? await client.ListNodesAsync(cancellation) : null)),
                ("/run", { } name) => Answer("200 OK", name, await client.ReadDraws(name, (run, _) => LivePages.Run(run), cancellation)),
                _ => Answer("404 Not Found", "Not found", LivePages.Trouble("there is no such page")),
            };
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            string message = PostgresAddress.Redact(error is CatenaException ? error.Message : Failure.Describe(error));
            return Answer(
                error is InvalidInputException ? "404 Not Found" : "503 Service Unavailable", "Not available", LivePages.Trouble(message));
        }
    }
}
