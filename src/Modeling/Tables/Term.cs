using Catena.Modeling.Text;

namespace Catena.Modeling.Tables;

/// <summary>What gives a variable one number in each row: a column, an indicator of a column's level, or a constant.</summary>
/// <param name="Column">From 0; negative for a constant.</param>
/// <param name="Level">Set for an indicator.</param>
/// <param name="IsLevelQuoted">The user's word that a level which is typed a little differently is another level.</param>
/// <param name="Constant">The value of a constant.</param>
internal sealed record Term(int Column, string? Level = null, bool IsLevelQuoted = false, double Constant = 0)
{
    public bool IsConstant => Column < 0;

    /// <summary>Cuts a list of terms at the commas that are outside quotes.</summary>
    public static IEnumerable<string> Split(string list)
    {
        for (int at = 0, start = 0, close; at <= list.Length; at++)
        {
            if (at == list.Length || list[at] == ',')
            {
                yield return list[start..at];
                start = at + 1;
            }
            else if (list[at] == '"' && list.AsSpan(start, at - start).TrimEnd() is [] or [.., '='] && (close = Closing(list, at)) > 0)
            {
                at = close;
            }
        }
    }

    /// <summary>The ways to read a term as a column's name and perhaps a level, best first: a name may itself hold '='.</summary>
    public static IEnumerable<(string Name, string? Level)> Readings(string text)
    {
        string term = text.Trim();
        if (term.StartsWith('"') && Closing(term, 0) is > 0 and var close && term[(close + 1)..].TrimStart() is "" or ['=', ..])
        {
            yield return (Unquote(term[..(close + 1)]), close + 1 == term.Length ? null : term[(term.IndexOf('=', close) + 1)..].Trim());
            yield break;
        }

        yield return (text, null);
        for (int equals = term.LastIndexOf('='); equals > 0; equals = term.LastIndexOf('=', equals - 1))
            yield return (term[..equals].TrimEnd(), term[(equals + 1)..].TrimStart());
    }

    /// <summary>Whether a term is the usual way to write an intercept.</summary>
    public static bool IsIntercept(string text) => text.AsSpan().Trim() is "1";

    public static bool NamesColumnOf(string text, Table table) => Readings(text).Any(reading => table.Candidates(reading.Name).Length > 0);

    /// <summary>The term's value if no column has it as a name.</summary>
    public static double? AsConstant(string text) =>
        Numerals.TryParse(text.AsSpan().Trim(), out double value, out char mark) && mark != ',' && double.IsFinite(value)
        && text.Any(char.IsAsciiDigit)
            ? value
            : null;

    /// <summary>The meaning of a term that names one of the table's columns, or is a constant.</summary>
    /// <exception cref="InputException">It has two.</exception>
    public static Term Resolve(string text, Table table)
    {
        foreach ((string name, string? level) in Readings(text))
        {
            if (table.Find(name) is not (>= 0 and var column))
                continue;
            if (IsIntercept(text))
            {
                throw new InputException($"{Printable.Of(table.Name)} has a column named '1', so 1 could be that or a constant; "
                    + "write \"1\", with the quotes, for the column, or 1.0 for the constant");
            }

            if (level is "")
                throw new InputException($"{Printable.Quote(text)} has no level after its '='");
            bool isQuoted = level is ['"', ..] && Closing(level, 0) == level.Length - 1;
            return new Term(column, isQuoted ? Unquote(level!).Trim() : level, isQuoted);
        }

        return new Term(-1, Constant: AsConstant(text)!.Value);
    }

    private static int Closing(string text, int open)
    {
        int at = text.IndexOf('"', open + 1);
        while (at > 0 && at + 1 < text.Length && text[at + 1] == '"')
            at = text.IndexOf('"', at + 2);
        return at;
    }

    private static string Unquote(string quoted) => quoted[1..^1].Replace("\"\"", "\"", StringComparison.Ordinal);
}
