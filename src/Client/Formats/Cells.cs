using System.Globalization;

namespace Catena.Client.Formats;

/// <summary>Cuts a line of a table into cells and reads their numbers.</summary>
internal static class Cells
{
    /// <summary>As a separator, stands for any run of blanks.</summary>
    public const char Blanks = ' ';

    /// <summary>The separator of a table with one column: no line holds it.</summary>
    public const char NoSeparator = '\n';

    /// <summary>
    /// Finds the cells, without their padding and quotes, and without empty ones at the end. A separator does not count within quotes,
    /// nor within brackets, as in an unquoted <c>a[1,2]</c>.
    /// </summary>
    public static void Split(ReadOnlySpan<char> line, char separator, List<Range> cells)
    {
        cells.Clear();
        bool plain = separator != Blanks && !line.ContainsAny('"', '[');
        for (int start = 0; start <= line.Length;)
        {
            int length = plain ? line[start..].IndexOf(separator) : IndexOfSeparator(line[start..], separator);
            int end = length < 0 ? line.Length : start + length;
            if (separator != Blanks || end > start)
                cells.Add(Unwrap(line, start, end));
            start = end + 1;
        }

        while (cells.Count > 0 && line[cells[^1]].IsEmpty)
            cells.RemoveAt(cells.Count - 1);
    }

    public static int IndexOfSeparator(ReadOnlySpan<char> text, char separator)
    {
        bool quoted = false, bracketed = false;
        for (int i = 0; i < text.Length; i++)
        {
            if (text[i] == '"')
                quoted = !quoted;
            else if (text[i] is '[' or ']' && !quoted)
                bracketed = text[i] == '[';
            else if (!quoted && !bracketed && (text[i] == separator || (separator == Blanks && text[i] == '\t')))
                return i;
        }

        return -1;
    }

    /// <summary>
    /// Reads a number with a decimal point or comma, or one of the words that Stan, R, Python and spreadsheets write for one.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> cell, out double value)
    {
        if (double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return true;
        string text = cell.ToString().Replace(',', '.').Replace('\u2212', '-').ToUpperInvariant();
        double? word = text switch
        {
            "INF" or "+INF" => double.PositiveInfinity,
            "-INF" => double.NegativeInfinity,
            "NA" => double.NaN,
            "TRUE" => 1,
            "FALSE" => 0,
            _ => null,
        };
        value = word.GetValueOrDefault();
        return word is not null || double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    private static Range Unwrap(ReadOnlySpan<char> line, int start, int end)
    {
        while (start < end && char.IsWhiteSpace(line[start]))
            start++;
        while (start < end && char.IsWhiteSpace(line[end - 1]))
            end--;
        if (end - start < 2 || line[start] != '"' || line[end - 1] != '"')
            return start..end;
        ReadOnlySpan<char> inner = line[(start + 1)..(end - 1)].TrimStart();
        start = end - 1 - inner.Length;
        return start..(start + inner.TrimEnd().Length);
    }
}
