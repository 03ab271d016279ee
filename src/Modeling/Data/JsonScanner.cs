using System.Globalization;
using System.Text;
using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>
/// Stan's JSON: one object of numbers and rectangular arrays. It allows a bare <c>NaN</c> or <c>Inf</c>, which JSON libraries refuse.
/// </summary>
internal sealed class JsonScanner(SourceText source) : DataScanner(source)
{
    /// <summary>For each depth, the length of the first array met there; -1 until that array closes.</summary>
    private readonly List<int> shape = [];

    /// <summary>The depth of the first number of the current variable; -1 before it.</summary>
    private int rank;

    protected override void ReadVariables()
    {
        SkipSpace();
        if (Current != '{')
            throw Expected("one JSON object with a member for each variable, such as {\"N\": 3}");

        for (bool more = Open('}'); more; more = Next('}'))
        {
            SourceSpan key = ReadKey();
            rank = -1;
            shape.Clear();
            ReadValue(0);
            Define(Unescape(key), key, Fault ?? new DataValue([.. shape], [.. Values], key) { Offsets = [.. Offsets] });
        }

        SkipSpace();
        if (!AtEnd)
            throw Expected("the end of the file after the closing '}'");
    }

    private void ReadValue(int depth)
    {
        int start = Position;
        if (Current is '[' or '{' && depth == DataFile.MaxNesting)
            throw TooDeep(Span(start, 1));

        switch (Current)
        {
            case '[':
                ReadArray(depth);
                break;
            case '{':
                Refuse(Span(start, 1), "holds an object where a number or an array is needed");
                for (bool more = Open('}'); more; more = Next('}'))
                {
                    ReadKey();
                    ReadValue(depth + 1);
                }

                break;
            case '"':
                SourceSpan quoted = SkipQuoted(mayBreakLines: false);
                ReadOnlySpan<char> content = TextOf(quoted)[1..^1];
                if (ParseNumber(content) is { } special && !double.IsFinite(special))
                    AddElement(special, start, depth);
                else if (Fault is null)
                    Refuse(quoted, $"holds the text {Printable.Quote(content)} where a number is needed");
                break;
            default:
                SourceSpan token = Token(start);
                ReadOnlySpan<char> word = TextOf(token);
                if ((ParseNumber(word) ?? word switch { "true" => 1, "false" => 0, _ => null }) is { } number)
                    AddElement(number, start, depth);
                else if (word is "null" or "NA")
                    Refuse(token, MissingValue);
                else
                    throw Expected("a number");
                Position = token.End;
                break;
        }
    }

    private void ReadArray(int depth)
    {
        SourceSpan bracket = Span(Position, 1);
        if (rank >= 0 && depth >= rank)
            Refuse(bracket, "is not rectangular: here is an array where earlier elements are numbers");
        while (shape.Count <= depth)
            shape.Add(-1);

        int length = 0;
        for (bool more = Open(']'); more; more = Next(']'), length++)
            ReadValue(depth + 1);

        if (shape[depth] < 0)
            shape[depth] = length;
        else if (shape[depth] != length && Fault is null)
            Refuse(bracket, $"is not rectangular: this row has length {length}, but the first has length {shape[depth]}");
    }

    private void AddElement(double value, int offset, int depth)
    {
        if (depth < shape.Count)
            Refuse(Token(offset), "is not rectangular: here is a number where earlier elements are arrays");
        rank = depth;
        Add(value, offset);
    }

    /// <summary>Enters a bracket; false when it closes at once.</summary>
    private bool Open(char closer)
    {
        Position++;
        SkipSpace();
        if (Current != closer)
            return true;
        Position++;
        return false;
    }

    /// <summary>Moves to the next item in a bracket; false when it closes instead.</summary>
    private bool Next(char closer)
    {
        SkipSpace();
        if (Current != ',' && Current != closer)
            throw Expected($"',' or '{closer}'");
        int separator = Position++;
        if (Text[separator] == closer)
            return false;
        SkipSpace();
        return Current != closer ? true : throw new InputException(Span(separator, 1), $"JSON allows no comma before '{closer}'");
    }

    private SourceSpan ReadKey()
    {
        if (Current != '"')
            throw Expected("a name in double quotes");
        SourceSpan key = SkipQuoted(mayBreakLines: false);
        SkipSpace();
        if (Current != ':')
            throw Expected("':' after the name");
        Position++;
        SkipSpace();
        return key;
    }

    /// <summary>Resolves <c>\uXXXX</c>, the only escape that can stand for a character of a Stan name.</summary>
    private string Unescape(SourceSpan key)
    {
        var name = new StringBuilder();
        for (ReadOnlySpan<char> rest = TextOf(key)[1..^1]; !rest.IsEmpty;)
        {
            ushort code = 0;
            bool escaped = rest is ['\\', 'u', _, _, _, _, ..]
                && ushort.TryParse(rest[2..6], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out code);
            name.Append(escaped ? (char)code : rest[0]);
            rest = rest[(escaped ? 6 : 1)..];
        }

        return name.ToString();
    }

    private void SkipSpace()
    {
        while (char.IsWhiteSpace(Current))
            Position++;
    }
}
