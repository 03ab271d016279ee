using System.Globalization;
using System.Text;

namespace Catena.Modeling.Text;

/// <summary>A stretch of a file, in characters.</summary>
internal readonly record struct SourceSpan(SourceText Source, int Start, int Length)
{
    /// <summary>The most characters of a line that a message shows; data files are often one enormous line.</summary>
    private const int Window = 120;

    private const string OriginMark = "\n//#line ";

    public int End => Start + Length;

    /// <summary>The line of the first character, from 1.</summary>
    public int Line => Place.Line;

    private int LineStart => Source.Text.AsSpan(0, Start).LastIndexOf('\n') + 1;

    private (string File, int Line) Place
    {
        get
        {
            ReadOnlySpan<char> before = Source.Text.AsSpan(0, Start);
            if (before.LastIndexOf(OriginMark) is >= 0 and var mark && before[(mark + OriginMark.Length)..] is var rest
                && rest.IndexOf('\n') is >= 0 and var end && rest[..end].IndexOf(' ') is >= 0 and var space
                && int.TryParse(rest[..space], NumberStyles.None, CultureInfo.InvariantCulture, out int first))
                return (rest[(space + 1)..end].ToString(), first + rest.Count('\n') - 1);
            return (Source.Name, before.Count('\n') + 1);
        }
    }

    /// <summary>A comment on a line of its own, after which places are counted from this line of this file.</summary>
    public static string Origin(string file, int line) =>
        string.Create(CultureInfo.InvariantCulture, $"{OriginMark}{line} {Printable.Of(file).ReplaceLineEndings(" ")}\n");

    /// <summary>From the start of this span to the end of <paramref name="last"/>.</summary>
    public SourceSpan Through(SourceSpan last) => this with { Length = last.End - Start };

    /// <summary>The message as a user sees it: file, line and column, then the offending line and a line of carets.</summary>
    public string Annotate(string message)
    {
        string text = Source.Text;
        int lineStart = LineStart;
        int lineEnd = text.IndexOf('\n', Start) is >= 0 and var end ? end : text.Length;
        int from = lineEnd - lineStart <= Window ? lineStart : Math.Clamp(Start - Window / 2, lineStart, lineEnd - Window);
        int to = Math.Min(lineEnd, from + Window);

        string before = (from > lineStart ? "..." : "") + Show(from, Start);
        string after = Show(Start, to) + (to < lineEnd ? "..." : "");
        string carets = new string(' ', Width(before)) + new string('^', Math.Max(1, Width(Show(Start, Math.Min(End, to)))));
        return $"{this}: {message}\n  {before}{after}\n  {carets}";
    }

    /// <summary><c>file:line:column</c>.</summary>
    public override string ToString() =>
        Source is null ? "" : string.Create(CultureInfo.InvariantCulture, $"{Printable.Of(Place.File)}:{Line}:{Start - LineStart + 1}");

    private static int Width(string text) => Ascii.IsValid(text) ? text.Length : new StringInfo(text).LengthInTextElements;

    private string Show(int from, int to) => Printable.Of(Source.Text[from..to].Replace("\t", "    ", StringComparison.Ordinal));
}
