using System.Globalization;
using System.Text;
using Catena.Modeling.Expressions;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;

namespace Catena.Genetics.Demes;

/// <summary>Checks single entries of a Demes file, whose keys fix their types wherever they stand, and collects the numbers.</summary>
internal sealed class DemesFields(IReadOnlyList<string> names)
{
    private readonly List<DemesNumber> numbers = [];
    private readonly Dictionary<(SourceSpan, Domain), int> positions = [];

    public IReadOnlyList<DemesNumber> Numbers => numbers;

    /// <summary>The specification takes no number or truth value for text.</summary>
    public static string Text(YamlValue value) => value is YamlScalar { IsNull: false, IsTruthValue: false, Number: null } scalar
        ? scalar.Text
        : throw value.Expected("text");

    /// <summary>Refuses other keys, and a bad value even if it is a default that nothing uses.</summary>
    public YamlMap Checked(YamlValue value, params string[] keys)
    {
        YamlMap map = value.AsMap().Only(keys);
        foreach ((YamlScalar key, YamlValue entry) in map.Entries)
        {
            switch (key.Text)
            {
                case "description" or "time_units" or "size_function":
                    Text(entry);
                    break;
                case "name" or "source" or "dest":
                    CheckName(entry);
                    break;
                case "ancestors" or "sources":
                case "demes" when keys.Contains("rate"):
                    foreach (YamlValue name in entry.AsList())
                        CheckName(name);
                    break;
                case "proportions":
                    Proportions(entry);
                    break;
                case "metadata":
                    entry.AsMap();
                    break;
                case "doi" when entry.AsList().FirstOrDefault(doi => Text(doi).Length == 0) is { } empty:
                    throw empty.Error("a DOI cannot be empty");
                case var other when DomainOf(other) is { } domain:
                    Number(entry, domain);
                    break;
            }
        }

        return map;
    }

    /// <summary>The position of the number that the first of these maps gives for the key, or null if none does.</summary>
    public int? Number(string key, params ReadOnlySpan<YamlMap?> maps) =>
        First(key, maps) is { } value ? Number(value, DomainOf(key)!) : null;

    public int[] Proportions(YamlValue list) => [.. list.AsList().Select(item => Number(item, Domain.Proportion))];

    /// <summary>The position of a number that the specification supplies.</summary>
    public int Implied(double number, YamlValue at, Domain domain) => Add(Quantity.Of(number, at.Span), at, domain);

    public static YamlValue? First(string key, params ReadOnlySpan<YamlMap?> maps)
    {
        foreach (YamlMap? map in maps)
        {
            if (map?[key] is { } value)
                return value;
        }

        return null;
    }

    private int Number(YamlValue value, Domain domain)
    {
        if (positions.TryGetValue((value.Span, domain), out int position))
            return position;
        Quantity quantity = value is YamlScalar { Text: "Infinity" }
            ? Quantity.Of(double.PositiveInfinity, value.Span)
            : Quantity.Read(value, names);
        if (quantity.Constant is { } constant && !domain.Holds(constant))
            throw value.Error(domain.Rule);
        return positions[(value.Span, domain)] = Add(quantity, value, domain);
    }

    private int Add(Quantity quantity, YamlValue at, Domain domain)
    {
        numbers.Add(new DemesNumber(quantity, domain, new Place(at.Span)));
        return numbers.Count - 1;
    }

    private static Domain? DomainOf(string key) => key switch
    {
        "start_size" or "end_size" => Domain.Size,
        "start_time" => Domain.StartTime,
        "end_time" => Domain.EndTime,
        "time" or "generation_time" => Domain.Time,
        "rate" or "selfing_rate" or "cloning_rate" => Domain.Rate,
        _ => null,
    };

    /// <summary>The specification asks for an identifier of Python, in any script.</summary>
    private static void CheckName(YamlValue value)
    {
        string name = Text(value);
        if (name.Length == 0 || !Begins(name.EnumerateRunes().First()) || !name.EnumerateRunes().All(Continues))
            throw value.Error($"{Printable.Quote(name)} cannot name a deme: use letters, digits and '_', and do not begin with a digit");

        static bool Begins(Rune rune) =>
            rune.Value == '_' || Rune.IsLetter(rune) || Rune.GetUnicodeCategory(rune) == UnicodeCategory.LetterNumber;

        static bool Continues(Rune rune) => Begins(rune) || Rune.GetUnicodeCategory(rune) is UnicodeCategory.DecimalDigitNumber
            or UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark or UnicodeCategory.ConnectorPunctuation;
    }
}
