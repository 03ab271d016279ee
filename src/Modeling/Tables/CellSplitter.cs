namespace Catena.Modeling.Tables;

/// <summary>Where a cell's content lies in its record, without padding and quotes.</summary>
internal readonly record struct Cell(int Start, int Length, bool IsQuoted)
{
    /// <summary>The content, with each escaped quote made single.</summary>
    public ReadOnlySpan<char> In(ReadOnlySpan<char> record)
    {
        ReadOnlySpan<char> text = record.Slice(Start, Length);
        return IsQuoted && text.Contains('"')
            ? text.ToString().Replace(text.Contains("\"\"", StringComparison.Ordinal) ? "\"\"" : "\\\"", "\"", StringComparison.Ordinal)
            : text;
    }
}

/// <summary>
/// Cuts a record into cells. Quoting is that of RFC 4180, or with backslashes as R's <c>write.table</c> has it. A quote that does not
/// start its cell, as in <c>5" nail</c>, is an ordinary character.
/// </summary>
/// <param name="separator">A character, or <see cref="Blanks"/>.</param>
/// <param name="keepsBrackets">Whether a separator within brackets belongs to the cell, as in an unquoted <c>a[1,2]</c>.</param>
internal sealed class CellSplitter(char separator, bool keepsBrackets = false)
{
    /// <summary>As a separator, stands for any run of spaces and tabs.</summary>
    public const char Blanks = ' ';

    // Kept between cells, so that a wide line is searched once.
    private int lineEnd;

    /// <summary>The cells of the last record.</summary>
    public List<Cell> Cells { get; } = [];

    /// <summary>How many cells there are up to the last that holds something.</summary>
    public int Filled
    {
        get
        {
            int count = Cells.Count;
            while (count > 0 && Cells[count - 1].Length == 0)
                count--;
            return count;
        }
    }

    /// <summary>The first cell, from 0, whose opening quote is never closed; otherwise -1.</summary>
    public int UnclosedCell { get; private set; }

    /// <summary>Whether the text ended within quotes, so that more of it could change the cells.</summary>
    public bool RanOut { get; private set; }

    /// <summary>Splits the record that starts the text, and returns its length: up to a line break outside quotes, or the end.</summary>
    public int Split(ReadOnlySpan<char> text)
    {
        Cells.Clear();
        (UnclosedCell, RanOut, lineEnd) = (-1, false, -1);
        for (int at = 0; ; at++)
        {
            at = SkipPadding(text, at);
            if (separator == Blanks && IsLineEnd(text, at))
                return at;
            at = at < text.Length && text[at] == '"' ? TakeQuoted(text, at) : TakePlain(text, at, at);
            if (IsLineEnd(text, at))
                return at;
        }
    }

    /// <summary>Joined files have byte-order marks within them, DOS tools end with Ctrl-Z, and fixed-width exports pad with NUL.</summary>
    private static bool IsPadding(char character) =>
        character is <= ' ' or >= '\u0085' && (char.IsWhiteSpace(character) || character is '\uFEFF' or '\u200B' or '\u001A' or '\0');

    private static bool IsLineEnd(ReadOnlySpan<char> text, int at) => at == text.Length || text[at] is '\n' or '\r';

    /// <summary>The first quote from <paramref name="at"/> on that is not escaped, or -1.</summary>
    private static int LoneQuote(ReadOnlySpan<char> text, int at, char escape)
    {
        while (at < text.Length && text[at..].IndexOfAny('"', escape) is >= 0 and var found)
        {
            at += found;
            bool escapes = text[at] == escape && text[(at + 1)..] is ['"', ..];
            if (!escapes && text[at] == '"')
                return at;
            at += escapes ? 2 : 1;
        }

        return -1;
    }

    private int SkipPadding(ReadOnlySpan<char> text, int at)
    {
        while (!IsLineEnd(text, at) && IsPadding(text[at]) && (text[at] != separator || separator == Blanks))
            at++;
        return at;
    }

    private int TakePlain(ReadOnlySpan<char> text, int start, int from)
    {
        int end = EndOfPlain(text, from);
        while (keepsBrackets && text[from..end].LastIndexOf('[') > text[from..end].LastIndexOf(']'))
        {
            from = text[end..].IndexOfAny(']', '\n', '\r') is >= 0 and var length ? end + length : text.Length;
            end = EndOfPlain(text, from);
        }

        Add(text, start, end, isQuoted: false);
        return end;
    }

    private int EndOfPlain(ReadOnlySpan<char> text, int from)
    {
        int length = separator == Blanks ? text[from..].IndexOfAny(" \t\n\r") : text[from..].IndexOfAny(separator, '\n', '\r');
        return length < 0 ? text.Length : from + length;
    }

    private int TakeQuoted(ReadOnlySpan<char> text, int start)
    {
        int close = LoneQuote(text, start + 1, '"');
        if (TryClose(text, start, close) is { } end)
            return end;
        RanOut |= close < 0;
        if (lineEnd < start)
            lineEnd = text[start..].IndexOfAny('\n', '\r') is >= 0 and var length ? start + length : text.Length;
        ReadOnlySpan<char> line = text[..lineEnd];
        if (TryClose(line, start, LoneQuote(line, start + 1, '\\')) is { } escapedEnd)
            return escapedEnd;

        // Text may follow the quotes, as in '"Big" Ben', but not on a later line: a stray quote would then swallow rows.
        if (close >= 0 && close < line.Length)
            return TakePlain(text, start, close);
        UnclosedCell = UnclosedCell < 0 ? Cells.Count : UnclosedCell;
        return TakePlain(text, start, start);
    }

    /// <summary>Takes a cell whose quotes are followed by its end, and returns that end.</summary>
    private int? TryClose(ReadOnlySpan<char> text, int open, int close)
    {
        if (close < 0)
            return null;
        int end = separator == Blanks ? close + 1 : SkipPadding(text, close + 1);
        if (!(IsLineEnd(text, end) || text[end] == separator || (separator == Blanks && IsPadding(text[end]))))
            return null;
        int start = open + 1;
        while (start < close && IsPadding(text[start]))
            start++;
        Add(text, start, close, isQuoted: true);
        return end;
    }

    private void Add(ReadOnlySpan<char> text, int start, int end, bool isQuoted)
    {
        while (end > start && IsPadding(text[end - 1]))
            end--;
        Cells.Add(new Cell(start, end - start, isQuoted));
    }
}
