using System.Globalization;
using System.Text;
using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>
/// Stan's JSON: one object of numbers, rectangular arrays and tuples.
/// It allows a bare <c>NaN</c> or <c>Inf</c>, which JSON libraries refuse.
/// </summary>
internal sealed class JsonScanner(SourceText source) : DataScanner(source)
{
    /// <summary>For each depth, the length of the first array met there; -1 until that array closes.</summary>
    private readonly List<int> shape = [];

    /// <summary>The depth of the first number of the current variable; -1 before it.</summary>
    private int rank;

    /// <summary>For a tuple or an array of them, a scanner for each member, which gathers that member of all of them.</summary>
    private readonly Dictionary<int, JsonScanner> members = [];

    /// <summary>How many objects the current variable has had, how many of them gave this member, and the brackets around it.</summary>
    private int objects, given, outer;

    private SourceSpan firstObject;

    protected override void ReadVariables()
    {
        SkipSpace();
        if (Current != '{')
            throw Expected("one JSON object with a member for each variable, such as {\"N\": 3}");

        for (bool more = Open('}'); more; more = Next('}'))
        {
            SourceSpan key = ReadKey();
            (rank, objects) = (-1, 0);
            shape.Clear();
            members.Clear();
            ReadValue(0);
            foreach ((string name, DataValue value) in Gathered(Unescape(key), key, [], null).ToArray())
                Define(name, key, value);
        }

        SkipSpace();
        if (!AtEnd)
            throw Expected("the end of the file after the closing '}'");
    }

    /// <summary>The value that has been read, then those of its members.</summary>
    private IEnumerable<(string Name, DataValue Value)> Gathered(string name, SourceSpan key, int[] around, DataValue? fault)
    {
        fault ??= Fault ?? (objects > 0 && Values.Count > 0 ? DataValue.Unusable(firstObject, "holds both objects and numbers") : null);
        DataValue value = objects > 0 && fault is null
            ? DataValue.Unusable(firstObject, "holds an object where a number or an array is needed")
            : fault ?? new DataValue([.. around, .. shape], [.. Values], key) { Offsets = [.. Offsets] };
        return members.SelectMany(member => member.Value.Gathered(
                $"{name}.{member.Key}", key, [.. around, .. shape],
                fault ?? (member.Value.given == objects ? null : DataValue.Unusable(key, "must be given once in each tuple"))))
            .Prepend((name, value with { IsMember = outer > 0 }));
    }

    private void ReadObject(int depth)
    {
        SourceSpan brace = Span(Position, 1);
        if (objects++ == 0)
            firstObject = brace;
        if (depth < shape.Count)
            Refuse(brace, "is not rectangular: here is an object where earlier elements are arrays");
        rank = depth;
        for (bool more = Open('}'); more; more = Next('}'))
        {
            // Any other key is read as member 0, which no tuple has.
            int number = int.TryParse(Unescape(ReadKey()), NumberStyles.None, CultureInfo.InvariantCulture, out int parsed) ? parsed : 0;
            JsonScanner member = members.GetOrAdd(number, () => new JsonScanner(brace.Source) { rank = -1 });
            (member.Position, member.outer) = (Position, outer + depth + 1);
            member.ReadValue(0);
            Position = member.Position;
            if (++member.given != objects)
                member.Refuse(brace, "must be given once in each tuple");
        }
    }

    private void ReadValue(int depth)
    {
        int start = Position;
        if (Current is '[' or '{' && outer + depth == DataFile.MaxNesting)
            throw TooDeep(Span(start, 1));

        switch (Current)
        {
            case '[':
                ReadArray(depth);
                break;
            case '{':
                ReadObject(depth);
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
