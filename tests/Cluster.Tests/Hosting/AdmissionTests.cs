using Catena.Modeling.Text;
using Catena.Silo.Hosting;
using Catena.Storage.Cluster;
using Microsoft.Extensions.Logging.Abstractions;

namespace Catena.Cluster.Tests.Hosting;

/// <summary>All of this is decided from the node table, before any address is called.</summary>
public sealed class AdmissionTests
{
    [Theory]
    [InlineData("192.0.2.1", "127.0.0.1:1@1", "is on loopback, where other machines cannot reach it")]
    [InlineData("127.0.0.1", "192.0.2.1:1@1", "is not on loopback, and could not reach this one")]
    public async Task LoopbackAndOtherAddressesDoNotMix(string address, string peer, string message) =>
        Assert.Contains(message, (await Assert.ThrowsAsync<InputException>(() => Admit(address, new Node(peer, 1, "")))).Message);

    [Fact]
    public async Task NeitherAKilledSiloNorAnEarlierSelfStandsInTheWay()
    {
        Node killed = new("127.0.0.1:1@1", 1, "") { UsesTls = true, Silence = TimeSpan.FromSeconds(4) };
        Assert.Null(await Record.ExceptionAsync(() => Admit("127.0.0.1", killed, new Node("127.0.0.1:11111@1", 1, "") { UsesTls = true })));
    }

    private static Task Admit(string address, params Node[] nodes)
    {
        Dictionary<string, string> flags = new() { ["--store"] = "postgresql://none", ["--address"] = address, ["--insecure"] = "true" };
        SiloSettings settings = new(flags.GetValueOrDefault, _ => null);
        return new Admission(settings, null, new Table(nodes), NullLogger.Instance).Wait(default);
    }

    private sealed class Table(Node[] nodes) : INodeTable
    {
        public Task Publish(Node node) => throw new InvalidOperationException("A silo that has not joined publishes nothing.");

        public Task<IReadOnlyList<Node>> ReadNodes() => Task.FromResult<IReadOnlyList<Node>>(nodes);
    }
}
