using System.Buffers.Text;
using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Catena.Modeling.Text;
using Catena.Silo.Hosting;
using static System.FormattableString;
using WebRequest = Catena.Silo.Hosting.WebRequest;

namespace Catena.Client.Dashboard;

/// <summary>Who may see the dashboard: anyone on this machine or, with TLS, anyone who has the token.</summary>
internal sealed class Gate
{
    public const string TokenVariable = "CATENA_DASHBOARD_TOKEN";

    private const string Challenge = "WWW-Authenticate: Basic realm=\"Catena\", charset=\"UTF-8\"\r\n";
    private const int LeastToken = 16, LongestFile = 1 << 20;

    private readonly byte[]? tokenHash;

    /// <exception cref="InputException">The files cannot be used, or the address needs more protection.</exception>
    public Gate(IPAddress address, string? certificateFile, string? keyFile, string? token)
    {
        if (certificateFile is null != keyFile is null)
            throw new InputException("--tls-cert and --tls-key go together");
        if (!IPAddress.IsLoopback(address) && (certificateFile is null || token is null))
        {
            throw new InputException($"other machines can reach {address}, so the dashboard needs --tls-cert and --tls-key there, "
                + $"and a token in {TokenVariable}");
        }

        if (token?.Length < LeastToken)
            throw new InputException(Invariant($"the token in {TokenVariable} must have at least {LeastToken} characters"));
        tokenHash = token is null ? null : SHA256.HashData(Encoding.UTF8.GetBytes(token));
        Certificate = certificateFile is null ? null : Load(certificateFile, keyFile!);
    }

    public SslStreamCertificateContext? Certificate { get; }

    /// <summary>Null if the request may pass.</summary>
    public WebAnswer? Refusal(WebRequest request)
    {
        if (tokenHash is not null)
        {
            byte[] offered = SHA256.HashData(Offered(request.Headers["Authorization"].FirstOrDefault() ?? ""));
            return CryptographicOperations.FixedTimeEquals(tokenHash, offered) ? null
                : new WebAnswer("401 Unauthorized", "give the token as the password, with any user name\n", Headers: Challenge);
        }

        // A page from elsewhere can point its own name at this machine, but it cannot make the browser send one of these.
        return Uri.TryCreate($"http://{request.Headers["Host"].FirstOrDefault()}/", UriKind.Absolute, out Uri? host) && host.IsLoopback
            ? null
            : new WebAnswer("403 Forbidden", $"without a token in {TokenVariable}, the dashboard answers only as localhost\n");
    }

    private static byte[] Offered(string authorization) =>
        authorization.Split(' ', 2, StringSplitOptions.TrimEntries) is not [var scheme, var value] ? []
        : scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) ? Encoding.UTF8.GetBytes(value)
        : Base64.IsValid(value) ? [.. Convert.FromBase64String(value).SkipWhile(each => each != ':').Skip(1)]
        : [];

    private static SslStreamCertificateContext Load(string certificateFile, string keyFile)
    {
        (string certificates, string key) = (TextFile.Read(certificateFile, LongestFile).Text, TextFile.Read(keyFile, LongestFile).Text);
        try
        {
            X509Certificate2Collection chain = [];
            chain.ImportFromPem(certificates);
            return SslStreamCertificateContext.Create(Silo.Security.CertificateFiles.Paired(certificates, key), chain, offline: true);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"{Printable.Of(certificateFile)} and {Printable.Of(keyFile)} are not a certificate and its unencrypted key, in PEM form");
        }
    }
}
