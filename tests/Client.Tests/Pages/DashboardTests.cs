using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Catena.Client.Dashboard;
using Catena.Client.Tests.Library;
using Catena.Modeling.Text;

namespace Catena.Client.Tests.Pages;

public sealed class DashboardTests : ClientTest
{
    private const string Token = "sixteen:letters!";

    [Fact]
    public async Task ItShowsRunsAsTheyComeAndAnswersOnlyReadsFromThisMachine()
    {
        using DashboardServer server = new(Client, new IPEndPoint(IPAddress.Loopback, 0), new Gate(IPAddress.Loopback, null, null, null));
        using HttpClient browser = new(new HttpClientHandler { UseProxy = false }) { BaseAddress = new Uri(server.Address) };
        Assert.Contains("There are no runs", await browser.GetStringAsync("/"));
        Assert.False(Directory.Exists(StorePath));

        await Fit(Programs.Normal, Short with { Name = SampleRuns.Markup });
        string list = await browser.GetStringAsync("/"), link = $"/run?name={Uri.EscapeDataString(SampleRuns.Markup)}", page =
            await browser.GetStringAsync(link);
        Assert.Contains($"href=\"{link}\"", list);
        Assert.Contains("<figcaption>mu</figcaption>", page);
        Assert.Contains("R-hat so far", page);
        HttpResponseMessage missing = await browser.GetAsync("/run?name=%3Cimg%20src%3Dx%3E");
        Assert.Equal(HttpStatusCode.NotFound, missing.StatusCode);
        Assert.DoesNotContain("<img", list + page + await missing.Content.ReadAsStringAsync());

        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await browser.DeleteAsync(link)).StatusCode);
        foreach ((string host, HttpStatusCode status) in ((string, HttpStatusCode)[])
            [("localhost:9", HttpStatusCode.OK), ("[::1]", HttpStatusCode.OK), ("localhost.example", HttpStatusCode.Forbidden)])
        {
            browser.DefaultRequestHeaders.Host = host;
            Assert.Equal(status, (await browser.GetAsync("/")).StatusCode);
        }
    }

    [Fact]
    public async Task OtherAddressesNeedTlsAndATokenWhichThenGuardsEveryPage()
    {
        using ECDsa key = ECDsa.Create();
        using X509Certificate2 certificate =
            new CertificateRequest("CN=test", key, HashAlgorithmName.SHA256)
                .CreateSelfSigned(DateTimeOffset.Now.AddDays(-1), DateTimeOffset.Now.AddDays(1));
        (string pem, string keyFile) =
            (Folder.Write("tls.pem", certificate.ExportCertificatePem()), Folder.Write("tls.key", key.ExportPkcs8PrivateKeyPem()));
        Assert.Throws<InputException>(() => new Gate(IPAddress.Any, null, null, Token));
        Assert.Throws<InputException>(() => new Gate(IPAddress.IPv6Any, pem, keyFile, null));
        Assert.Throws<InputException>(() => new Gate(IPAddress.Any, pem, keyFile, "short"));
        Assert.Throws<InputException>(() => new Gate(IPAddress.Any, keyFile, pem, Token));

        using DashboardServer server = new(Client, new IPEndPoint(IPAddress.Loopback, 0), new Gate(IPAddress.Any, pem, keyFile, Token));
        using HttpClient browser = new(new HttpClientHandler
        {
            UseProxy = false,
            ServerCertificateCustomValidationCallback =
            (_, shown, _, _) => certificate.Equals(shown)
        });
        await Assert.ThrowsAsync<HttpRequestException>(() => browser.GetAsync(server.Address.Replace("https", "http")));
        string basic = Convert.ToBase64String(System.Text.Encoding.UTF8.GetBytes($"anyone:{Token}"));
        foreach ((string offered, bool passes) in ((string, bool)[])
            [("None", false), ($"Bearer {Token}x", false), ("Basic !!", false), ($"Bearer {Token}", true), ($"Basic {basic}", true)])
        {
            using HttpRequestMessage request = new(HttpMethod.Get, server.Address);
            request.Headers.TryAddWithoutValidation("Authorization", offered);
            Assert.Equal(passes ? HttpStatusCode.OK : HttpStatusCode.Unauthorized, (await browser.SendAsync(request)).StatusCode);
        }
    }
}
