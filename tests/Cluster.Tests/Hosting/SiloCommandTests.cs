using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Catena.Silo.Hosting;
using Catena.Storage;
using Catena.Storage.Cluster;
using Catena.Storage.Postgres;
using static System.FormattableString;

namespace Catena.Cluster.Tests.Hosting;

public sealed class SiloCommandTests
{
    [Fact]
    public async Task ASiloThatCannotStartSaysWhyInOneLine()
    {
        using Shell shell = new() { Store = Invariant($"postgresql://me:hunter2@127.0.0.1:{TestCluster.FreePort()}/none") };
        int taken = TestCluster.FreePort();
        string ports = Invariant($"--port {TestCluster.FreePort()} --gateway-port {TestCluster.FreePort()}");

        // As Orleans listens, which lets a second silo bind the same port.
        using Socket other = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        other.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, true);
        other.Bind(new IPEndPoint(IPAddress.Loopback, taken));
        other.Listen();

        await Refused("--store folder", 2, "a silo needs --store postgresql://");
        await Refused($"{ports} --address 192.0.2.1", 2, "needs --certs"); // Binding it would have given another message.
        await Refused(Invariant($"--port {taken}"), 2, "is in use, perhaps by another silo; choose another --port");
        await Refused(Invariant($"{ports} --health-port {taken}"), 2, "choose another --health-port");
        await Refused(ports, 1, "postgresql://me@127.0.0.1");

        async Task Refused(string options, int exitCode, string message)
        {
            string said = (await shell.Run($"silo {options}", exitCode)).Error;
            Assert.Contains(message, Assert.Single(said.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
            Assert.DoesNotContain("hunter2", said);
        }
    }

    [Fact]
    public async Task FlagsBeatTheEnvironmentWhichBeatsTheFile()
    {
        await using TestCluster cluster = await TestCluster.Start();
        cluster.Shell.Write("silo.json", """{"port": 1, "threads": 5, "log-format": "json", "log-level": "debug"}""");
        cluster.Shell.Write("appsettings.json", "not JSON, and never read");
        cluster.SiloSetup = "export CATENA_CONFIG=silo.json CATENA_PORT=2 CATENA_THREADS=3";
        SiloProcess silo = (await cluster.Add(1, options: ""))[0];
        await cluster.Shell.Run("fit schools.stan --data schools.json --chains 1");
        await silo.Process.Signal("INT", 0);

        JsonElement[] lines =
            [.. silo.Process.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];
        Assert.All(lines, line => Assert.Equal(silo.Address, line.GetProperty("Node").GetString()));
        Assert.Contains(lines, line => line.TryGetProperty("GatewayPort", out _) && line.GetProperty("Threads").GetInt32() == 3);
        Assert.Contains(lines, line => line.TryGetProperty("Run", out _) && line.TryGetProperty("Chain", out _));
        Assert.DoesNotContain(PostgresAddress.Parse(cluster.Shell.Store)["password"], silo.Process.Error + silo.Process.Output);
    }

    [Fact]
    public async Task HealthAndMetricsFollowTheSiloThroughAnOutage()
    {
        await using TestCluster cluster = await TestCluster.Start();
        string collectorUrl = Invariant($"http://127.0.0.1:{TestCluster.FreePort()}/");
        using HttpListener collector = new() { Prefixes = { collectorUrl } };
        collector.Start();
        cluster.SiloSetup = $"export OTEL_EXPORTER_OTLP_ENDPOINT={collectorUrl} OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf "
            + "OTEL_METRIC_EXPORT_INTERVAL=500 no_proxy=127.0.0.1";
        int port = TestCluster.FreePort();
        Command silo = (await cluster.Add(1, Invariant($"--threads 1 --health-port {port}")))[0].Process;
        using HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
        http.BaseAddress = new Uri(Invariant($"http://127.0.0.1:{port}"));
        http.DefaultRequestHeaders.Host = "another-name";

        await Until("/readyz", HttpStatusCode.OK);
        await Until("/other", HttpStatusCode.NotFound);
        await cluster.Shell.Run("fit schools.stan --data schools.json --chains 1");
        await Shell.Until(
            async () => await NextExport(collector) is var sent && sent.Contains("catena.draws") && sent.Contains("orleans-"), silo);
        Assert.DoesNotContain("[WRN]", silo.Error);

        await cluster.Database.Stop();
        await Until("/readyz", HttpStatusCode.ServiceUnavailable);
        await Until("/healthz", HttpStatusCode.OK);
        await cluster.Database.Restart();
        await Until("/readyz", HttpStatusCode.OK);

        await cluster.Database.Stop();
        await silo.Signal("TERM", 0);
        Assert.Contains("Stopped without the cluster's answer", silo.Error);
        Assert.DoesNotContain(PostgresAddress.Parse(cluster.Shell.Store)["password"], silo.Error + silo.Output);

        Task Until(string path, HttpStatusCode status) => Shell.Until(async () => (await http.GetAsync(path)).StatusCode == status, silo);
    }

    [Fact]
    public async Task AClientGetsPastAFrozenGatewayAndSaysWhenAllAre()
    {
        await using TestCluster cluster = await TestCluster.Start();
        SiloProcess[] silos = await cluster.Add(2, "--threads 1 --probe-seconds 30");
        using PostgresStore store = await PostgresStore.OpenExisting(PostgresAddress.Parse(cluster.Shell.Store), TimeSpan.Zero, default);

        // The one that will be frozen seems the livelier, and so is tried first.
        Node[] nodes =
        [
            .. (await store.Nodes.ReadNodes())
                .Select(node => node with { Silence = TimeSpan.FromSeconds(Node.AddressOf(node.Id) == silos[0].Address ? 0 : 1) }),
        ];
        await silos[0].Process.Send("STOP");
        await (await ClusterConnection.Open(store, nodes, null, default)).DisposeAsync();

        await silos[1].Process.Send("STOP");
        StoreException error = await Assert.ThrowsAsync<StoreException>(() => ClusterConnection.Open(store, nodes, null, default));
        Assert.Contains("no silo answers", error.Message);
    }

    /// <summary>Protobuf holds the metrics' names as they are.</summary>
    private static async Task<string> NextExport(HttpListener collector)
    {
        HttpListenerContext call = await collector.GetContextAsync().WaitAsync(Shell.Deadline);
        using HttpListenerResponse response = call.Response;
        using StreamReader body = new(call.Request.InputStream, Encoding.Latin1);
        Assert.Equal("/v1/metrics", call.Request.RawUrl);
        return await body.ReadToEndAsync();
    }
}
