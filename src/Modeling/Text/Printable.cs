using System.Globalization;
using System.Text;

namespace Catena.Modeling.Text;

/// <summary>Makes a user's text safe to put in a message.</summary>
internal static class Printable
{
    private const int LongestQuote = 60;

    /// <summary>The text with U+FFFD in place of whatever could steer a terminal or reorder a line.</summary>
    public static string Of(ReadOnlySpan<char> text)
    {
        var result = new StringBuilder(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
            result.Append((IsHidden(rune) ? Rune.ReplacementChar : rune).ToString());
        return result.ToString();
    }

    /// <summary>The text in quotes, cut short when it is long.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length <= LongestQuote ? $"'{Of(text)}'" : $"'{Of(text[..LongestQuote])}...'";

    /// <summary>The first few of some names, each in quotes.</summary>
    public static string List(IReadOnlyList<string> names, int most) =>
        string.Join(", ", names.Take(most).Select(name => Quote(name))) + (names.Count > most ? " and more" : "");

    /// <summary>
    /// Names the character that starts <paramref name="text"/>; word processors and web pages supply many that look like others.
    /// </summary>
    public static string Character(ReadOnlySpan<char> text)
    {
        if (text.IsEmpty)
            return "the end of the file";

        Rune.DecodeFromUtf16(text, out Rune rune, out _);
        string code = string.Create(CultureInfo.InvariantCulture, $"U+{rune.Value:X4}");
        return rune.Value switch
        {
            '\n' => "the end of the line",
            > ' ' and < 0x7F => $"'{rune}'",
            0xA0 or 0x2007 or 0x202F => $"a non-breaking space ({code}); type a plain space in its place",
            >= 0x2018 and <= 0x201F => $"a curly quote ({code}); type a straight quote in its place",
            (>= 0x2010 and <= 0x2015) or 0x2212 => $"a typographic dash ({code}); type '-' in its place",
            0x2DC or 0x223C or 0xFF5E => $"a typographic tilde ({code}); type '~' in its place",
            _ when IsHidden(rune) || Rune.IsWhiteSpace(rune) => $"an invisible character ({code})",
            _ => $"'{rune}' ({code})",
        };
    }

    private static bool IsHidden(Rune rune) => Rune.GetUnicodeCategory(rune)
        is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}
