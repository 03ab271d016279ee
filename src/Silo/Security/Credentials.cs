using System.Globalization;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Catena.Modeling.Text;
using Orleans.Connections.Security;

namespace Catena.Silo.Security;

/// <summary>
/// A silo's or a client's own certificate, and the one authority that it trusts. Peers are known by role and not by name, so that one
/// certificate serves every silo whatever its address.
/// </summary>
internal sealed class Credentials(X509Certificate2 authority, X509Certificate2 own)
{
    public const string Renewal = "Run 'catena certs' again on the folder that has the authority's key, and copy the new files here";

    public DateTimeOffset Expires => own.NotAfter;

    /// <exception cref="InputException">The files cannot be read, or peers would refuse the certificate.</exception>
    public static Credentials Load(string folder, Role role)
    {
        CertificateFiles files = CertificateFiles.Of(folder, role);
        X509Certificate2 authority = new CertificateFiles(folder, CertificateFiles.AuthorityName).Read(), own = files.ReadWithKey();
        Credentials credentials = new(authority, own);
        return credentials.FaultOf(own, role) is { } fault
            ? throw new InputException($"{files.Certificate} {fault}. {Renewal}")
            : credentials;
    }

    /// <summary>The extended key usage that marks a role: TLS server for a silo, TLS client for a client.</summary>
    public static Oid UsageOf(Role role) => new(role == Role.Silo ? "1.3.6.1.5.5.7.3.1" : "1.3.6.1.5.5.7.3.2");

    public static string Date(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-dd HH:mm 'UTC'", CultureInfo.InvariantCulture);

    /// <summary>For connections with peers in the given role, in either direction.</summary>
    /// <param name="peer">What the other end must be.</param>
    /// <param name="refused">Told what is wrong with a certificate that is refused.</param>
    public TlsOptions Toward(Role peer, Action<string>? refused = null) => new()
    {
        LocalCertificate = own,
        RemoteCertificateMode = RemoteCertificateMode.RequireCertificate,
        ClientCertificateMode = RemoteCertificateMode.RequireCertificate,
        RemoteCertificateValidation = (certificate, _, _) => Accepts(certificate, peer, refused),
        OnAuthenticateAsClient = (_, options) => Prepare((SslClientAuthenticationOptions)options.SslClientAuthenticationOptions),
        OnAuthenticateAsServer = (_, options) =>
        {
            var server = (SslServerAuthenticationOptions)options.SslServerAuthenticationOptions;
            (server.CertificateChainPolicy, server.AllowTlsResume) = (Policy(), false);
        },
    };

    /// <summary>Shakes hands with a silo, and says what is wrong with its certificate, if anything.</summary>
    public async Task<string?> Greet(Stream silo, CancellationToken cancellation)
    {
        string? fault = null;
        SslClientAuthenticationOptions options = new() { ClientCertificates = [own] };
        Prepare(options);
        await using SslStream stream = new(
            silo, false, (_, certificate, _, _) => certificate is X509Certificate2 shown && Accepts(shown, Role.Silo, why => fault = why));
        try
        {
            await stream.AuthenticateAsClientAsync(options, cancellation);
        }
        catch (System.Security.Authentication.AuthenticationException) when (fault is not null)
        {
            // The fault says more than the exception does.
        }

        return fault;
    }

    private bool Accepts(X509Certificate2 certificate, Role role, Action<string>? refused)
    {
        if (FaultOf(certificate, role) is not { } fault)
            return true;
        refused?.Invoke(fault);
        return false;
    }

    private string? FaultOf(X509Certificate2 certificate, Role role)
    {
        using X509Chain chain = new() { ChainPolicy = Policy() };
        chain.ChainPolicy.ApplicationPolicy.Add(UsageOf(role));
        if (chain.Build(certificate))
            return null;

        return chain.ChainStatus.Aggregate(X509ChainStatusFlags.NoError, (all, one) => all | one.Status) switch
        {
            var flags when (flags & ~(X509ChainStatusFlags.NotTimeValid | X509ChainStatusFlags.NotValidForUsage)) != 0 =>
                $"was issued by another authority than the one in {CertificateFiles.AuthorityName}.pem",
            X509ChainStatusFlags.NotValidForUsage => $"is not a {(role == Role.Silo ? "silo" : "client")}'s certificate",
            _ when certificate.NotBefore > DateTime.Now => $"is not valid until {Date(certificate.NotBefore)}, so a clock may be wrong",
            _ => $"expired on {Date(certificate.NotAfter)}",
        };
    }

    private void Prepare(SslClientAuthenticationOptions options) =>
        (options.TargetHost, options.CertificateChainPolicy, options.AllowTlsResume) = ("catena", Policy(), false);

    /// <summary>The system's authorities count for nothing, and no address that a stranger's certificate names is fetched.</summary>
    private X509ChainPolicy Policy() => new()
    {
        TrustMode = X509ChainTrustMode.CustomRootTrust,
        CustomTrustStore = { authority },
        RevocationMode = X509RevocationMode.NoCheck,
        DisableCertificateDownloads = true,
    };
}
