using System.Text;

namespace Catena.Storage.Postgres;

/// <summary>Finds passwords in URLs that may be malformed. Where the text can be read in two ways, it removes too much.</summary>
internal static class UrlPasswords
{
    public static bool IsSecret(string parameter) => parameter.EndsWith("password", StringComparison.OrdinalIgnoreCase);

    /// <param name="text">Prose, a log line or JSON.</param>
    /// <param name="isParameter">Tells the next parameter from the rest of a password that has a raw ampersand.</param>
    public static string Remove(string text, Func<string, bool> isParameter)
    {
        StringBuilder? result = null;
        int done = 0;
        while (text.IndexOf("://", done, StringComparison.Ordinal) is >= 0 and int mark)
        {
            int start = mark + 3, end = End(text, start);
            result ??= new StringBuilder(text.Length);
            result.Append(text, done, start - done).Append(WithoutUserPassword(WithoutSecrets(text[start..end], isParameter)));
            done = end;
        }

        return result?.Append(text, done, text.Length - done).ToString() ?? text;
    }

    private static int End(string text, int start)
    {
        bool isQuoted = IsInQuotes(text, start);
        int end = WordEnd(text, start, isQuoted);

        // What follows a colon is a port or else a password, which may have spaces in it.
        ReadOnlySpan<char> word = text.AsSpan(start, end - start);
        int colon = word.IndexOfAny(":/[");
        if (colon < 0 || word[colon] != ':' || word.Contains('@'))
            return end;
        ReadOnlySpan<char> port = word[(colon + 1)..], afterDigits = port.TrimStart("0123456789");
        if (afterDigits.Length < port.Length && (afterDigits.IsEmpty || !char.IsLetter(afterDigits[0])))
            return end;
        int at = text.AsSpan(end).IndexOfAny("@\n\"");
        return at >= 0 && text[end + at] == '@' ? WordEnd(text, end + at, isQuoted) : end;
    }

    private static bool IsInQuotes(string text, int at)
    {
        ReadOnlySpan<char> line = text.AsSpan(0, at);
        line = line[(line.LastIndexOf('\n') + 1)..];
        bool isInside = false;
        for (int i = 0; i < line.Length; i += line[i] == '\\' ? 2 : 1)
            isInside ^= line[i] == '"';
        return isInside;
    }

    /// <summary>A word ends at white space, or at a quotation mark that closes it.</summary>
    private static int WordEnd(string text, int from, bool isQuoted)
    {
        int end = from;
        while (end < text.Length && !char.IsWhiteSpace(text[end]) && !Closes(text, end, isQuoted))
            end++;
        return end;
    }

    private static bool Closes(string text, int at, bool isQuoted)
    {
        if (text[at] is not ('"' or '\'') || text[at - 1] == '\\')
            return false;
        ReadOnlySpan<char> after = text.AsSpan(at + 1).TrimStart(".,:;)]}");
        return after.IsEmpty || char.IsWhiteSpace(after[0]) || (isQuoted && text[at] == '"' && text[at + 1] is ',' or ':' or '}' or ']');
    }

    private static string WithoutSecrets(string url, Func<string, bool> isParameter)
    {
        StringBuilder kept = new();
        bool inSecret = false, owesQuestionMark = false;
        for (int start = 0, end; start < url.Length; start = end)
        {
            end = url.AsSpan(start + 1).IndexOfAny('?', '&') is >= 0 and int next ? start + 1 + next : url.Length;
            string piece = url[start..end];
            string key = piece[0] is '?' or '&' && piece.IndexOf('=') is > 0 and int equals ? Uri.UnescapeDataString(piece[1..equals]) : "";
            inSecret = IsSecret(key) || (inSecret && !(piece[0] == '&' && isParameter(key)));
            if (inSecret)
            {
                owesQuestionMark |= piece[0] == '?' && IsSecret(key);
                continue;
            }

            kept.Append(owesQuestionMark ? '?' : piece[0]).Append(piece.AsSpan(1));
            owesQuestionMark = false;
        }

        return kept.ToString();
    }

    private static string WithoutUserPassword(string url)
    {
        int colon = url.IndexOf(':'), at = url.LastIndexOf('@');
        return colon < 0 || at < colon ? url : string.Concat(url.AsSpan(0, colon), url.AsSpan(colon == 0 ? at + 1 : at));
    }
}
