using Catena.Modeling.Text;
using Catena.Silo.Security;

namespace Catena.Cluster.Tests.Hosting;

public sealed class CertsTests : IDisposable
{
    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Fact]
    public async Task RunAgainItKeepsTheAuthorityAndRenewsTheRest()
    {
        Assert.Contains("Copy to neither:      ca.key", (await shell.Run("certs --output pki --days 2")).Output);
        Dictionary<string, string> before = Directory.GetFiles(shell["pki"]).ToDictionary(Path.GetFileName, File.ReadAllText);
        Assert.Equal(["ca.key", "ca.pem", "client.key", "client.pem", "silo.key", "silo.pem"], before.Keys.Order());
        Assert.InRange((Credentials.Load(shell["pki"], Role.Silo).Expires - DateTimeOffset.UtcNow).TotalDays, 1.9, 2);

        Assert.False((await shell.Json("certs --output pki")).GetProperty("new_authority").GetBoolean());
        foreach ((string name, string text) in before)
        {
            Assert.Equal(name.StartsWith("ca.", StringComparison.Ordinal), text == File.ReadAllText(shell[$"pki/{name}"]));
            if (name.EndsWith(".key", StringComparison.Ordinal) && !OperatingSystem.IsWindows())
                Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(shell[$"pki/{name}"]));
        }

        Assert.InRange((Credentials.Load(shell["pki"], Role.Client).Expires - DateTimeOffset.UtcNow).TotalDays, 364.9, 365);
    }

    [Theory]
    [InlineData("ca.key", "ca.pem")]
    [InlineData("ca.pem", "ca.key")]
    public void HalfAnAuthorityIsLeftAlone(string lost, string kept)
    {
        Authority.Issue(shell["pki"], 1, DateTimeOffset.UtcNow);
        string text = File.ReadAllText(shell[$"pki/{kept}"]);
        File.Delete(shell[$"pki/{lost}"]);
        Assert.Contains(lost, Assert.Throws<InputException>(() => Authority.Issue(shell["pki"], 1, DateTimeOffset.UtcNow)).Message);
        Assert.Equal(text, File.ReadAllText(shell[$"pki/{kept}"]));
    }

    [Theory]
    [InlineData("other/ca.pem", "ca.pem", "silo.pem was issued by another authority")]
    [InlineData("other/silo.key", "silo.key", "silo.key is not the key of")]
    [InlineData("schools.json", "silo.pem", "silo.pem is not a certificate")]
    [InlineData("pki/client.pem pki/client.key", "silo.pem silo.key", "silo.pem is not a silo's certificate")]
    public void MixedUpFilesAreNamed(string sources, string targets, string message)
    {
        Authority.Issue(shell["pki"], 1, DateTimeOffset.UtcNow);
        Authority.Issue(shell["other"], 1, DateTimeOffset.UtcNow);
        foreach ((string source, string target) in sources.Split(' ').Zip(targets.Split(' ')))
            File.Copy(shell[source], shell[$"pki/{target}"], overwrite: true);
        Assert.Contains(message, Assert.Throws<InputException>(() => Credentials.Load(shell["pki"], Role.Silo)).Message);
    }
}
