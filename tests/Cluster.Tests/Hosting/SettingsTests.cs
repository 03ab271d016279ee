using System.Net;
using System.Text;
using Catena.Modeling.Text;
using Catena.Silo.Hosting;

namespace Catena.Cluster.Tests.Hosting;

public sealed class SettingsTests : IDisposable
{
    private const string Store = "postgresql://nobody@127.0.0.1/none";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void DefaultsAreTheDocumentedOnes()
    {
        SiloSettings settings = Read();
        Assert.Equal(("127.0.0.1:11111", 30000, null), (settings.Endpoint.ToString(), settings.GatewayPort, settings.HealthPort));
        Assert.Equal((2, 20, 1), (settings.Probe.TotalSeconds, settings.Drain.TotalSeconds, settings.Segment.TotalSeconds));
        Assert.Equal(30001, Read("--port=11112").GatewayPort);
        Assert.True(IPAddress.IsLoopback(Read("--address=localhost").Address));
    }

    [Theory]
    [InlineData(46646, 65535)]
    [InlineData(46647, 27758)]
    [InlineData(65535, 46646)]
    public void HighPortsHaveAGatewayPortToo(int port, int gateway) =>
        Assert.Equal(gateway, Read(FormattableString.Invariant($"--port={port}")).GatewayPort);

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public void AFileMayHaveAByteOrderMarkAndComments(string encoding)
    {
        const string Text = "// ours\r\n{ \"port\": 12, /* quoted */ \"threads\": \"3\", \"certs\": \"pki\", \"health-port\": null, }\r\n";
        File.WriteAllText(folder["silo.json"], Text, Encoding.GetEncoding(encoding));
        SiloSettings settings = Read($"--config={folder["silo.json"]}");
        Assert.Equal((12, 3, folder["pki"], null), (settings.Port, settings.Threads, settings.Certificates, settings.HealthPort));
    }

    [Theory]
    [InlineData("{\"gateway_port\": 1}", "unknown setting 'gateway_port'; did you mean 'gateway-port'?")]
    [InlineData("{\"port\": 1, \"port\": 2}", "'port' is given more than once")]
    [InlineData("{\"port\": [1]}", "'port' takes one value")]
    [InlineData("{\"port\": 1.5}", "'port' must be a whole number from 1 to 65535, not '1.5'")]
    [InlineData("[]", "one JSON object")]
    [InlineData("{\n\"store\": postgresql://u:hunter2@h/d}", "silo.json:2:10: this is not valid JSON")]
    [InlineData("{\"port\": \"postgresql://u:hunter2@h/d\"}", "'port' must be a whole number")]
    [InlineData("{\"log-level\": \"loud\"}", "must be debug, info, warning or error")]
    [InlineData("{\"address\": \"0.0.0.0\"}", "the one address that others reach this machine by")]
    [InlineData("{\"address\": \"::\"}", "the one address that others reach this machine by")]
    [InlineData("{\"address\": \"192.0.2.1\", \"insecure\": false}", "needs --certs")]
    [InlineData("{\"health-port\": 30000}", "must all differ")]
    public void BadSettingsAreNamed(string json, string message)
    {
        folder.Write("silo.json", json);
        string said = Assert.Throws<InputException>(() => Read($"--config={folder["silo.json"]}")).Message;
        Assert.Contains(message, said);
        Assert.DoesNotContain("hunter2", said);
    }

    [Theory]
    [InlineData("--insecure=True")]
    [InlineData("--certs=pki")]
    public void AnotherAddressIsAllowedWith(string flag) => Assert.Equal("192.0.2.1", Read("--address=192.0.2.1", flag).Address.ToString());

    private static SiloSettings Read(params string[] flags) => new(
        name => flags.Select(flag => flag.Split('=', 2)).FirstOrDefault(flag => flag[0] == name)?[1],
        name => name == "CATENA_STORE" ? Store : null);
}
