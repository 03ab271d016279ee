using System.Globalization;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;

namespace Catena.Genetics.Statistics;

/// <summary>One entry under <c>statistics</c>, such as <c>pi</c>, <c>f3(C, A, B)</c> or <c>variance(r2(A, 0, 500))</c>.</summary>
/// <param name="Place">For messages.</param>
/// <param name="Label">The name that the job gives it, if any.</param>
/// <param name="Summary">One of <see cref="Summaries"/>, or null for all loci together.</param>
/// <param name="Kind">The statistic.</param>
/// <param name="Arguments">Populations, and then numbers.</param>
internal sealed record StatisticRequest(YamlValue Place, string? Label, string? Summary, StatisticKind Kind, string[] Arguments)
{
    public static IReadOnlyDictionary<string, Func<LocusMeasure, double>> Summaries { get; } =
        new Dictionary<string, Func<LocusMeasure, double>>
        {
            ["mean"] = measure => measure.Mean,
            ["variance"] = measure => measure.Variance,
            ["defined"] = measure => measure.Defined,
        };

    /// <summary>A list of statistics, or <c>name: statistic</c> entries, or a list of both.</summary>
    public static IReadOnlyList<StatisticRequest> ReadAll(YamlValue statistics)
    {
        StatisticRequest[] requests =
        [
            .. statistics.AsOneOrMore().SelectMany(item => item is YamlMap map
                ? map.Entries.Select(entry => Read(entry.Value, LabelOf(entry.Key)))
                : [Read(item, null)]),
        ];
        return requests.Length > 0 ? requests : throw statistics.Error("name at least one statistic, or leave this out for the usual ones");
    }

    public static StatisticRequest Read(YamlValue value, string? label)
    {
        (string name, string? inside) = Split(value, value.AsText());
        string? summary = null;
        if (Summaries.ContainsKey(name))
            (summary, (name, inside)) = (name, Split(value, inside ?? throw value.Expected($"{name}(STATISTIC)")));
        IEnumerable<string> names = StatisticKind.All.Select(known => known.Name);
        StatisticKind kind = StatisticKind.Named(name) ?? throw value.Error($"unknown statistic {Printable.Quote(name)}"
            + (Spelling.Suggestion(name, names.Concat(Summaries.Keys)) is { Length: > 0 } near
                ? near
                : $"; there are {string.Join(", ", names)}, and mean(), variance() and defined() of them"));
        return summary is not null && kind.IsSpectrum
            ? throw value.Error($"{name} counts the sites of all loci together, so {summary}() does not apply to it")
            : new StatisticRequest(value, label, summary, kind, string.IsNullOrWhiteSpace(inside) ? [] : [.. inside.Split(',').Select(
                argument => argument.Trim())]);
    }

    public static int? NumberOf(string argument) =>
        double.TryParse(argument, NumberStyles.Float, CultureInfo.InvariantCulture, out double x)
            && double.IsInteger(x) && x is >= 0 and <= int.MaxValue ? (int)x : null;

    private static string LabelOf(YamlScalar key) =>
        key.Text.Length > 0
            && !key.Text.Any(character => character is ',' or '"' || char.IsWhiteSpace(character) || char.IsControl(character))
            ? key.Text
            : throw key.Error("a statistic's name heads a column, so it can hold no comma, quote or space");

    private static (string Name, string? Inside) Split(YamlValue place, string text) =>
        text.Split('(', 2, StringSplitOptions.TrimEntries) switch
        {
            [var name] => (name, null),
            [var name, [.. var inside, ')']] => (name, inside),
            _ => throw place.Error("a bracket is not closed; within [ ] or { }, a statistic that holds a comma needs quotes"),
        };
}
