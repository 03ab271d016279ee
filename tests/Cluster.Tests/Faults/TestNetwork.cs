using System.Diagnostics;
using System.Net.NetworkInformation;
using static System.FormattableString;

namespace Catena.Cluster.Tests.Faults;

/// <summary>Hosts in network namespaces, on a bridge that also has an address of this machine. No traffic leaves the bridge.</summary>
internal sealed class TestNetwork : IAsyncDisposable
{
    private readonly string name = Invariant($"ctn{Environment.ProcessId}");
    private readonly string subnet;
    private readonly int hosts;

    private TestNetwork(int hosts)
    {
        string[] inUse =
        [
            .. NetworkInterface.GetAllNetworkInterfaces().SelectMany(card => card.GetIPProperties().UnicastAddresses)
                .Select(address => address.Address.ToString()),
        ];
        this.hosts = hosts;
        subnet = Enumerable.Range(0, 256).Select(n => Invariant($"10.{231 - n % 16}.{(Environment.ProcessId + n) % 256}."))
            .First(candidate => !inUse.Any(address => address.StartsWith(candidate[..7], StringComparison.Ordinal)));
    }

    /// <summary>This machine's address on the bridge.</summary>
    public string Gateway => $"{subnet}1";

    public static async Task<TestNetwork> Create(int hosts)
    {
        TestNetwork network = new(hosts);
        try
        {
            await network.Build();
            return network;
        }
        catch
        {
            await network.DisposeAsync();
            throw;
        }
    }

    public string Address(int host) => Invariant($"{subnet}{host + 2}");

    /// <summary>A command that runs the rest of its line on the host.</summary>
    public string Inside(int host) => $"ip netns exec {Host(host)}";

    /// <summary>Isolated hosts' packets to each other vanish, while this machine still reaches them all.</summary>
    public Task Isolate(bool isOn) => ForEachHost(host => $"bridge link set dev {Host(host)} isolated {(isOn ? "on" : "off")}");

    public async ValueTask DisposeAsync()
    {
        await ForEachHost(host => $"ip link delete {Host(host)}; ip netns delete {Host(host)}; true");
        await Sh($"ip link delete {name}; true");
    }

    private static async Task Sh(string script)
    {
        using Process process = Process.Start(new ProcessStartInfo("/bin/sh", ["-c", script]) { RedirectStandardError = true });
        string error = await process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, $"This test needs root and iproute2. '{script}' said: {error}");
    }

    private string Host(int host) => Invariant($"{name}h{host}");

    private Task ForEachHost(Func<int, string> script) => Task.WhenAll(Enumerable.Range(0, hosts).Select(host => Sh(script(host))));

    private async Task Build()
    {
        await Sh("command -v ip >/dev/null || { apt-get update && apt-get install -y iproute2; } >&2");
        await Sh($"ip link add {name} type bridge && ip address add {Gateway}/24 dev {name} && ip link set {name} up");
        await ForEachHost(host => $"""
            set -e
            ip netns add {Host(host)}
            ip link add {Host(host)} type veth peer name eth0 netns {Host(host)}
            ip link set {Host(host)} master {name} up
            ip -n {Host(host)} address add {Address(host)}/24 dev eth0
            ip -n {Host(host)} link set eth0 up
            ip -n {Host(host)} link set lo up
            """);
    }
}
