using System.Buffers;
using System.Globalization;
using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>What the two data formats share: a position in the text, numbers, and the variables found so far.</summary>
internal abstract class DataScanner(SourceText source)
{
    protected const string MissingValue = "has a missing value, which Stan does not allow";

    private static readonly SearchValues<char> TokenCharacters =
        SearchValues.Create("0123456789+-._ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz");

    private readonly Dictionary<string, DataValue> variables = new(StringComparer.Ordinal);

    protected string Text { get; } = source.Text;

    protected int Position { get; set; }

    protected bool AtEnd => Position >= Text.Length;

    protected char Current => Position < Text.Length ? Text[Position] : '\0';

    /// <summary>The elements of the variable being read, in the file's order.</summary>
    protected List<double> Values { get; } = [];

    /// <summary>Where each of <see cref="Values"/> starts.</summary>
    protected List<int> Offsets { get; } = [];

    /// <summary>The first fault of the variable being read.</summary>
    protected DataValue? Fault { get; private set; }

    /// <summary>The number or word that starts at an offset; empty when there is none.</summary>
    public static SourceSpan TokenAt(SourceText source, int offset)
    {
        int length = source.Text.AsSpan(offset).IndexOfAnyExcept(TokenCharacters);
        return new SourceSpan(source, offset, length < 0 ? source.Text.Length - offset : length);
    }

    public DataSet ReadFile()
    {
        ReadVariables();
        return new DataSet(source.Name, variables);
    }

    /// <summary>A decimal number, or any spelling of infinity or NaN; null for anything else.</summary>
    protected static double? ParseNumber(ReadOnlySpan<char> token)
    {
        if (double.TryParse(token, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        return (token is ['+' or '-', .. var rest] ? rest : token).Equals("inf", StringComparison.OrdinalIgnoreCase)
            ? token[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity
            : null;
    }

    protected static InputException TooDeep(SourceSpan at) =>
        new(at, $"brackets are nested deeper than the limit of {DataFile.MaxNesting}");

    protected abstract void ReadVariables();

    protected SourceSpan Span(int start, int length) => new(source, start, length);

    protected SourceSpan Token(int start) => TokenAt(source, start);

    protected ReadOnlySpan<char> TextOf(SourceSpan span) => Text.AsSpan(span.Start, span.Length);

    /// <summary>What is at the current position, for a message.</summary>
    protected string Found() =>
        Text.AsSpan(Position) is ['/', '/' or '*', ..] or ['#', ..] ? "a comment; JSON has none, and those of an R dump start with '#'"
        : Token(Position) is { Length: > 0 } token ? Printable.Quote(TextOf(token))
        : Printable.Character(Text.AsSpan(Position));

    protected InputException Expected(string what) =>
        new(AtEnd ? Span(Text.AsSpan().TrimEnd().Length, 0) : Token(Position), $"expected {what}, but found {Found()}");

    protected void Refuse(SourceSpan at, string reason) => Fault ??= DataValue.Unusable(at, reason);

    protected void Add(double value, int offset)
    {
        Values.Add(value);
        Offsets.Add(offset);
    }

    protected void Define(string name, SourceSpan at, DataValue value)
    {
        if (!variables.TryAdd(name, value) && variables[name].Fault is null)
            variables[name] = DataValue.Unusable(at, "is given more than once");
        Fault = null;
        Values.Clear();
        Offsets.Clear();
    }

    /// <summary>Moves past the quoted text at the current position and returns it, quotes included.</summary>
    protected SourceSpan SkipQuoted(bool mayBreakLines)
    {
        int start = Position;
        for (Position++; Current != Text[start]; Position += Current == '\\' ? 2 : 1)
        {
            if (AtEnd || (Current == '\n' && !mayBreakLines))
                throw new InputException(Span(start, 1), "this quote is never closed");
        }

        return Span(start, ++Position - start);
    }
}
