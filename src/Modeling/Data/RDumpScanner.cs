using System.Collections.Immutable;
using System.Globalization;
using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>
/// R's dump format: assignments of numbers, <c>c(...)</c>, ranges and <c>structure(..., dim = ...)</c>, first index fastest.
/// A value in any other form is skipped by matching brackets and becomes a fault of its variable.
/// </summary>
internal sealed class RDumpScanner(SourceText source) : DataScanner(source)
{
    private long generated;

    protected override void ReadVariables()
    {
        for (SkipSeparators(); !AtEnd; SkipSeparators())
        {
            SourceSpan at = ReadTarget() ?? throw NotAnAssignment();
            int start = Position;
            ImmutableArray<int>? shape = ReadValue(0);
            SkipSeparators();
            if (Fault is null && !AtEnd && !AtAssignment())
                Unreadable();
            if (Fault is not null)
                SkipValue(start);
            Define(TextOf(at).Trim("\"'`").ToString(), at, Fault ?? InRowOrder(shape ?? (Values.Count == 1 ? [] : [Values.Count]), at));
        }
    }

    private InputException NotAnAssignment() => Text.AsSpan(Position).StartsWith("list(")
        ? new InputException(Token(Position), "a list(...) of variables is not a Stan data file; write one 'name <- value' for each")
        : Expected("JSON such as {\"N\": 3} or an R dump assignment such as N <- 3");

    private DataValue InRowOrder(ImmutableArray<int> shape, SourceSpan at)
    {
        double[] values = new double[Values.Count];
        int[] offsets = new int[Values.Count];
        for (int from = 0; from < values.Length; from++)
        {
            int to = 0, rest = from;
            foreach (int size in shape)
                (to, rest) = (to * size + rest % size, rest / size);
            (values[to], offsets[to]) = (Values[from], Offsets[from]);
        }

        return new DataValue(shape, values, at) { Offsets = offsets };
    }

    /// <summary>Appends a value's elements and returns its dimensions, if it states any.</summary>
    private ImmutableArray<int>? ReadValue(int depth)
    {
        SkipSpace();
        int start = Position;
        if (!char.IsAsciiLetter(Current) || ReadName() is not { } function || !Accept('('))
        {
            Position = start;
            ReadNumberOrRange();
            return null;
        }

        if (depth == DataFile.MaxNesting)
            throw TooDeep(function);

        switch (TextOf(function))
        {
            case "structure":
                return ReadStructure(depth + 1);
            case "c":
                ReadElements(depth + 1);
                return null;
            case "as.integer" or "as.numeric" or "as.double":
                int first = Values.Count;
                ReadValue(depth + 1);
                for (int i = first; i < Values.Count && TextOf(function) is "as.integer"; i++)
                    Values[i] = Math.Truncate(Values[i]);
                break;
            case "integer" or "double" or "numeric" or "logical":
                if (Accept(')'))
                    return null;
                Generate(0, 0, ReadNumber(), start);
                break;
            default:
                Refuse(function,
                    $"uses {Printable.Quote(TextOf(function))}, but a data file may hold only numbers, ranges, c(...) and structure(...)");
                break;
        }

        Close();
        return null;
    }

    private void ReadElements(int depth)
    {
        if (Accept(')'))
            return;
        do
        {
            ReadLabel();
            ReadValue(depth);
        }
        while (Fault is null && Accept(','));
        Close();
    }

    private ImmutableArray<int>? ReadStructure(int depth)
    {
        int first = Values.Count;
        SkipSpace();
        if (ReadLabel() is { } data && TextOf(data) is not ".Data")
            Refuse(data, "must give its values first in structure(...)");
        ImmutableArray<int>? shape = ReadValue(depth);
        int end = Values.Count;
        while (Fault is null && Accept(','))
        {
            if (ReadLabel() is not { } label)
            {
                Unreadable();
            }
            else if (TextOf(label).Trim("\"'`") is ".Dim" or "dim")
            {
                ReadValue(depth);
                List<double> sizes = Values[end..];
                Values.RemoveRange(end, sizes.Count);
                Offsets.RemoveRange(end, sizes.Count);
                if (sizes.Count is 0 or > DataFile.MaxNesting || !sizes.All(IsCount))
                    Refuse(label, $"needs from 1 to {DataFile.MaxNesting} dimensions that are whole numbers and not negative");
                else if (sizes.Aggregate(1.0, (product, size) => product * size) != end - first)
                {
                    Refuse(label,
                        $"has {end - first} values, which do not fill dimensions of {string.Join(" x ", sizes.Select(size => (int)size))}");
                }
                shape = [.. sizes.Select(size => (int)size)];
            }
            else
            {
                // Names, levels and classes say nothing about the numbers; a factor is read as its codes.
                while (!AtEnd && Current is not (',' or ')'))
                    SkipItem();
            }
        }

        Close();
        return shape;
    }

    private static bool IsCount(double value) => double.IsInteger(value) && value is >= 0 and <= int.MaxValue;

