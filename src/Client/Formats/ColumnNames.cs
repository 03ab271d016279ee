namespace Catena.Client.Formats;

/// <summary>An element is <c>a[1,2]</c> to a user and <c>a.1.2</c> in Stan CSV; <c>t[1]:2[3].real</c> is <c>t.1:2.3.real</c>.</summary>
internal static class ColumnNames
{
    public static string ToStanCsv(string name) => name.Replace('[', '.').Replace(',', '.').Replace("]", "", StringComparison.Ordinal);

    /// <summary>Only trailing whole numbers are indices, so <c>Sepal.Length</c> stays as it is.</summary>
    public static string FromStanCsv(string name) => name.Length > 5 && name[^5..] is ".real" or ".imag"
        ? Members(name[..^5]) + name[^5..]
        : Members(name);

    /// <summary>Stan reserves names that end in two underscores for the sampler.</summary>
    public static bool IsSamplerColumn(string name) => name.EndsWith("__", StringComparison.Ordinal);

    private static string Members(string name) => string.Join(':', name.Split(':').Select(Indices));

    private static string Indices(string name)
    {
        string[] parts = name.Split('.');
        int first = parts.Length;
        while (first > 1 && parts[first - 1] is { Length: > 0 } part && part.All(char.IsAsciiDigit) && part[0] != '0')
            first--;
        return first == parts.Length || parts[0].Length == 0
            ? name
            : $"{string.Join('.', parts[..first])}[{string.Join(',', parts[first..])}]";
    }
}
