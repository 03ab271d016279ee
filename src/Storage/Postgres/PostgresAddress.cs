using System.Globalization;
using System.Text;

namespace Catena.Storage.Postgres;

/// <summary>A database's URL, by libpq's rules. Nothing here loads Npgsql, since every command passes through it.</summary>
internal sealed class PostgresAddress
{
    private const string Shape = "postgresql://user:password@host:5432/database";
    private const string Escapes = "in a user name or password write @ as %40, / as %2F, ? as %3F, & as %26 and % as %25";

    /// <summary>The parameters, each with the words that it may be; none for any text.</summary>
    private static readonly Dictionary<string, string[]> Known = new()
    {
        ["host"] = [],
        ["port"] = [],
        ["dbname"] = [],
        ["user"] = [],
        ["password"] = [],
        ["passfile"] = [],
        ["options"] = [],
        ["application_name"] = [],
        ["connect_timeout"] = [],
        ["sslrootcert"] = [],
        ["sslcert"] = [],
        ["sslkey"] = [],
        ["sslpassword"] = [],
        ["sslmode"] = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"],
        ["gssencmode"] = ["disable", "prefer", "require"],
        ["channel_binding"] = ["disable", "prefer", "require"],
        ["target_session_attrs"] = ["any", "read-write", "read-only", "primary", "standby", "prefer-standby"],
    };

    private static readonly Dictionary<string, string> Variables = new()
    {
        ["host"] = "PGHOST",
        ["port"] = "PGPORT",
        ["dbname"] = "PGDATABASE",
        ["options"] = "PGOPTIONS",
        ["sslmode"] = "PGSSLMODE",
        ["sslrootcert"] = "PGSSLROOTCERT",
    };

    private readonly Dictionary<string, string> parameters;

    private PostgresAddress(string name, Dictionary<string, string> parameters)
    {
        Name = name;
        this.parameters = parameters;
        foreach ((string key, string[] words) in Known)
        {
            if (words.Length > 0 && this[key] is { } word && !words.Contains(word))
                throw Bad($"{key} must be one of {string.Join(", ", words)}");
        }

        string[] hosts = (this["host"] ?? "").Split(','), ports = (this["port"] ?? "").Split(',');
        if (ports.Length != 1 && ports.Length != hosts.Length)
            throw Bad("give one port, or one for each host");
        Hosts = [.. hosts.Select((host, i) => (host == "" ? DefaultHost() : host, Port(ports[ports.Length == 1 ? 0 : i])))];
        if (this["connect_timeout"] is { } seconds)
            ConnectSeconds = Number(seconds, 0, 1000) ?? throw Bad("connect_timeout must be a number of seconds, up to 1000");
    }

    /// <summary>The URL without any password.</summary>
    public string Name { get; }

    /// <summary>In the order in which they are tried. A host that is a path is the folder of a Unix socket.</summary>
    public IReadOnlyList<(string Host, int Port)> Hosts { get; }

    /// <summary>Zero unless the URL says.</summary>
    public int ConnectSeconds { get; }

    /// <summary>A parameter by libpq's name for it, from whichever part of the URL gave it or from the environment.</summary>
    public string? this[string key] =>
        parameters.GetValueOrDefault(key)
        ?? (Variables.TryGetValue(key, out string? name) && Environment.GetEnvironmentVariable(name) is { Length: > 0 } set ? set : null);

    public static bool IsUrl(string store) => store.Contains("://", StringComparison.Ordinal);

    /// <summary>Removes the passwords from all URLs in the text, well-formed or not.</summary>
    public static string Redact(string text) => UrlPasswords.Remove(text, Known.ContainsKey);

    /// <exception cref="StoreException">It is no such URL. The message quotes nothing that could be part of a password.</exception>
    public static PostgresAddress Parse(string url)
    {
        (string scheme, string? rest) = Cut(url.Trim(), "://");
        if (rest is null || scheme.ToUpperInvariant() is not ("POSTGRESQL" or "POSTGRES"))
            throw new StoreException($"a store is a folder, or a URL such as {Shape}", isRefusal: true);

        Dictionary<string, string> parameters = [];
        StringBuilder name = new($"{scheme}://");
        int at = rest.AsSpan().IndexOfAny('@', '/');
        if (at >= 0 && rest[at] == '@')
        {
            (string user, string? password) = Cut(rest[..at], ":");
            if (user.Contains('?'))
                throw Bad(Escapes);
            Set("user", user);
            Set("password", password);
            name.Append(user).Append(user == "" ? "" : "@");
            rest = rest[(at + 1)..];
        }

        (string place, string? query) = Cut(rest, "?");
        if (place.Contains('@'))
            throw Bad(Escapes);
        (string authority, string? database) = Cut(place, "/");
        (string Host, string Port)[] hosts = [.. authority.Split(',').Select(SplitHost)];
        Set("host", string.Join(',', hosts.Select(host => host.Host)));
        Set("port", string.Join(',', hosts.Select(host => host.Port)));
        Set("dbname", database);
        name.Append(place);

        char separator = '?';
        foreach (string pair in (query ?? "").Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            (string key, string? value) = Cut(pair, "=");
            key = Decode(key);
            if (value is null)
                throw Bad($"a parameter has no value; {Escapes}");
            if ((key, value) is ("ssl", "true"))
                (key, value) = ("sslmode", "require");
            if (!Known.ContainsKey(key))
            {
                string which = Redact(url).Contains(pair, StringComparison.Ordinal) ? $"the parameter {key}" : "a parameter";
                throw Bad($"{which} is not one of {string.Join(", ", Known.Keys)}");
            }

            Set(key, value);
            if (!UrlPasswords.IsSecret(key))
            {
                name.Append(separator).Append(pair.Replace("@", "%40", StringComparison.Ordinal));
                separator = '&';
            }
        }

        return new PostgresAddress(name.ToString(), parameters);

        void Set(string key, string? value)
        {
            if (!string.IsNullOrEmpty(value))
                parameters[key] = Decode(value);
        }
    }

    public override string ToString() => Name;

    private static string DefaultHost() => Directory.Exists("/var/run/postgresql") ? "/var/run/postgresql" : "localhost";

    private static (string Host, string Port) SplitHost(string text)
    {
        if (!text.StartsWith('['))
        {
            (string host, string? port) = Cut(text, ":");
            return (host, port ?? "");
        }

        return Cut(text[1..], "]") is ({ Length: > 0 } address, ("" or [':', ..]) and string after)
            ? (address, after == "" ? "" : after[1..])
            : throw Bad("an IPv6 address is written as [::1] or [::1]:5432");
    }

    private static int Port(string text) =>
        text == "" ? 5432 : Number(text, 1, ushort.MaxValue) ?? throw Bad($"a port is a number from 1 to 65535; {Escapes}");

    private static int? Number(string text, int least, int most) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int n) && n >= least && n <= most ? n : null;

    private static string Decode(string text)
    {
        for (int i = text.IndexOf('%'); i >= 0; i = text.IndexOf('%', i + 1))
        {
            if (!Uri.IsHexEncoding(text, i))
                throw Bad(Escapes);
        }

        string decoded = Uri.UnescapeDataString(text);
        return decoded.Contains('\0') ? throw Bad("it holds a zero byte") : decoded;
    }

    private static (string Before, string? After) Cut(string text, string mark) =>
        text.IndexOf(mark, StringComparison.Ordinal) is >= 0 and int at ? (text[..at], text[(at + mark.Length)..]) : (text, null);

    private static StoreException Bad(string why) => new($"the store's URL is not valid: {why}", isRefusal: true);
}
