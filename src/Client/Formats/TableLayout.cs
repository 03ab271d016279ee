using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Client.Formats;

/// <summary>How a table of numbers is laid out, as told by its first lines. It then reads the table's rows.</summary>
internal sealed class TableLayout
{
    /// <summary>How many lines may come before the first row of numbers, comments and blank lines aside.</summary>
    public const int MaxLeadingLines = 20;

    /// <summary>The separator of a table with one column: no line holds it.</summary>
    private const char NoSeparator = '\n';

    private readonly CellSplitter splitter;
    private readonly DecimalMarks marks = new(trusted: default);
    private readonly bool hasRowNames;

    // For each cell of a row, its place among the named columns, or -1.
    private readonly List<int> places = [];
    private readonly List<string> names = [];

    /// <param name="leading">The lines before the numbers: the header, and any title above it.</param>
    /// <param name="firstRow">The first line of numbers, if there is one.</param>
    public TableLayout(IReadOnlyList<Line> leading, Line? firstRow)
    {
        splitter = new CellSplitter(FindSeparator(leading[^1].Text, firstRow?.Text.Trim() ?? ""), keepsBrackets: true);
        Header = leading.MaxBy(line => Split(line).Count(cell => cell.Length > 0))!;
        Cell[] headings = [.. Split(Header)];

        // R's write.table gives the row names no heading at all; write.csv and pandas give them an empty one.
        if (firstRow is not null && Split(firstRow) is var cells && cells.Count == headings.Length + 1
            && !cells[0].In(firstRow.Text).ContainsAny('.', ','))
        {
            places.Add(-1);
        }

        var seen = new HashSet<string>();
        foreach (Cell heading in headings)
        {
            string name = ColumnNames.FromStanCsv(heading.In(Header.Text).ToString());
            if (ColumnNames.IsSamplerColumn(name))
                name = name.ToLowerInvariant();
            places.Add(name.Length == 0 ? -1 : names.Count);
            if (name.Length == 0)
                continue;
            if (!seen.Add(name))
                throw Header.Error(heading.Start, $"two columns are named {Printable.Quote(name)}");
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
        int numbers = words.Count(word => Numerals.TryParse(word, out _));
        return numbers > 0 && !line.Contains('[', StringComparison.Ordinal)
            && (2 * numbers > words.Length || (!isFirst && 2 * numbers == words.Length && Numerals.TryParse(words[^1], out _)));
    }

    /// <summary>The values of the named columns.</summary>
    public double[] ReadRow(Line line)
    {
        List<Cell> cells = Split(line);
        if (cells.Count < places.Count)
        {
            string cause = line.IsEnded ? "" : "; the file seems to be cut off, so remove its last line";
            string missing = names[places.Skip(cells.Count).First(place => place >= 0)];
            throw line.Error(line.Text.Length, $"the row ends without a value for {Printable.Quote(missing)}{cause}");
        }

        if (cells.Count > places.Count)
            throw line.Error(
                cells[places.Count].Start, Invariant($"the row has {cells.Count} cells, but the header has {places.Count}"));

        double[] row = new double[names.Count];
        for (int i = hasRowNames ? 1 : 0; i < cells.Count; i++)
        {
            if (places[i] >= 0)
                row[places[i]] = ReadCell(line, cells[i], names[places[i]]);
            else if (cells[i].Length > 0)
                throw line.Error(cells[i].Start, "this column has a value, but no name in the header");
        }

        return row;
    }

    /// <summary>A comma is tried last, since it may be a decimal mark; for the same reason it must be in the header to count.</summary>
    private static char FindSeparator(string header, string row)
    {
        static bool Has(string line, char separator)
        {
            CellSplitter trial = new(separator, keepsBrackets: true);
            trial.Split(line);
            return trial.Cells.Count > 1;
        }

        bool commas = Has(header, ',');
        foreach (char separator in ";|\t")
        {
            if (Has(row.Length > 0 ? row : header, separator) && (!commas || Has(header, separator))
                && !row.Contains($",{separator}", StringComparison.Ordinal))
            {
                return separator;
            }
        }

        return commas ? ',' : Has(row, CellSplitter.Blanks) ? CellSplitter.Blanks : NoSeparator;
    }

    /// <summary>The cells of a line, without empty ones at its end.</summary>
    private List<Cell> Split(Line line)
    {
        splitter.Split(line.Text);
        splitter.Cells.RemoveRange(splitter.Filled, splitter.Cells.Count - splitter.Filled);
        return splitter.Cells;
    }

    private double ReadCell(Line line, Cell cell, string name)
    {
        ReadOnlySpan<char> text = cell.In(line.Text);
        if (!Numerals.TryParse(text, out double value, out char mark))
        {
            string found = text.IsEmpty ? "an empty cell" : Printable.Quote(text);
            throw line.Error(cell.Start, $"expected a number for {Printable.Quote(name)}, but found {found}; "
                + "correct the cell, or remove the column if it holds no draws");
        }

        // With both marks in one file, one of them groups thousands, and 1.234 could mean either.
        if (mark != default && !marks.Accept(text, mark))
        {
            throw line.Error(cell.Start, $"{Printable.Quote(text)} has '{mark}' where earlier numbers have '{(mark == '.' ? ',' : '.')}'; "
                + "save the file with one decimal mark and no thousands separator");
        }

        return value;
    }
}
