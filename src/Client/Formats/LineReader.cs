using System.Text;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Client.Formats;

/// <summary>A line of a file, counted from 1. <paramref name="IsEnded"/> is false for a last line without a line break.</summary>
internal sealed record Line(string File, long Number, string Text, bool IsEnded)
{
    /// <summary>An error at a character of this line, counted from 0.</summary>
    public InputException Error(int at, string message) => new(Invariant($"{Printable.Of(File)}:{Number}:{at + 1}: {message}"));
}

internal static class LineReader
{
    /// <summary>Room for four million columns.</summary>
    public const int MaxLineLength = 100_000_000;

    /// <summary>
    /// Unlike <see cref="TextReader.ReadLine"/>, this bounds a line's length and tells whether the last one was finished.
    /// </summary>
    public static IEnumerable<Line> Read(string path)
    {
        using TextReader reader = TextFile.Open(path);
        var text = new StringBuilder();
        char[] buffer = new char[64 * 1024];
        long number = 1;
        bool afterReturn = false;
        while (reader.Read(buffer) is > 0 and var count)
        {
            for (int start = 0; start < count;)
            {
                int length = buffer.AsSpan(start, count - start).IndexOfAny('\r', '\n') is >= 0 and var found ? found : count - start;
                if (length > MaxLineLength - text.Length)
                    throw new Line(path, number, "", false)
                        .Error(0, Invariant($"the line is longer than the limit of {MaxLineLength:N0} characters"));
                text.Append(buffer, start, length);
                afterReturn &= length == 0;
                start += length;
                if (start == count)
                    break;
                char ending = buffer[start++];
                if (!(afterReturn && ending == '\n'))
                    yield return new Line(path, number++, Take(text), true);
                afterReturn = ending == '\r';
            }
        }

        if (text.Length > 0)
            yield return new Line(path, number, Take(text), false);
    }

    /// <summary>Drops a byte-order mark left by joining or re-saving files, and the Ctrl-Z with which DOS tools end one.</summary>
    private static string Take(StringBuilder text)
    {
        string line = text.ToString().Trim('\uFEFF', '\u001A');
        text.Clear();
        return line;
    }
}
