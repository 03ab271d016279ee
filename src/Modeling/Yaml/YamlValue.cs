using System.Globalization;
using Catena.Modeling.Text;

namespace Catena.Modeling.Yaml;

/// <summary>
/// A value in a YAML file. Each way of reading it throws an <see cref="InputException"/> at its place if it is something else.
/// </summary>
internal abstract record YamlValue(SourceSpan Span)
{
    /// <summary>Completes "expected …, but found".</summary>
    protected abstract string Kind { get; }

    public InputException Error(string message) => new(Span, message);

    public InputException Expected(string what) => Error($"expected {what}, but found {Kind}");

    public YamlMap AsMap() => this as YamlMap ?? throw Expected("'name: value' entries");

    public IReadOnlyList<YamlValue> AsList() => (this as YamlList)?.Items ?? throw Expected("a list");

    /// <summary>A list, or a single value as a list of one.</summary>
    public IReadOnlyList<YamlValue> AsOneOrMore() => (this as YamlList)?.Items ?? [this];

    /// <summary>Any scalar but a null, as it was written.</summary>
    public string AsText() => this is YamlScalar { IsNull: false } scalar ? scalar.Text : throw Expected("a word or text");

    public double AsNumber() => (this as YamlScalar)?.Number is { } number && !double.IsNaN(number) ? number : throw Expected("a number");

    public int AsWhole(int least, int most = int.MaxValue) =>
        (this as YamlScalar)?.Number is { } number && double.IsInteger(number) && number >= least && number <= most
            ? (int)number
            : throw Expected(string.Create(CultureInfo.InvariantCulture, $"a whole number from {least:N0} to {most:N0}"));

    public string AsChoice(params string[] words) =>
        Array.Find(words, word => word.Equals((this as YamlScalar)?.Text.Trim(), StringComparison.OrdinalIgnoreCase))
            ?? throw Expected($"{string.Join(", ", words[..^1])} or {words[^1]}");

    public bool AsFlag() => AsChoice("true", "false", "yes", "no") is "true" or "yes";
}

/// <param name="Span">Its place.</param>
/// <param name="Text">Without quotes and escapes.</param>
/// <param name="IsPlain">Whether it is unquoted, and so may be a number, a truth value or null.</param>
internal sealed record YamlScalar(SourceSpan Span, string Text, bool IsPlain) : YamlValue(Span)
{
    public bool IsNull => IsPlain && Text is "" or "~" or "null" or "Null" or "NULL";

    public bool IsTruthValue => IsPlain && Text is "true" or "True" or "TRUE" or "false" or "False" or "FALSE";

    /// <summary>A decimal number of YAML 1.2, whose digits may also be grouped by underscores; null for anything else.</summary>
    public double? Number => !IsPlain ? null : Text switch
    {
        ".inf" or ".Inf" or ".INF" or "+.inf" or "+.Inf" or "+.INF" => double.PositiveInfinity,
        "-.inf" or "-.Inf" or "-.INF" => double.NegativeInfinity,
        ".nan" or ".NaN" or ".NAN" => double.NaN,
        [not '_', ..] when Text.Any(char.IsAsciiDigit) && double.TryParse(
            Text.Replace("_", "", StringComparison.Ordinal), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) => number,
        _ => null,
    };

    protected override string Kind => IsNull ? "nothing" : $"{Printable.Quote(Text)}{(IsPlain ? "" : " in quotes")}";
}

internal sealed record YamlList(SourceSpan Span, IReadOnlyList<YamlValue> Items) : YamlValue(Span)
{
    protected override string Kind => "a list";
}

/// <summary>Entries in the file's order, with no key twice.</summary>
internal sealed record YamlMap(SourceSpan Span, IReadOnlyList<(YamlScalar Key, YamlValue Value)> Entries) : YamlValue(Span)
{
    protected override string Kind => "'name: value' entries";

    /// <summary>Null when there is no such key.</summary>
    public YamlValue? this[string key] => Entries.FirstOrDefault(entry => entry.Key.Text == key).Value;

    public YamlValue Require(string key) => this[key] ?? throw Error($"'{key}' is missing here");

    /// <summary>Refuses any other key, so that a slip is not silently ignored.</summary>
    public YamlMap Only(params string[] keys)
    {
        if (Entries.FirstOrDefault(entry => !keys.Contains(entry.Key.Text)).Key is not { } stray)
            return this;
        string hint =
            Spelling.Suggestion(stray.Text, keys) is { Length: > 0 } near ? near : $"; here there can be {string.Join(", ", keys)}";
        throw stray.Error($"unknown entry {Printable.Quote(stray.Text)}{hint}");
    }
}
