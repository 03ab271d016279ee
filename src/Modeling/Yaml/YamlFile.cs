using Catena.Modeling.Text;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using static System.FormattableString;

namespace Catena.Modeling.Yaml;

/// <summary>
/// Reads one YAML document, or JSON, into values that know their places. Anchors, aliases and <c>&lt;&lt;</c> work; tags do not.
/// </summary>
internal sealed class YamlFile
{
    public const int MaxCharacters = 2_000_000;
    public const int MaxNesting = 50;

    /// <summary>An alias counts as all that it stands for.</summary>
    public const int MaxValues = 500_000;

    private readonly SourceText source;
    private readonly Parser parser;
    private readonly Dictionary<string, (YamlValue Value, int Size)> anchors = [];
    private int values;

    private YamlFile(SourceText source) => (this.source, parser) = (source, new Parser(new StringReader(source.Text)));

    /// <exception cref="InputException">It is not valid YAML, or passes a limit.</exception>
    public static YamlValue Parse(SourceText source)
    {
        if (source.Text.Length > MaxCharacters)
            throw new InputException(
                Invariant($"{Printable.Of(source.Name)}: the file is longer than the limit of {MaxCharacters:N0} characters"));
        YamlFile file = new(source);
        try
        {
            return file.ReadDocument();
        }
        catch (YamlException error)
        {
            throw file.Invalid(error.End.Index > error.Start.Index ? error.End : error.Start, error.Message);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            // The parser has no message of its own for some unclosed brackets and bad escapes.
            throw file.Invalid(file.parser.Current?.End ?? Mark.Empty, "Look for a bracket or a quote that is not closed.");
        }
    }

    private InputException Invalid(Mark at, string cause)
    {
        SourceSpan span = SpanOf(at, at);
        ReadOnlySpan<char> line = source.Text.AsSpan(source.Text.AsSpan(0, span.Start).LastIndexOf('\n') + 1);
        string hint =
            line[..Math.Max(0, line.IndexOfAnyExcept(" \t\u00A0"))].ContainsAny('\t', '\u00A0') ? " Indent with plain spaces."
            : source.Text.Contains(":\u00A0", StringComparison.Ordinal) ? " A ':' is followed by a non-breaking space; type a plain one."
            : "";
        return new InputException(span, $"this is not valid YAML. {Printable.Of(cause)}{hint}");
    }

    private YamlValue ReadDocument()
    {
        parser.Consume<StreamStart>();
        if (!parser.TryConsume<DocumentStart>(out _))
            throw new InputException($"{Printable.Of(source.Name)}: the file is empty");
        YamlValue value = Read(0);
        parser.Consume<DocumentEnd>();
        while (parser.TryConsume<DocumentStart>(out _))
        {
            if (Read(0) is not YamlScalar { IsNull: true } and var more)
                throw more.Error("a second document begins here, but the file must hold one");
            parser.Consume<DocumentEnd>();
        }

        return value;
    }

    private YamlValue Read(int depth)
    {
        ParsingEvent next = parser.Consume<ParsingEvent>();
        SourceSpan span = SpanOf(next.Start, next.End);
        int before = values;
        if (next is AnchorAlias alias)
        {
            return anchors.TryGetValue(alias.Value.Value, out var known)
                ? Counted(known.Value, known.Size, span)
                : throw new InputException(span, "no earlier value has this anchor");
        }

        var node = (NodeEvent)next;
        if (depth > MaxNesting)
            throw new InputException(span, Invariant($"values are nested deeper than the limit of {MaxNesting}"));
        if (!node.Tag.IsEmpty)
            throw new InputException(span, "tags are not supported; if the '!' is part of a value, put that in quotes");
        YamlValue value = Counted(
            node is Scalar scalar ? new YamlScalar(span, scalar.Value, scalar.Style == ScalarStyle.Plain)
                : node is SequenceStart ? ReadList(span, depth)
                : ReadMap(span, depth),
            1, span);
        if (!node.Anchor.IsEmpty)
            anchors[node.Anchor.Value] = (value, values - before);
        return value;
    }

    private YamlList ReadList(SourceSpan span, int depth)
    {
        List<YamlValue> items = [];
        while (!parser.TryConsume<SequenceEnd>(out _))
            items.Add(Read(depth + 1));
        return new YamlList(span, items);
    }

    private YamlMap ReadMap(SourceSpan span, int depth)
    {
        List<(YamlScalar Key, YamlValue Value)> entries = [], merged = [];
        HashSet<string> keys = [];
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            YamlValue found = Read(depth + 1);
            YamlScalar key = found as YamlScalar ?? throw found.Expected("a name");
            if (key is { IsPlain: true, Text: "<<" })
                merged.AddRange(Read(depth + 1).AsOneOrMore().SelectMany(map => map.AsMap().Entries));
            else
                entries.Add(keys.Add(key.Text) ? (key, Read(depth + 1)) : throw key.Error($"{Printable.Quote(key.Text)} is given twice"));
        }

        return new YamlMap(span, [.. merged.Where(entry => keys.Add(entry.Key.Text)), .. entries]);
    }

    private YamlValue Counted(YamlValue value, int size, SourceSpan span) => (values += size) <= MaxValues
        ? value
        : throw new InputException(span, Invariant($"the file has more than the limit of {MaxValues:N0} values"));

    private SourceSpan SpanOf(Mark start, Mark end)
    {
        int first = (int)Math.Min(start.Index, source.Text.Length);
        return new SourceSpan(source, first, (int)Math.Clamp(end.Index, first, source.Text.Length) - first);
    }
}
