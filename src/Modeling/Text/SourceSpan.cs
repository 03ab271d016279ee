namespace Catena.Modeling.Text;

/// <summary>A stretch of a file, in characters.</summary>
internal readonly record struct SourceSpan(SourceText Source, int Start, int Length)
{
    /// <summary>The message as a user sees it: file, line and column, then the offending line.</summary>
    public string Annotate(string message)
    {
        ReadOnlySpan<char> before = Source.Text.AsSpan(0, Start);
        int lineStart = before.LastIndexOf('\n') + 1;
        int lineEnd = Source.Text.IndexOf('\n', Start) is >= 0 and var end ? end : Source.Text.Length;
        return $"{Source.Name}:{before.Count('\n') + 1}:{Start - lineStart + 1}: {message}\n{Source.Text[lineStart..lineEnd]}";
    }
}
