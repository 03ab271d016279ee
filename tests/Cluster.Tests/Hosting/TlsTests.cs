using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Catena.Silo.Providers;
using Catena.Silo.Security;
using Catena.Storage.Postgres;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Connections.Security;

namespace Catena.Cluster.Tests.Hosting;

public sealed class TlsTests(TlsTests.TwoSilos silos) : IClassFixture<TlsTests.TwoSilos>
{
    private const string Fit = "fit schools.stan --data schools.json --seed 3";

    private Shell Shell => silos.Cluster.Shell;

    private SiloProcess First => silos.Cluster.Silos[0];

    [Fact]
    public async Task AFitOverMutualTlsHasTheEmbeddedDraws()
    {
        await Shell.Run($"{Fit} --name secure --certs pki");
        await Shell.Run($"{Fit} --store folder --output embedded");
        Assert.Equal(Directory.GetFiles(Shell["embedded"]).Order().SelectMany(Shell.Rows), await Shell.Draws("secure"));
        Assert.Contains("The end of this silo's certificate is", First.Process.Error);
    }

    [Theory]
    [InlineData("", "this cluster needs a client certificate; give --certs")]
    [InlineData("--certs foreign", "was issued by another authority")]
    [InlineData("--certs expired", "client.pem expired on")]
    [InlineData("--certs nowhere", "ca.pem: no such file")]
    public async Task AClientIsToldWhatIsWrongWithItsCertificate(string certs, string message)
    {
        Assert.Contains(message, (await Shell.Run($"{Fit} --name refused {certs}", 2)).Error);
        Assert.DoesNotContain(await Shell.Ask(client => client.ListRunsAsync()), run => run.Name == "refused");
    }

    [Theory]
    [InlineData("", "uses mutual TLS; give this one --certs too")]
    [InlineData("--certs foreign", "has a certificate that was issued by another authority")]
    [InlineData("--certs expired", "silo.pem expired on")]
    public async Task ASiloThatDoesNotFitRefusesToStart(string certs, string message) =>
        Assert.Contains(message, (await silos.Cluster.Launch(certs).Process.Ends(2)).Error);

    /// <summary>These clients skip Catena's own checks, and trust the silos.</summary>
    [Fact]
    public async Task TheGatewayItselfAdmitsOnlyItsOwnClients()
    {
        TlsOptions anonymous = Showing("pki");
        (anonymous.LocalCertificate, anonymous.ClientCertificateMode) = (null, RemoteCertificateMode.NoCertificate);
        Assert.True(await GatewayAdmits(Showing("pki")));
        foreach (TlsOptions tls in new[] { null, anonymous, Showing("foreign"), Showing("expired") })
            Assert.False(await GatewayAdmits(tls));
        await First.Process.Says("which showed no valid client certificate");
    }

    [Fact]
    public async Task TheSiloPortAdmitsNoClient()
    {
        Assert.True(await SiloPortGreets("pki", Role.Silo));
        Assert.False(await SiloPortGreets("pki", Role.Client));
        Assert.False(await SiloPortGreets("foreign", Role.Silo));
        Assert.False(await SiloPortGreets("expired", Role.Silo));
    }

    private TlsOptions Showing(string folder) => new Credentials(
        new CertificateFiles(Shell["pki"], CertificateFiles.AuthorityName).Read(),
        CertificateFiles.Of(Shell[folder], Role.Client).ReadWithKey()).Toward(Role.Silo);

    private async Task<bool> GatewayAdmits(TlsOptions tls)
    {
        using PostgresStore store = await PostgresStore.OpenExisting(PostgresAddress.Parse(Shell.Store), TimeSpan.Zero, default);
        await using ServiceProvider services = new ServiceCollection().AddOrleansClient(client =>
        {
            client.UsePostgres(store).UseConnectionRetryFilter((_, _) => Task.FromResult(false));
            if (tls is not null)
                client.Configure<ClientConnectionOptions>(options => options.ConfigureConnection(link => link.UseClientTls(tls)));
        }).BuildServiceProvider();
        IHostedService client = (IHostedService)services.GetRequiredService<IClusterClient>();
        try
        {
            await client.StartAsync(default).WaitAsync(Shell.Deadline);
            await client.StopAsync(default);
            return true;
        }
        catch (OrleansException)
        {
            return false;
        }
    }

    /// <summary>A silo speaks first to a peer that it has admitted.</summary>
    private async Task<bool> SiloPortGreets(string folder, Role role)
    {
        using TcpClient socket = new();
        await socket.ConnectAsync(IPAddress.Loopback, First.Port);
        using X509Certificate2 own = CertificateFiles.Of(Shell[folder], role).ReadWithKey();
        using X509Certificate2 expected = CertificateFiles.Of(Shell["pki"], Role.Silo).Read();
        await using SslStream stream = new(socket.GetStream(), false, (_, shown, _, _) => expected.Equals(shown), (_, _, _, _, _) => own);
        try
        {
            await stream.AuthenticateAsClientAsync("catena");
            return await stream.ReadAsync(new byte[1]).AsTask().WaitAsync(Shell.Deadline) > 0;
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            return false;
        }
    }

    /// <summary>The folders <c>pki</c> and <c>expired</c> are from the cluster's authority, and <c>foreign</c> from another.</summary>
    public sealed class TwoSilos : IAsyncLifetime
    {
        internal TestCluster Cluster { get; private set; }

        public async Task InitializeAsync()
        {
            Cluster = await TestCluster.Start();
            Shell shell = Cluster.Shell;
            Authority.Issue(shell["expired"], 1, DateTimeOffset.UtcNow.AddDays(-10));
            Directory.CreateDirectory(shell["pki"]);
            File.Copy(shell["expired/ca.pem"], shell["pki/ca.pem"]);
            File.Copy(shell["expired/ca.key"], shell["pki/ca.key"]);
            Authority.Issue(shell["pki"], 5, DateTimeOffset.UtcNow);
            Authority.Issue(shell["foreign"], 5, DateTimeOffset.UtcNow);
            await Cluster.Add(2, "--threads 1 --certs pki");
        }

        public async Task DisposeAsync() => await Cluster.DisposeAsync();
    }
}
