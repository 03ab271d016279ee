namespace Catena.Modeling.Tables;

/// <summary>
/// Guards against reading a thousands separator as a decimal mark. <c>1,234</c> is read as a fraction, but stays in doubt until a number
/// such as <c>0,5</c> shows that the table's commas are decimal marks.
/// </summary>
/// <param name="trusted">The mark that needs no such proof; zero for neither.</param>
internal sealed class DecimalMarks(char trusted)
{
    private char used;

    /// <summary>The mark that later numbers can have without being looked at; zero until there is one.</summary>
    public char Settled { get; private set; }

    /// <summary>Whether the numbers so far could all have thousands separators.</summary>
    public bool IsInDoubt => used != Settled;

    /// <summary>Whether a number's one mark stands where a thousands separator would.</summary>
    public static bool CouldGroup(ReadOnlySpan<char> number, char mark)
    {
        ReadOnlySpan<char> digits = number.TrimStart("+-\u2212");
        return digits.IndexOf(mark) is >= 1 and <= 3 and var at && digits.Length == at + 4 && digits[0] != '0'
            && !digits.ContainsAny('e', 'E');
    }

    /// <summary>Notes a number's mark. False means that earlier numbers have the other one.</summary>
    public bool Accept(ReadOnlySpan<char> number, char mark)
    {
        if (used != default && used != mark)
            return false;
        used = mark;
        if (mark == trusted || !CouldGroup(number, mark))
            Settled = mark;
        return true;
    }
}
