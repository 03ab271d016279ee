using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Catena.Modeling.Text;

namespace Catena.Silo.Security;

/// <summary>What <see cref="Authority.Issue"/> did.</summary>
internal sealed record Issued(bool IsNewAuthority, DateTimeOffset Expires);

/// <summary>A cluster's own certificate authority, kept as PEM files in a folder.</summary>
internal static class Authority
{
    public const int UsualDays = 365, MostDays = 3650;

    /// <summary>Certificates are dated this far back, for machines whose clocks are behind.</summary>
    private static readonly TimeSpan Skew = TimeSpan.FromDays(1);

    /// <summary>Writes fresh silo and client certificates, from the folder's authority or, if it has none, a new one.</summary>
    /// <exception cref="InputException">The folder cannot be written, or its authority cannot be used.</exception>
    public static Issued Issue(string folder, int days, DateTimeOffset now)
    {
        if (days is < 1 or > MostDays)
            throw new InputException(FormattableString.Invariant($"--days must be from 1 to {MostDays}, not {days}"));

        CertificateFiles files = new(folder, CertificateFiles.AuthorityName);
        try
        {
            Directory.CreateDirectory(folder);
            bool isNew = !File.Exists(files.Certificate) && !File.Exists(files.Key);
            if (isNew)
                Create(files, now);
            else if (!File.Exists(files.Key))
                throw new InputException($"{files.Key} is missing. Name the folder that has the authority's key, or an empty one");

            using X509Certificate2 authority = files.ReadWithKey();
            DateTimeOffset last = authority.NotAfter, expires = now.AddDays(days) < last ? now.AddDays(days) : last;
            if (last <= now)
                throw new InputException($"the authority in {folder} has expired. Make a new one in an empty folder");
            foreach (Role role in Enum.GetValues<Role>())
                Sign(authority, role, CertificateFiles.Of(folder, role), now, expires);
            return new Issued(isNew, expires);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or CryptographicException)
        {
            throw new InputException($"cannot make certificates in {Printable.Quote(folder)}: {error.Message}");
        }
    }

    private static void Create(CertificateFiles files, DateTimeOffset now)
    {
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = Request($"Catena authority {RandomNumberGenerator.GetHexString(8)}", key);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        using X509Certificate2 certificate = request.CreateSelfSigned(now - Skew, now.AddDays(2 * MostDays));
        Save(files, certificate, key, overwrite: false);
    }

    private static void Sign(X509Certificate2 authority, Role role, CertificateFiles files, DateTimeOffset now, DateTimeOffset expires)
    {
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = Request($"Catena {files.Name}", key);
        OidCollection usages = [Credentials.UsageOf(Role.Client)];
        if (role == Role.Silo)
            usages.Add(Credentials.UsageOf(Role.Silo));
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity(critical: true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, critical: true));
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension(usages, critical: false));
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, false));
        DateTimeOffset first = authority.NotBefore, begins = now - Skew > first ? now - Skew : first;
        using X509Certificate2 certificate = request.Create(authority, begins, expires, RandomNumberGenerator.GetBytes(16));
        Save(files, certificate, key, overwrite: true);
    }

    private static CertificateRequest Request(string name, ECDsa key)
    {
        CertificateRequest request = new($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request;
    }

    /// <summary>Both files are whole before either takes its name, so a full disk leaves the old pair as it was.</summary>
    private static void Save(CertificateFiles files, X509Certificate2 certificate, ECDsa key, bool overwrite)
    {
        string draft = $".{Guid.NewGuid():N}.tmp";
        try
        {
            Write(files.Key + draft, key.ExportPkcs8PrivateKeyPem(), isSecret: true);
            Write(files.Certificate + draft, certificate.ExportCertificatePem(), isSecret: false);
            File.Move(files.Key + draft, files.Key, overwrite);
            File.Move(files.Certificate + draft, files.Certificate, overwrite);
        }
        finally
        {
            File.Delete(files.Key + draft);
            File.Delete(files.Certificate + draft);
        }
    }

    private static void Write(string path, string pem, bool isSecret)
    {
        FileStreamOptions options = new() { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (isSecret && !OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        using FileStream file = new(path, options);
        file.Write(Encoding.ASCII.GetBytes(pem + "\n"));
        file.Flush(flushToDisk: true);
    }
}
