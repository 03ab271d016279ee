namespace Catena.Client.Formats;

/// <summary>An element is <c>a[1,2]</c> to a user and <c>a.1.2</c> in Stan CSV; <c>t[1]:2[3].real</c> is <c>t.1:2.3.real</c>.</summary>
internal static class ColumnNames
{
    /// <summary>A Stan name needs no quotes, but one from an ABC table can be any text.</summary>
    public static string ToStanCsv(string name)
    {
        string cell = name.Replace('[', '.').Replace(',', '.').Replace("]", "", StringComparison.Ordinal);
        return IsFormula(cell) || cell.AsSpan().ContainsAny("\";\t\r\n") ? Quoted(cell) : cell;
    }

    /// <summary>A spreadsheet would run a cell that starts like a formula, so such a name gets the apostrophe that marks text.</summary>
    public static string Quoted(string text) =>
        $"\"{(IsFormula(text) ? "'" : "")}{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    /// <summary>Only trailing whole numbers are indices, so <c>Sepal.Length</c> stays as it is.</summary>
    public static string FromStanCsv(string name) => name.Length > 5 && name[^5..] is ".real" or ".imag"
        ? Members(name[..^5]) + name[^5..]
        : Members(name);

    /// <summary>Stan reserves names that end in two underscores for the sampler.</summary>
    public static bool IsSamplerColumn(string name) => name.EndsWith("__", StringComparison.Ordinal);

    private static bool IsFormula(string text) => text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..];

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
