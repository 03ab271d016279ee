using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Modeling.Tables;

/// <summary>Streams the records of a text through one buffer. A record is a line, or several where quotes hold line breaks.</summary>
/// <param name="name">What messages call the file.</param>
/// <param name="head">The start of the text, which has been read already.</param>
/// <param name="rest">The remainder; the caller disposes of it.</param>
/// <param name="separator">As for a <see cref="CellSplitter"/>.</param>
internal sealed class RecordReader(string name, string head, TextReader rest, char separator)
{
    public const int MaxLength = 10_000_000;

    private readonly CellSplitter splitter = new(separator);
    private char[] buffer = head.ToCharArray();
    private int start, length, next, end = head.Length;
    private long nextLine = 1;
    private bool isExhausted;

    /// <summary>The line on which the record starts, from 1.</summary>
    public long Line { get; private set; }

    /// <summary>The cells of the record.</summary>
    public int Count => splitter.Cells.Count;

    /// <inheritdoc cref="CellSplitter.Filled"/>
    public int Filled => splitter.Filled;

    /// <summary>Whether a line break follows the record.</summary>
    public bool IsEnded => next > start + length;

    /// <summary>The whole record, as the file has it.</summary>
    public ReadOnlySpan<char> Text => buffer.AsSpan(start, length);

    public ReadOnlySpan<char> this[int cell] => splitter.Cells[cell].In(Text);

    public bool IsQuoted(int cell) => splitter.Cells[cell].IsQuoted;

    public InputException Error(string message) => new(Invariant($"{Printable.Of(name)}:{Line}: {message}"));

    /// <exception cref="InputException">A quote is never closed, or the record is too long.</exception>
    public bool Next()
    {
        (start, Line) = (next, nextLine);
        while (true)
        {
            ReadOnlySpan<char> text = buffer.AsSpan(start, end - start);
            if (text.IsEmpty && isExhausted)
                return false;

            // A quote in a comment must not reach into the rows below it.
            bool mayBeComment = text is ['#', ..];
            length = splitter.Split(mayBeComment && text.IndexOfAny('\n', '\r') is >= 0 and var line ? text[..line] : text);

            // Two characters must follow, to tell CR from CRLF.
            if (!isExhausted && (length + 2 > text.Length || (splitter.RanOut && !mayBeComment)) && text.Length < MaxLength + 2)
            {
                Refill();
                continue;
            }

            if (splitter.UnclosedCell >= 0 && !mayBeComment)
                throw Error(Invariant($"the quote that opens column {splitter.UnclosedCell + 1} is never closed"));
            if (length > MaxLength)
                throw Error(Invariant($"the row is longer than the limit of {MaxLength:N0} characters"));
            next = start + length + (text[length..] is ['\r', '\n', ..] ? 2 : Math.Min(1, text.Length - length));
            nextLine += Text.ContainsAny('\n', '\r') ? 1 + Text.Count('\n') + Text.Count('\r') - Text.Count("\r\n") : 1;
            return true;
        }
    }

    private void Refill()
    {
        int kept = end - start, wanted = Math.Clamp(2 * kept, 64 * 1024, MaxLength + 2);
        char[] target = wanted > buffer.Length ? new char[wanted] : buffer;
        Array.Copy(buffer, start, target, 0, kept);
        (buffer, start) = (target, 0);
        end = kept + rest.ReadBlock(buffer.AsSpan(kept));
        isExhausted = end < buffer.Length;
    }
}
