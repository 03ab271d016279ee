using System.Buffers;
using System.Globalization;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Modeling.Tables;

/// <summary>
/// One reading of a text table's first lines: a separator, and a line as the header. <see cref="Find"/> tries them all. A wrong choice
/// cannot give wrong numbers quietly, because columns are asked for by name and every row must have the header's cells.
/// </summary>
internal sealed class TextLayout
{
    /// <summary>How many lines may come before the header, comments and blank lines aside.</summary>
    public const int MaxLeadingLines = 50;

    /// <summary>How many lines, comments and blank lines aside, are enough to judge by.</summary>
    public const int SampleLines = 2 * MaxLeadingLines;

    /// <summary>The first wins a tie. The comma is late because it may be a decimal mark.</summary>
    private const string Separators = "\t;,| ";

    private static readonly SearchValues<char> NumberCharacters = SearchValues.Create("0123456789.,;|+-eE \t\"");

    private readonly Record header;
    private readonly Record[] rows;

    private TextLayout(char separator, Record header, Record[] rows)
    {
        (Separator, this.header, this.rows) = (separator, header, rows);
        HasRowNames = rows.Any(row => row.Filled == header.Cells.Length + 1)
            && 2 * rows.Count(row => row.Cells.Length == header.Cells.Length + 1) > rows.Length
            && AreRowNames(rows, separator);
        Columns = HasRowNames ? ["", .. header.Cells] : header.Cells;
        LeastCells = header.Filled + (HasRowNames ? 1 : 0);
        MostCells = Math.Max(Columns.Length, rows.CountBy(row => row.Cells.Length).DefaultIfEmpty().MaxBy(count => count.Value).Key);
    }

    public char Separator { get; }

    public long HeaderLine => header.Line;

    /// <summary>The cells of the header line.</summary>
    public string[] Header => header.Cells;

    /// <summary>A row may have further cells only if they are empty.</summary>
    public string[] Columns { get; }

    /// <summary>The cells up to the last column that has a name.</summary>
    public int LeastCells { get; }

    /// <summary>Rows may all end in spare separators. One that has more than the others has had its cells shifted.</summary>
    public int MostCells { get; }

    /// <summary>Whether the rows of the sample start with a number.</summary>
    public bool StartsWithNumbers => rows.Length > 0 && rows.All(row => Numerals.TryParse(row.Cells[0], out _));

    /// <summary>
    /// The decimal mark that even <c>1.234</c> or <c>1,234</c> is taken to have, or zero. Columns that are not bound count as evidence.
    /// </summary>
    public char TrustedMark => (Separator, Shows('.'), Shows(',')) switch
    {
        (',', _, _) or (_, true, false) or (not ';', false, false) => '.',
        (_, false, _) => ',',
        _ => default,
    };

    /// <summary>R's <c>write.table</c> gives the row names no heading at all.</summary>
    private bool HasRowNames { get; }

    /// <param name="name">What messages call the file.</param>
    /// <param name="sample">Whole lines from the start of the file.</param>
    /// <param name="wanted">Names that the header may have, in any case; they tell it from a title.</param>
    /// <exception cref="InputException">The sample shows no header, or can be read in two ways.</exception>
    public static TextLayout Find(string name, string sample, IReadOnlySet<string> wanted)
    {
        ReadOnlySpan<char> first = sample.AsSpan().TrimStart("\uFEFF\"");
        char? declared = first.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && first[4..] is [not ('\r' or '\n' or '"'), ..]
            ? first[4]
            : null;
        InputException? fault = null;
        List<TextLayout> readings = [];
        foreach (char separator in declared?.ToString() ?? Separators)
            readings.AddRange(Readings(separator, Split(name, sample, separator, declared is null ? 1 : 2, ref fault)));

        TextLayout best = readings.MaxBy(reading => reading.Merit(wanted))
            ?? throw fault ?? new InputException($"{Printable.Of(name)}: the file holds no table");
        string place = Invariant($"{Printable.Of(name)}:{best.HeaderLine}");
        if (best.header.Names == 0 && !best.header.Cells.Any(wanted.Contains))
            throw new InputException($"{place}: the table starts with numbers; it needs a header line that names its columns");
        if (best.Columns.Length == 1 && best.rows.Length > 2
            && best.rows.Index().All(row => row.Item.Cells[0].StartsWith(Invariant($"{row.Index + 1},"), StringComparison.Ordinal)))
        {
            throw new InputException($"{place}: the commas below could be decimal marks, or follow row numbers; "
                + "use decimal points, or give the row numbers a heading");
        }

        return best;
    }

