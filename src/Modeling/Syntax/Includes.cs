using System.Text;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Modeling.Syntax;

/// <summary>
/// Puts each included file in the place of its <c>#include</c>, so that a run stores one text. Comments in it mark where each part came
/// from, and messages go by those.
/// </summary>
internal sealed class Includes(IReadOnlyList<string> folders)
{
    public const int MaxDepth = 30;

    private const string Directive = "#include";

    private readonly StringBuilder result = new();
    private readonly List<string> open = [];

    /// <summary>A file is looked for beside the one that includes it, beside the program, and then in each of the folders.</summary>
    /// <exception cref="InputException">One cannot be found or read, or includes itself.</exception>
    public static SourceText Expand(SourceText program, IEnumerable<string> folders)
    {
        if (!program.Text.Contains(Directive, StringComparison.Ordinal))
            return program;
        Includes includes = new([FolderOf(program), .. folders]);
        includes.Add(program);
        return new SourceText(program.Name, includes.result.ToString());
    }

    private static string FolderOf(SourceText file) => Path.GetDirectoryName(file.Name) ?? "";

    /// <summary>Where the comment, string or other character at a position ends.</summary>
    private static int EndOfToken(string text, int at)
    {
        int After(string closer, int from) => text.IndexOf(closer, from, StringComparison.Ordinal) is >= 0 and var end
            ? end + closer.Length
            : text.Length;
        return text.AsSpan(at) switch
        {
            ['/', '*', ..] => After("*/", at + 2),
            ['/', '/', ..] or ['#', ..] => After("\n", at),
            ['"', ..] => Math.Min(After("\"", at + 1), After("\n", at)),
            _ => at + 1,
        };
    }

    private void Add(SourceText file)
    {
        open.Add(Path.GetFullPath(file.Name));
        string text = file.Text;
        int copied = 0;
        for (int at = 0; at < text.Length;)
        {
            if (!text.AsSpan(at).StartsWith(Directive))
            {
                at = EndOfToken(text, at);
                continue;
            }

            (string name, SourceSpan span) = ReadDirective(file, at);
            SourceText included = Find(name, span);
            result.Append(text, copied, at - copied).Append(SourceSpan.Origin(included.Name, 1));
            Add(included);
            result.Append(SourceSpan.Origin(file.Name, span.Line));
            at = copied = span.End;
            if (result.Length > Parser.MaxSourceCharacters)
                throw new InputException(
                    span, Invariant($"with this, the program is longer than the limit of {Parser.MaxSourceCharacters:N0} characters"));
        }

        result.Append(text, copied, text.Length - copied);
        open.RemoveAt(open.Count - 1);
    }

    private static (string Name, SourceSpan Span) ReadDirective(SourceText file, int at)
    {
        ReadOnlySpan<char> rest = file.Text.AsSpan(at + Directive.Length).TrimStart();
        int start = file.Text.Length - rest.Length, quotes = rest is ['"' or '<', ..] ? 1 : 0;
        int length = quotes == 0 ? rest.IndexOfAny(" \t\n") : rest[1..].IndexOfAny(rest[0] == '"' ? '"' : '>', '\n');
        length = length >= 0 ? length : rest.Length - quotes;
        SourceSpan span = new(file, at, Math.Min(file.Text.Length, start + length + 2 * quotes) - at);
        return length == 0 || (quotes > 0 && (length + 1 == rest.Length || rest[length + 1] == '\n'))
            ? throw new InputException(span with { Length = Directive.Length }, "expected the name of a file after #include")
            : (rest.Slice(quotes, length).ToString(), span);
    }

    private SourceText Find(string name, SourceSpan at)
    {
        // Stan puts even a name with a leading slash under each folder.
        string[] places = [.. folders.Prepend(FolderOf(at.Source)).Distinct()];
        string path =
            places.SelectMany(folder => (string[])[Path.Join(folder, name), Path.Combine(folder, name)]).FirstOrDefault(File.Exists)
            ?? throw new InputException(at, $"there is no file {Printable.Quote(name)} in "
                + $"{Printable.List([.. places.Select(folder => folder.Length == 0 ? "." : folder)], 5)}; "
                + "give its folder with --include-paths");
        return open.Contains(Path.GetFullPath(path)) ? throw new InputException(at, $"{Printable.Quote(name)} includes itself")
            : open.Count > MaxDepth ? throw new InputException(at, Invariant($"files are included deeper than the limit of {MaxDepth}"))
            : TextFile.Read(path, Parser.MaxSourceCharacters);
    }
}
