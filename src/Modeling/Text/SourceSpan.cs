using System.Globalization;
using System.Text;

namespace Catena.Modeling.Text;

/// <summary>A stretch of a file, in characters.</summary>
internal readonly record struct SourceSpan(SourceText Source, int Start, int Length)
{
    /// <summary>The most characters of a line that a message shows; data files are often one enormous line.</summary>
    private const int Window = 120;

    public int End => Start + Length;

    /// <summary>The line of the first character, from 1.</summary>
    public int Line => Source.Text.AsSpan(0, Start).Count('\n') + 1;

    private int LineStart => Source.Text.AsSpan(0, Start).LastIndexOf('\n') + 1;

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
        Source is null ? "" : string.Create(CultureInfo.InvariantCulture, $"{Printable.Of(Source.Name)}:{Line}:{Start - LineStart + 1}");

    private static int Width(string text) => Ascii.IsValid(text) ? text.Length : new StringInfo(text).LengthInTextElements;

    private string Show(int from, int to) => Printable.Of(Source.Text[from..to].Replace("\t", "    ", StringComparison.Ordinal));
}