    public IEnumerable<string> Warnings(string name)
    {
        string place = Invariant($"{Printable.Of(name)}:{HeaderLine}");
        if (HasRowNames && !rows[0].StartsQuoted)
            yield return $"{place}: the rows have one more cell than the header, so the first is taken as the row's name";
        if (header.Names == 0)
            yield return $"{place}: this line holds only numbers, but is taken as the header";
    }

    private static List<Record> Split(string name, string sample, char separator, int firstLine, ref InputException? fault)
    {
        RecordReader reader = new(name, sample, TextReader.Null, separator);
        List<Record> records = [];
        try
        {
            for (int lines = 0; lines < SampleLines && reader.Next();)
            {
                if (reader.Filled == 0 || reader.Line < firstLine)
                    continue;
                string[] cells = new string[reader.Count];
                for (int cell = 0; cell < cells.Length; cell++)
                    cells[cell] = reader[cell].ToString();
                records.Add(new Record(reader.Line, cells, reader.IsQuoted(0)));
                lines += records[^1].IsComment ? 0 : 1;
            }
        }
        catch (InputException error)
        {
            // The separator may be wrong, or the sample may end within quotes. A real fault is met again when the rows are read.
            fault ??= error;
        }

        return records;
    }

    private static IEnumerable<TextLayout> Readings(char separator, List<Record> records)
    {
        Record[] lines = [.. records.Where(record => !record.IsComment)];
        for (int line = 0; line < Math.Min(lines.Length, MaxLeadingLines + 1); line++)
        {
            // A header that comes again must not make a title of the rows above it.
            if (line == 0 || (lines[line].Names > 0 && !lines.Take(line).Any(above => above.Cells.SequenceEqual(lines[line].Cells))))
                yield return new TextLayout(separator, lines[line], lines[(line + 1)..]);
        }

        // NumPy writes the header as a comment, and a first column may be called '#'.
        if (records.TakeWhile(record => record.IsComment).LastOrDefault() is { } comment && lines.Length > 0)
        {
            string first = comment.Cells[0].TrimStart('#').TrimStart();
            if (first.Length > 0 || separator == CellSplitter.Blanks)
                yield return WithHeader(first.Length > 0 ? [first, .. comment.Cells[1..]] : comment.Cells[1..]);
            yield return WithHeader(comment.Cells);

            TextLayout WithHeader(string[] cells) => new(separator, new Record(comment.Line, cells, false) { IsComment = true }, lines);
        }
    }

    /// <summary>Row names differ. An unquoted number before a comma may be half a decimal, so such names must count the rows.</summary>
    private static bool AreRowNames(Record[] rows, char separator) =>
        rows.DistinctBy(row => row.Cells[0]).Count() == rows.Length
        && rows.Index().All(row => row.Item.StartsQuoted || !Numerals.TryParse(row.Item.Cells[0], out _)
            || (int.TryParse(row.Item.Cells[0], NumberStyles.None, CultureInfo.InvariantCulture, out int number)
                && (separator != ',' || (number == row.Index + 1 && rows.Length > 2))));

    /// <summary>Greater is better, and earlier members count first.</summary>
    private (bool, int, bool, int, bool, bool, bool, bool, long) Merit(IReadOnlySet<string> wanted)
    {
        int matches = header.Cells.Where(wanted.Contains).Distinct(StringComparer.OrdinalIgnoreCase).Count();
        bool fits = 2 * rows.Count(Fits) > rows.Length;
        bool startsRows = rows is [{ HasNumber: true } first, ..] && Fits(first);
        return (fits && matches > 0, matches, fits, Math.Min(header.Names, 2), startsRows, Separator != CellSplitter.Blanks,
            header.Filled > 1, !header.IsComment, -HeaderLine);

        bool Fits(Record row) => row.Cells.Length >= LeastCells && row.Filled <= Columns.Length;
    }

    private bool Shows(char mark) => rows.SelectMany(row => row.Cells).Any(
        cell => Numerals.TryParse(cell, out _, out char found) && found == mark && !DecimalMarks.CouldGroup(cell, mark));

    private sealed record Record(long Line, string[] Cells, bool StartsQuoted)
    {
        public int Filled { get; } = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

        public bool HasNumber { get; } = Cells.Any(cell => Numerals.TryParse(cell, out _));

        /// <summary>How many cells could not be numbers under any separator.</summary>
        public int Names { get; } =
            Cells.Count(cell => cell.AsSpan().ContainsAnyExcept(NumberCharacters) ? !Numerals.TryParse(cell, out _) : cell is "e" or "E");

        public bool IsComment { get; init; } = Cells is [['#', ..], ..];
    }
}
