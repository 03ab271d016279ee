using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Client.Formats;

/// <summary>How a table of numbers is laid out, as told by its first lines. It then reads the table's rows.</summary>
internal sealed class TableLayout
{
    /// <summary>How many lines may come before the first row of numbers, comments and blank lines aside.</summary>
    public const int MaxLeadingLines = 20;

    private readonly char separator;
    private readonly bool hasRowNames;

    // For each cell of a row, its place among the named columns, or -1.
    private readonly List<int> places = [];
    private readonly List<string> names = [];
    private readonly List<Range> cells = [];
    private char decimalMark;

    /// <param name="leading">The lines before the numbers: the header, and any title above it.</param>
    /// <param name="firstRow">The first line of numbers, if there is one.</param>
    public TableLayout(IReadOnlyList<Line> leading, Line? firstRow)
    {
        separator = FindSeparator(leading[^1].Text, firstRow?.Text.Trim() ?? "");
        Header = leading.MaxBy(line => Split(line).Count(cell => !line.Text.AsSpan(cell).IsEmpty))!;
        Range[] headings = [.. Split(Header)];

        // R's write.table gives the row names no heading at all; write.csv and pandas give them an empty one.
        if (firstRow is not null && Split(firstRow).Count == headings.Length + 1 && !firstRow.Text.AsSpan(cells[0]).ContainsAny('.', ','))
            places.Add(-1);
        var seen = new HashSet<string>();
        foreach (Range heading in headings)
        {
            string name = ColumnNames.FromStanCsv(Header.Text[heading].Replace("\"\"", "\"", StringComparison.Ordinal));
            if (ColumnNames.IsSamplerColumn(name))
                name = name.ToLowerInvariant();
            places.Add(name.Length == 0 ? -1 : names.Count);
            if (name.Length == 0)
                continue;
            if (!seen.Add(name))
                throw Header.Error(heading.Start.Value, $"two columns are named {Printable.Quote(name)}");
            names.Add(name);
        }

        hasRowNames = places is [-1, ..];
    }

    public Line Header { get; }

    public IReadOnlyList<string> Names => names;

    /// <summary>Whether a line is a row and not a title or header, whatever its separator: it is mostly numbers after a row name.</summary>
    public static bool LooksLikeRow(string line, bool isFirst)
    {
        string[] words =
            line.Split([',', ';', '|', '\t', ' ', '"'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        int numbers = words.Count(word => Cells.TryParse(word, out _));
        return numbers > 0 && !line.Contains('[', StringComparison.Ordinal)
            && (2 * numbers > words.Length || (!isFirst && 2 * numbers == words.Length && Cells.TryParse(words[^1], out _)));
    }

    /// <summary>The values of the named columns.</summary>
    public double[] ReadRow(Line line)
    {
        if (Split(line).Count < places.Count)
        {
            string cause = line.IsEnded ? "" : "; the file seems to be cut off, so remove its last line";
            string missing = names[places.Skip(cells.Count).First(place => place >= 0)];
            throw line.Error(line.Text.Length, $"the row ends without a value for {Printable.Quote(missing)}{cause}");
        }

        if (cells.Count > places.Count)
            throw line.Error(
                cells[places.Count].Start.Value, Invariant($"the row has {cells.Count} cells, but the header has {places.Count}"));

        double[] row = new double[names.Count];
        for (int i = hasRowNames ? 1 : 0; i < cells.Count; i++)
        {
            if (places[i] >= 0)
                row[places[i]] = ReadCell(line, cells[i], names[places[i]]);
            else if (!line.Text.AsSpan(cells[i]).IsEmpty)
                throw line.Error(cells[i].Start.Value, "this column has a value, but no name in the header");
        }

        return row;
    }

    /// <summary>A comma is tried last, since it may be a decimal mark; for the same reason it must be in the header to count.</summary>
    private static char FindSeparator(string header, string row)
    {
        static bool Has(string line, char separator) => Cells.IndexOfSeparator(line, separator) >= 0;
        bool commas = Has(header, ',');
        foreach (char separator in ";|\t")
        {
            if (Has(row.Length > 0 ? row : header, separator) && (!commas || Has(header, separator))
                && !row.Contains($",{separator}", StringComparison.Ordinal))
            {
                return separator;
            }
        }

        return commas ? ',' : Has(row, Cells.Blanks) ? Cells.Blanks : Cells.NoSeparator;
    }

    private List<Range> Split(Line line)
    {
        Cells.Split(line.Text, separator, cells);
        return cells;
    }

    private double ReadCell(Line line, Range cell, string name)
    {
        ReadOnlySpan<char> text = line.Text.AsSpan(cell);
        if (!Cells.TryParse(text, out double value))
        {
            string found = text.IsEmpty ? "an empty cell" : Printable.Quote(text);
            throw line.Error(cell.Start.Value, $"expected a number for {Printable.Quote(name)}, but found {found}; "
                + "correct the cell, or remove the column if it holds no draws");
        }

        // With both marks in one file, one of them groups thousands, and 1.234 could mean either.
        if (text.IndexOfAny('.', ',') is >= 0 and var at && text[at] != decimalMark)
        {
            if (decimalMark != default)
            {
                throw line.Error(cell.Start.Value, $"{Printable.Quote(text)} has '{text[at]}' where earlier numbers have '{decimalMark}'; "
                    + "save the file with one decimal mark and no thousands separator");
            }

            decimalMark = text[at];
        }

        return value;
    }
}
