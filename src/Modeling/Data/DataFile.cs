using System.Buffers;
using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>Reads Stan's two data formats.</summary>
internal static class DataFile
{
    /// <summary>How deep the brackets of one variable may nest.</summary>
    public const int MaxNesting = 100;

    /// <summary>How many values the ranges (<c>1:n</c>) and zero fills (<c>integer(n)</c>) of one R dump may stand for.</summary>
    public const int MaxGeneratedValues = 50_000_000;

    private static readonly SearchValues<char> NameEnds = SearchValues.Create(" \t\u00A0=<,;|");

    /// <summary>The variables of a JSON or R dump file, told apart by content.</summary>
    /// <exception cref="InputException">The file as a whole is malformed. A fault within one variable waits until that is
    /// required.</exception>
    public static DataSet Parse(SourceText source) =>
        (source.Text.AsSpan().TrimStart() is ['{' or '[', ..] ? (DataScanner)new JsonScanner(source) : new RDumpScanner(source)).ReadFile();

    /// <summary>The variables of several files together.</summary>
    /// <exception cref="InputException">A file is malformed, or two give the same variable.</exception>
    public static DataSet Parse(IReadOnlyList<SourceText> sources) =>
        sources is [var only] ? Parse(only) : DataSet.Union([.. sources.Select(Parse)]);

    /// <summary>Whether a text that starts like this is meant as JSON or an R dump, however faulty, and not as a table.</summary>
    public static bool IsStartOfValues(ReadOnlySpan<char> head)
    {
        bool isAssigned = false, goesOn = false;
        int depth = 0;
        foreach (ReadOnlySpan<char> whole in head.TrimStart('\uFEFF').EnumerateLines())
        {
            ReadOnlySpan<char> line = whole.Trim().Trim('\u001A');
            if (line is [] or ['#', ..])
                continue;
            if (depth == 0 && !goesOn)
            {
                // '=' may also stand in a title, a header or "sep=;", so the next statement decides.
                ReadOnlySpan<char> after = AfterName(line);
                if (isAssigned)
                    return after is ['=', ..] or ['<', '-', ..];
                if (after is not ['=', ..])
                {
                    return after is ['<', '-', ..] || line.StartsWith("list(") || line is ['{', ..] or ['/', '/' or '*', ..]
                        || (line is ['[', .. var inside] && !(inside is [var first, ..] && char.IsLetter(first)));
                }

                isAssigned = true;
            }

            line = line.IndexOf('#') is >= 0 and var comment ? line[..comment].TrimEnd() : line;
            depth += line.Count('(') - line.Count(')');
            goesOn = line is [.., '=' or '-'];
        }

        return true;
    }

    private static ReadOnlySpan<char> AfterName(ReadOnlySpan<char> line)
    {
        int length = line[0] is '"' or '\'' or '`' ? line[1..].IndexOf(line[0]) + 2 : line.IndexOfAny(NameEnds);
        return length > 0 ? line[length..].TrimStart() : [];
    }
}
