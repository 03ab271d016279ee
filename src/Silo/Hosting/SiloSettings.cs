using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Catena.Grains.Simulators;
using Catena.Modeling.Text;
using Catena.Storage.Postgres;
using Serilog.Events;
using static System.FormattableString;

namespace Catena.Silo.Hosting;

/// <summary>How a silo runs, checked and complete.</summary>
internal sealed class SiloSettings
{
    private const int UsualPort = 11111, GatewayOffset = 30000 - UsualPort;

    /// <exception cref="InputException">A setting cannot be used.</exception>
    public SiloSettings(Func<string, string?> flags, Func<string, string?> environment)
    {
        SettingSources sources = new(All, flags, environment);
        Address = Find("address") is { } address ? Resolve(address) : IPAddress.Loopback;
        Port = Whole("port", 1, IPEndPoint.MaxPort) ?? UsualPort;
        GatewayPort = Whole("gateway-port", 1, IPEndPoint.MaxPort)
            ?? (Port + GatewayOffset <= IPEndPoint.MaxPort ? Port + GatewayOffset : Port - GatewayOffset);
        HealthPort = Whole("health-port", 1, IPEndPoint.MaxPort);
        Threads = Whole("threads", 1, 4096) ?? Environment.ProcessorCount;
        Certificates = Find("certs") is { } certs ? Path.Combine(certs.Folder, certs.Text) : null;
        LogLevel = Choice("log-level", "debug", "info", "warning", "error") switch
        {
            "debug" => LogEventLevel.Debug,
            "warning" => LogEventLevel.Warning,
            "error" => LogEventLevel.Error,
            _ => LogEventLevel.Information,
        };
        LogsJson = Choice("log-format", "text", "json") == "json";
        Probe = TimeSpan.FromSeconds(Whole("probe-seconds", 1, 600) ?? 2);
        Drain = TimeSpan.FromSeconds(Whole("drain-seconds", 0, 86_400) ?? 20);
        Segment = TimeSpan.FromMilliseconds(Whole("segment-ms", 0, int.MaxValue) ?? 1000);
        Programs = Find("programs") is { } programs ? ExternalSimulators.ParseList(programs.Text, programs.Origin, programs.Folder) : [];
        bool isInsecure = Choice("insecure", "true", "false", "1", "0") is "true" or "1";

        if (Port == GatewayPort || HealthPort == Port || HealthPort == GatewayPort)
            throw new InputException(Invariant($"--port ({Port}), --gateway-port ({GatewayPort}) and --health-port must all differ"));
        if (!IPAddress.IsLoopback(Address) && Certificates is null && !isInsecure)
        {
            throw new InputException($"other machines can reach {Address}, so the silo needs --certs FOLDER, made by 'catena certs'; "
                + "or --insecure, if everyone on that network is trusted");
        }

        Store = Find("store") is { } store && PostgresAddress.IsUrl(store.Text) ? PostgresAddress.Parse(store.Text)
            : throw new InputException("a silo needs --store postgresql://user@host:port/db. Runs in a folder need no silo");

        Given? Find(string name) => sources.Find(All.Single(setting => setting.Name == name));

        int? Whole(string name, int least, int most) => Find(name) is not { } given ? null
            : int.TryParse(given.Text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
                ? value
                : throw Refuse(given, Invariant($"a whole number from {least} to {most}"));

        string? Choice(string name, params string[] words) => Find(name) is not { } given ? null
            : words.FirstOrDefault(word => word.Equals(given.Text.Trim(), StringComparison.OrdinalIgnoreCase))
                ?? throw Refuse(given, $"{string.Join(", ", words[..^1])} or {words[^1]}");
    }

    public static IReadOnlyList<Setting> All { get; } =
    [
        new("store", "URL", "The cluster's database"),
        new("certs", "FOLDER", "Certificates for mutual TLS"),
        new("address", "HOST", "The address that other silos and clients reach this one by [default: 127.0.0.1]"),
        new("port", "N", "The port for other silos [default: 11111]"),
        new("gateway-port", "N", "The port for clients [default: --port plus 18889, so 30000]"),
        new("health-port", "N", "Answer /healthz and /readyz on this port"),
        new("threads", "N", "How many chains to compute at once [default: the cores]"),
        new("programs", "NAME=PATH,...", "The external simulators that ABC jobs may name"),
        new("insecure", null, "Allow an address other than loopback without certificates"),
        new("log-level", "LEVEL", "debug, info, warning or error [default: info]"),
        new("log-format", "FORMAT", "text or json [default: text]"),
        new("probe-seconds", "N", "Silos that are silent for about four times this are declared dead [default: 2]"),
        new("drain-seconds", "N", "How long work may take to finish when the silo is told to stop [default: 20]"),
        new("segment-ms", "N", "The work between a chain's commits [default: 1000]"),
    ];

    public PostgresAddress Store { get; }

    public IPAddress Address { get; }

    public int Port { get; }

    public int GatewayPort { get; }

    public int? HealthPort { get; }

    public int Threads { get; }

    public string? Certificates { get; }

    public LogEventLevel LogLevel { get; }

    public bool LogsJson { get; }

    /// <summary>How long a peer has to answer a probe. Every other time in failure detection is a multiple of it.</summary>
    public TimeSpan Probe { get; }

    public TimeSpan Drain { get; }

    public TimeSpan Segment { get; }

    public IReadOnlyList<(string Name, string Path)> Programs { get; }

    public IPEndPoint Endpoint => new(Address, Port);

    private static InputException Refuse(Given given, string wanted) =>
        new($"{given.Origin} must be {wanted}, not {Printable.Quote(PostgresAddress.Redact(given.Text))}");

    private static IPAddress Resolve(Given given)
    {
        string host = given.Text.Trim();
        IPAddress? address = IPAddress.TryParse(host, out IPAddress? literal) ? literal : host.Length == 0 ? null : Lookup(host);
        address = address is { IsIPv4MappedToIPv6: true } ? address.MapToIPv4() : address;
        return address is null ? throw Refuse(given, "an IP address, or a host name that resolves to one")
            : address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any)
                ? throw Refuse(given, "the one address that others reach this machine by, such as its host name or one from 'hostname -I'")
                : address;
    }

    /// <summary>A machine's own name often resolves to loopback as well, which is of no use to others.</summary>
    private static IPAddress? Lookup(string host)
    {
        try
        {
            return Dns.GetHostAddresses(host).Where(address => !address.IsIPv6LinkLocal)
                .OrderBy(IPAddress.IsLoopback).ThenBy(address => address.AddressFamily != AddressFamily.InterNetwork).FirstOrDefault();
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            return null;
        }
    }
}
