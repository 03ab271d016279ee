using System.Text;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Modeling.Tables;

/// <summary>A table in a text file, with any of the usual separators.</summary>
internal sealed class TextTable : Table
{
    private readonly OpenedFile file;
    private readonly TextLayout layout;
    private readonly RecordReader record;
    private readonly bool startsWithNumbers;
    private long blankLine, totalLine;
    private int totals, totalRow;

    private TextTable(OpenedFile file, string head, TextReader rest, TextLayout layout)
        : base(file.Name, layout.TrustedMark)
    {
        (this.file, this.layout, startsWithNumbers) = (file, layout, layout.StartsWithNumbers);
        record = new RecordReader(file.Name, head, rest, layout.Separator);
    }

    public override IReadOnlyList<string> Columns => layout.Columns;

    public override double Progress => file.Progress;

    public override IEnumerable<string> Warnings => layout.Warnings(Name);

    public override long Line => record.Line;

    /// <param name="file">Belongs to the table once this returns.</param>
    /// <param name="rest">The file's text after its head.</param>
    /// <param name="wanted">As for <see cref="TextLayout.Find"/>.</param>
    public static TextTable Open(OpenedFile file, TextReader rest, IReadOnlySet<string> wanted)
    {
        StringBuilder text = new(file.Head);
        char[] buffer = new char[OpenedFile.HeadLength];
        int count = file.Head.Length, lines = Breaks(file.Head);
        while (count == buffer.Length && lines < TextLayout.SampleLines && text.Length < RecordReader.MaxLength)
        {
            text.Append(buffer, 0, count = rest.ReadBlock(buffer));
            lines += Breaks(buffer.AsSpan(0, count));
        }

        string head = text.ToString();
        string sample = count == buffer.Length && head.AsSpan().LastIndexOfAny('\n', '\r') is >= 0 and var end ? head[..end] : head;
        return new TextTable(file, head, rest, TextLayout.Find(file.Name, sample, wanted));

        static int Breaks(ReadOnlySpan<char> text) => Math.Max(text.Count('\n'), text.Count('\r'));
    }

    public override ReadOnlySpan<char> Text(int column) => record[column];

    public override void Dispose() => file.Dispose();

    protected override bool Advance()
    {
        while (record.Next())
        {
            if (record.Line <= layout.HeaderLine)
                continue;
            int filled = record.Filled;
            bool fits = record.Count >= layout.LeastCells && record.Count <= layout.MostCells && filled <= layout.Columns.Length;
            if (filled == 0 && !(layout.Columns.Length == 1 && record.Count == 1 && record.IsQuoted(0)))
            {
                blankLine = blankLine == 0 && Row > 0 ? record.Line : blankLine;
                continue;
            }

            ReadOnlySpan<char> first = record[0];
            if (first is ['#', ..] && IsComment(first, fits))
                continue;
            if (first.SequenceEqual(layout.Header[0]) && RepeatsHeader(filled))
                throw new InputException($"{Locate(Row + 1, Line, -1)}: the header is repeated here; remove this line");
            if (!fits)
                throw Ragged(filled);
            if (blankLine > 0 && layout.Columns.Length == 1)
            {
                throw new InputException($"{Locate(Row + 1, blankLine, 0)}: in a table of one column, a blank line could be a missing "
                    + "value; remove the line or fill it in");
            }

            if (IsTotal(first))
                (totals, totalRow, totalLine) = (totals + 1, Row + 1, record.Line);
            return true;
        }

        return totals == 1 && totalRow == Row && Row > 1
            ? throw new InputException($"{Locate(Row, totalLine, -1)}: this last row seems to sum up the others; remove it, "
                + "or change its first cell if it is data")
            : false;
    }

    private static bool IsTotal(ReadOnlySpan<char> cell)
    {
        if (cell is not [>= 'A', _, _, ..])
            return false;
        foreach (string word in (ReadOnlySpan<string>)["total", "totals", "grand total", "sum", "mean", "average"])
        {
            if (cell.TrimEnd(':').Equals(word, StringComparison.OrdinalIgnoreCase))
                return true;
        }

        return false;
    }

    /// <summary>A row that has all its cells may start with a label such as <c>#12</c> or <c>#ff0000</c>, and must not vanish.</summary>
    private bool IsComment(ReadOnlySpan<char> first, bool fits) => !Numerals.IsSpreadsheetError(first)
        && (!fits || (!record.IsQuoted(0) && (startsWithNumbers || record.Text.TrimStart() is "#" or ['#', ' ' or '#', ..])));

    /// <summary>A lone cell may well be its column's name: 'treated' in a column of that name.</summary>
    private bool RepeatsHeader(int filled)
    {
        int same = 0;
        while (same < Math.Min(filled, layout.Header.Length) && record[same].SequenceEqual(layout.Header[same]))
            same++;
        return same == filled && filled > 1;
    }

    private InputException Ragged(int filled)
    {
        if (record.Count > layout.Columns.Length)
        {
            string hint = layout.Separator == ','
                ? "; a cell that holds a comma needs quotes, and a number should have none"
                : "; a cell that holds the separator needs quotes";
            return new InputException(Invariant(
                $"{Locate(Row + 1, Line, -1)}: the row has {record.Count} cells, but the header has {layout.Columns.Length}{hint}"));
        }

        string cause = filled == 1 && !Numerals.TryParse(record[0], out _) ? "; if the line is a note, remove it or start it with '#'"
            : record.IsEnded ? ""
            : "; the file seems to be cut off";
        return new InputException(Invariant(
            $"{Locate(Row + 1, Line, record.Count)}: the row ends after {record.Count} of its {layout.LeastCells} cells{cause}"));
    }
}
