using System.Globalization;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using static System.FormattableString;

namespace Catena.Client.Abc;

/// <summary>Observed statistics by name. One that is missing or undefined is NaN.</summary>
/// <param name="Source">What messages call them.</param>
/// <param name="Values">In the order given.</param>
internal sealed record Observation(string Source, IReadOnlyList<(string Name, double Value)> Values)
{
    private const int MaxRows = 10_000;

    public static Observation Of(YamlMap values) =>
        new(values.Span.Source.Name, [.. values.Entries.SelectMany(entry => entry.Value is YamlList list
        ? list.Items.Select((item, index) => (Invariant($"{entry.Key.AsText()}[{index + 1}]"), NumberOf(item)))
        : [(entry.Key.AsText(), NumberOf(entry.Value))])]);

    /// <summary>JSON or YAML, or a table whose columns of numbers are the statistics.</summary>
    /// <param name="path">The file.</param>
    /// <param name="row">A label in the row that is wanted, or its number; null if there is only one.</param>
    /// <param name="wanted">Names that a table's header may have.</param>
    /// <exception cref="InputException">The file cannot be used.</exception>
    public static Observation Read(string path, string? row, IEnumerable<string> wanted)
    {
        using OpenedFile file = new(path, path);
        if (!file.IsParquet && IsMap(file.Head))
        {
            YamlMap values = YamlFile.Parse(file.ReadText()).AsMap();
            string[] labels = [.. values.Entries.Where(entry => entry.Value is YamlMap).Select(entry => entry.Key.Text)];
            return labels is [] && row is null ? Of(values)
                : Of(values[labels[Choose(path, row, [.. labels.Select(label => new[] { label })])]]!.AsMap());
        }

        using Table table = file.OpenTable(wanted.ToHashSet(StringComparer.OrdinalIgnoreCase));
        int[] columns = [.. Enumerable.Range(0, table.Columns.Count)];
        Array.ForEach(columns, table.Select);
        List<(string[] Cells, double?[] Numbers)> rows = [];
        while (table.Next())
        {
            if (table.Row > MaxRows)
                throw new InputException(
                    Invariant($"{Printable.Of(path)} has more than {MaxRows:N0} rows; is it the table of simulations?"));
            rows.Add((Array.ConvertAll(columns, column => table.Text(column).ToString()),
                Array.ConvertAll(columns, column => CellOf(table, column))));
        }

        (string[] cells, double?[] numbers) =
            rows[Choose(path, row, [.. rows.Select(each => each.Cells.Where((_, column) => each.Numbers[column] is null).ToArray())])];
        foreach (int column in wanted.Select(table.Find).Where(column => column >= 0 && numbers[column] is null))
            throw new InputException(
                $"{Printable.Of(path)}: {Printable.Quote(table.Columns[column])} is {Printable.Quote(cells[column])}, not a number");
        return new Observation(
            path, [.. columns.Where(column => numbers[column] is not null && !string.IsNullOrWhiteSpace(table.Columns[column]))
                .Select(column => (table.Columns[column].Trim(), numbers[column]!.Value))]);
    }

    /// <summary>The value of each statistic, by its exact name or else whatever the case; NaN where there is none.</summary>
    /// <exception cref="InputException">None has a value, or one has two.</exception>
    public double[] Match(IReadOnlyList<string> statistics, Action<string> warn)
    {
        ILookup<string, (string Name, double Value)> byName = Values.ToLookup(value => value.Name, StringComparer.OrdinalIgnoreCase);
        double ValueOf(string name) =>
            (byName[name].Any(each => each.Name == name) ? byName[name].Where(each => each.Name == name) : byName[name])
            .ToArray() switch
            {
                [] => double.NaN,
                [var only] => double.IsFinite(only.Value) ? only.Value : double.NaN,
                _ => throw new InputException($"{Printable.Of(Source)} gives {Printable.Quote(name)} more than once"),
            };
        double[] observed = [.. statistics.Select(ValueOf)];
        string[] unused = [.. statistics.Where((_, index) => double.IsNaN(observed[index]))];
        if (unused.Length == statistics.Count)
        {
            throw new InputException(
                $"{Printable.Of(Source)} has a value for none of the statistics, which are {Printable.List(statistics, 12)}; "
                + $"it has {(Values.Count == 0 ? "no numbers" : Printable.List([.. Values.Select(value => value.Name)], 12))}");
        }

        if (unused.Length > 0)
            warn($"not used, since {Printable.Of(Source)} has no value for them: {Printable.List(unused, 12)}");
        if (Values.Select(value => value.Name).Except(statistics, StringComparer.OrdinalIgnoreCase).ToArray() is [_, ..] strays)
            warn($"not used, since they are not simulated: {Printable.List(strays, 12)}{Spelling.Suggestion(strays[0], unused)}");
        return observed;
    }

    private static double NumberOf(YamlValue value) => value is YamlScalar scalar && (scalar.IsNull || Numerals.IsMissing(scalar.Text))
        ? double.NaN
        : (value as YamlScalar)?.Number ?? throw value.Expected("a number");

    /// <summary>A title above a table may have a colon too, but then the next line has none.</summary>
    private static bool IsMap(string head) => head.AsSpan().TrimStart() is ['{', ..]
        || head.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Where(line => line is not (['#', ..] or "---" or ['-', ' ', ..])).Take(3)
                .All(line => line.Contains(':', StringComparison.Ordinal));

    private static double? CellOf(Table table, int column) =>
        table.TryNumber(column, out double value) ? value : Numerals.IsMissing(table.Text(column)) ? double.NaN : null;

    private static int Choose(string path, string? row, string[][] labels)
    {
        int[] chosen = [.. Enumerable.Range(0, labels.Length)
            .Where(index => row is null || labels[index].Contains(row.Trim(), StringComparer.OrdinalIgnoreCase))];
        if (chosen is [int only])
            return only;
        if (chosen is [] && int.TryParse(row, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number >= 1
            && number <= labels.Length)
            return number - 1;
        string[] names = [.. labels.Select((each, index) => each.FirstOrDefault() ?? Invariant($"{index + 1}"))];
        throw new InputException(Invariant($"{Printable.Of(path)} has {labels.Length} rows")
            + (row is null ? "" : $", and {(chosen is [] ? "none" : "more than one")} is {Printable.Quote(row)}")
            + $"; choose one with --row, from {Printable.List(names, 12)}. Each row is one data set, with a column for each statistic");
    }
}
