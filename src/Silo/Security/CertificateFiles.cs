using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Catena.Modeling.Text;

namespace Catena.Silo.Security;

/// <summary>What a certificate lets its holder be. A silo may also act as a client.</summary>
internal enum Role
{
    Silo,
    Client,
}

/// <summary>A certificate and its key in a folder. Every failure to read them is an <see cref="InputException"/>.</summary>
internal sealed record CertificateFiles(string Folder, string Name)
{
    public const string AuthorityName = "ca";

    private const int LongestFile = 1 << 20;

    public string Certificate => Path.Combine(Folder, $"{Name}.pem");

    public string Key => Path.Combine(Folder, $"{Name}.key");

    public static CertificateFiles Of(string folder, Role role) => new(folder, role == Role.Silo ? "silo" : "client");

    /// <summary>Windows does no TLS with a key that came straight from PEM.</summary>
    public static X509Certificate2 Paired(string certificate, string key)
    {
        using X509Certificate2 pair = X509Certificate2.CreateFromPem(certificate, key);
        return OperatingSystem.IsWindows() ? X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), null) : new(pair);
    }

    public X509Certificate2 Read()
    {
        try
        {
            return X509Certificate2.CreateFromPem(Text(Certificate));
        }
        catch (CryptographicException)
        {
            throw new InputException($"{Certificate} is not a certificate in PEM form; copy it again from where 'catena certs' wrote it");
        }
    }

    public X509Certificate2 ReadWithKey()
    {
        using X509Certificate2 bare = Read();
        try
        {
            return Paired(bare.ExportCertificatePem(), Text(Key));
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException($"{Key} is not the key of {Certificate}; copy both again from where 'catena certs' wrote them");
        }
    }

    private static string Text(string path)
    {
        try
        {
            return TextFile.Read(path, LongestFile).Text;
        }
        catch (InputException error)
        {
            throw new InputException($"{error.Message}. --certs names a folder of files made by 'catena certs'");
        }
    }
}