    private void ReadNumberOrRange()
    {
        int start = Position;
        double from = ReadNumber();
        if (!Accept(':'))
        {
            Add(from, start);
            return;
        }

        double to = ReadNumber();
        Generate(from, to >= from ? 1 : -1, Math.Floor(Math.Abs(to - from)) + 1, start);
    }

    private void Generate(double first, int step, double count, int offset)
    {
        if (!(count >= 0 && count <= DataFile.MaxGeneratedValues - generated))
        {
            Refuse(Span(offset, Position - offset), FormattableString.Invariant(
                $"has a range or fill that is impossible or too long; the limit is {DataFile.MaxGeneratedValues:N0} values a file"));
        }

        for (int i = 0; Fault is null && i < (int)count; i++, generated++)
            Add(first + i * step, offset);
    }

    private double ReadNumber()
    {
        SkipSpace();
        double sign = Accept('-') ? -1 : 1;
        SkipSpace();
        SourceSpan token = Token(Position);
        ReadOnlySpan<char> word = TextOf(token);
        double? number = word switch
        {
            "TRUE" or "T" => 1,
            "FALSE" or "F" => 0,
            ['0', 'x' or 'X', .. var digits] => ParseHexadecimal(digits),
            [.. var digits, 'L'] => ParseNumber(digits),
            _ => ParseNumber(word),
        };
        if (number is not null)
            Position = token.End;
        else if (word is "NA" or "NA_integer_" or "NA_real_")
            Refuse(token, MissingValue);
        else if (Current is '"' or '\'')
            Refuse(Span(Position, 1), "holds text where a number is needed");
        else
            Unreadable();
        return sign * (number ?? 0);
    }

    /// <summary>The part after <c>0x</c> of a number such as <c>0x1.8p+1</c>, which <c>dump(control = "exact")</c> writes.</summary>
    private static double? ParseHexadecimal(ReadOnlySpan<char> text)
    {
        string[] parts = text.TrimEnd('L').ToString().Split('p', 'P'), digits = parts[0].Split('.');
        int exponent = 0;
        return parts.Length <= 2 && digits.Length <= 2
            && ulong.TryParse(string.Concat(digits), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out ulong mantissa)
            && (parts.Length == 1 || int.TryParse(parts[1], CultureInfo.InvariantCulture, out exponent))
            ? Math.ScaleB(mantissa, Math.Max(exponent, -100_000) - (digits.Length == 2 ? 4 * digits[1].Length : 0))
            : null;
    }

    private SourceSpan? ReadName()
    {
        int start = Position;
        if (Current is '"' or '\'' or '`')
            return SkipQuoted(mayBreakLines: true);
        if (!char.IsLetter(Current) && Current != '.')
            return null;
        while (char.IsLetterOrDigit(Current) || Current is '.' or '_')
            Position++;
        return Span(start, Position - start);
    }

    /// <summary>Reads <c>name =</c>, or nothing.</summary>
    private SourceSpan? ReadLabel() => ReadNameBefore("=");

    /// <summary>Reads the name and arrow of an assignment, or nothing.</summary>
    private SourceSpan? ReadTarget() => ReadNameBefore("<-") ?? ReadLabel();

    private SourceSpan? ReadNameBefore(string symbol)
    {
        SkipSpace();
        int start = Position;
        SourceSpan? name = ReadName();
        SkipSpace();
        bool found = name is not null && Text.AsSpan(Position).StartsWith(symbol);
        Position = found ? Position + symbol.Length : start;
        return found ? name : null;
    }

    private bool AtAssignment()
    {
        int start = Position;
        bool found = ReadTarget() is not null;
        Position = start;
        return found;
    }

    private void SkipValue(int start)
    {
        Position = start;
        for (SkipSeparators(); !AtEnd && !AtAssignment(); SkipSeparators())
            SkipItem();
    }

    /// <summary>Moves past one name, quoted text, character, or bracket with all that it holds.</summary>
    private void SkipItem()
    {
        int start = Position, depth = 0;
        do
        {
            if (AtEnd)
                throw new InputException(Span(start, 1), "this bracket is never closed; is the file cut short?");
            if (ReadName() is null)
                depth += Text[Position++] switch { '(' or '[' or '{' => 1, ')' or ']' or '}' => -1, _ => 0 };
            SkipSpace();
        }
        while (depth > 0);
    }

    private void Close()
    {
        if (!Accept(')'))
            Unreadable();
    }

    private void Unreadable()
    {
        if (Fault is null)
            Refuse(Token(Position), $"cannot be read as numbers: found {Found()}");
    }

    private bool Accept(char symbol)
    {
        SkipSpace();
        if (Current != symbol)
            return false;
        Position++;
        return true;
    }

    private void SkipSeparators()
    {
        while (Accept(';'))
        {
        }
    }

    private void SkipSpace()
    {
        while (char.IsWhiteSpace(Current) || Current == '#')
            Position = Current != '#' ? Position + 1 : Text.IndexOf('\n', Position) is >= 0 and var end ? end : Text.Length;
    }
}
