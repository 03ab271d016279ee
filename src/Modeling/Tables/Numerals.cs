using System.Globalization;

namespace Catena.Modeling.Tables;

/// <summary>Reads the numbers in a table's cells, correctly rounded and whatever the locale.</summary>
internal static class Numerals
{
    /// <summary>Every whole number up to this one is a double.</summary>
    public const long MaxExact = 1L << 53;

    private const int LongestOnStack = 128;

    private static ReadOnlySpan<double> ExactPowers =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22];

    /// <inheritdoc cref="TryParse(ReadOnlySpan{char}, out double, out char)"/>
    public static bool TryParse(ReadOnlySpan<char> cell, out double value) => TryParse(cell, out value, out _);

    /// <summary>
    /// Reads a number with a decimal point or comma, or one of the words that Stan, R, Python and spreadsheets write for one.
    /// </summary>
    /// <param name="cell">Without padding.</param>
    /// <param name="value">NaN for <c>NA</c> and <c>NaN</c>.</param>
    /// <param name="mark">The decimal mark, or zero when there is none.</param>
    public static bool TryParse(ReadOnlySpan<char> cell, out double value, out char mark)
    {
        (value, mark) = (0, default);
        bool isNegative = cell is ['-' or '\u2212', ..];
        ReadOnlySpan<char> text = isNegative || cell is ['+', ..] ? cell[1..] : cell;
        ulong mantissa = 0;
        int at = 0, digits, exponent = 0;
        for (; at < text.Length && char.IsAsciiDigit(text[at]); at++)
            mantissa = mantissa * 10 + (uint)(text[at] - '0');
        digits = at;
        if (at < text.Length && text[at] is '.' or ',')
        {
            mark = text[at];
            for (at++; at < text.Length && char.IsAsciiDigit(text[at]); at++)
                mantissa = mantissa * 10 + (uint)(text[at] - '0');
            exponent = digits + 1 - at;
            digits = at - 1;
        }

        if (digits == 0)
            return TryWord(cell, text, isNegative, out value);
        if (at < text.Length)
        {
            if (text[at] is not ('e' or 'E') || ReadExponent(text[(at + 1)..]) is not { } power)
                return false;
            exponent += power;
        }

        // Clinger's case: both operands are exact, so the one operation rounds correctly. Nineteen digits cannot overflow.
        if (digits <= 19 && mantissa <= MaxExact && Math.Abs(exponent) < ExactPowers.Length)
            value = exponent < 0 ? (long)mantissa / ExactPowers[-exponent] : (long)mantissa * ExactPowers[exponent];
        else
            value = ParseInFull(text);
        value = isNegative ? -value : value;
        return true;
    }

    /// <summary>Whether a cell holds nothing, or what some program writes for a missing value.</summary>
    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        cell is "" or "." or "?" or "NA" or "N/A" or "n/a" or "<NA>" or "NaN" or "nan" or "NULL" or "null" or @"\N"
        || IsSpreadsheetError(cell);

    /// <summary>Whether text begins like <c>#N/A</c> or <c>#DIV/0!</c>, which must not pass for a comment.</summary>
    public static bool IsSpreadsheetError(ReadOnlySpan<char> text) => text is ['#', .. var rest]
        && (rest.StartsWith("N/A") || rest.StartsWith("NV") || rest.TrimStart("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") is ['!' or '?', ..]);

    private static int? ReadExponent(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> digits = text is ['+' or '-' or '\u2212', .. var rest] ? rest : text;
        int power = 0;
        foreach (char digit in digits)
        {
            if (!char.IsAsciiDigit(digit))
                return null;
            power = Math.Min(power * 10 + digit - '0', 100_000_000);
        }

        return digits.IsEmpty ? null : text[0] is '-' or '\u2212' ? -power : power;
    }

    private static double ParseInFull(ReadOnlySpan<char> text)
    {
        if (!text.ContainsAny(',', '\u2212'))
            return double.Parse(text, NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent, CultureInfo.InvariantCulture);
        Span<char> plain = text.Length <= LongestOnStack ? stackalloc char[text.Length] : new char[text.Length];
        text.Replace(plain, ',', '.');
        plain.Replace('\u2212', '-');
        return ParseInFull(plain);
    }

    private static bool TryWord(ReadOnlySpan<char> cell, ReadOnlySpan<char> unsigned, bool isNegative, out double value)
    {
        static bool Is(ReadOnlySpan<char> text, string word) => text.Equals(word, StringComparison.OrdinalIgnoreCase);
        double? found = Is(cell, "true") ? 1
            : Is(cell, "false") ? 0
            : Is(unsigned, "inf") || Is(unsigned, "infinity") ? isNegative ? double.NegativeInfinity : double.PositiveInfinity
            : Is(unsigned, "nan") || Is(cell, "na") ? double.NaN
            : null;
        value = found.GetValueOrDefault();
        return found is not null;
    }
}
