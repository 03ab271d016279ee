using System.Text;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Genetics.Files;

/// <summary>
/// A table of samples and their populations, with or without a header. The samples are known from the genotypes, and they tell which
/// separator and which column are meant.
/// </summary>
internal static class PopulationMap
{
    public const int MaxCharacters = 50_000_000;

    private static readonly string[] PopulationHeadings =
        ["population", "pop", "populations", "popid", "popname", "deme", "group", "cluster"];
    private static readonly string[] SampleHeadings = ["sample", "ind", "id", "iid", "name"];

    /// <param name="path">Of the map.</param>
    /// <param name="samples">Those in the genotype file.</param>
    /// <param name="genotypes">That file's name.</param>
    /// <param name="warnings">Is added to.</param>
    /// <exception cref="InputException">The map is not one, or names another sample.</exception>
    public static IReadOnlyDictionary<string, string> Read(
        string path, IReadOnlyList<string> samples, string genotypes, List<string> warnings)
    {
        SourceText text = TextFile.Read(path, MaxCharacters);
        HashSet<string> known = [.. samples];
        InputException? fault = null;
        Reading best = "\t;,| ".Select(separator => Reading.Of(Split(text, separator, ref fault), separator, known))
            .MaxBy(reading => reading?.Merit)
            ?? throw fault ?? new InputException($"{Printable.Of(path)}: no line has both a sample of {Printable.Of(genotypes)} and its "
                + $"population; the samples there are {Printable.List(samples, 3)}");
        string Place(Row row) => Invariant($"{Printable.Of(path)}:{row.Line}");

        Dictionary<string, string> populationOf = [];
        Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase);
        Row first = best.Rows[best.First];
        HashSet<string> populations = new(best.Rows.Skip(best.First).Select(row => row[best.Population]), StringComparer.OrdinalIgnoreCase);
        foreach (Row row in best.Rows)
        {
            (string sample, string population) = (row[best.Sample], row[best.Population]);
            if (!known.Contains(sample))
            {
                // A misspelt first sample must not pass for a header.
                bool isAbove = row.Line < first.Line && (population == "" || !populations.Contains(population) || IsHeading(sample));
                if (isAbove && !row.IsComment && row == best.Header && row.Cells.Length == first.Cells.Length && !row.Cells.Any(IsHeading))
                    warnings.Add($"{Place(row)}: this line is taken as a header, since {Printable.Quote(sample)} is not a sample");
                if (isAbove || row.IsComment)
                    continue;
                throw new InputException($"{Place(row)}: " + (sample == "" ? "the sample's name is missing"
                    : $"there is no sample {Printable.Quote(sample)} in {Printable.Of(genotypes)}{Spelling.Suggestion(sample, samples)}"));
            }

            if (population == "")
                throw new InputException($"{Place(row)}: sample {Printable.Quote(sample)} has no population; give one, or remove the line");
            if (best.Separator == CellSplitter.Blanks && row.Cells.Length != first.Cells.Length)
                throw new InputException(
                    $"{Place(row)}: the lines differ in their number of words; if names hold spaces, separate the columns by tabs");
            if (!spellings.TryAdd(population, population) && spellings[population] != population)
                throw new InputException(
                    $"{Place(row)}: {Printable.Quote(population)} is spelt {Printable.Quote(spellings[population])} above");
            if (!populationOf.TryAdd(sample, population) && populationOf[sample] != population)
                throw new InputException(
                    $"{Place(row)}: sample {Printable.Quote(sample)} is in {Printable.Quote(populationOf[sample])} above");
        }

        foreach (string[] alike in spellings.Values.GroupBy(Outline).Select(names => names.ToArray()).Where(names => names.Length > 1))
            warnings.Add($"{Printable.Of(path)}: {Printable.List(alike, 3)} look alike, but are spelt differently and so are kept apart");
        if (best.IsGuess)
            warnings.Add(Invariant($"{Place(first)}: column {best.Population + 1} is taken as the population")
                + "; to use another, head it 'population'");
        return populationOf;
    }

    private static string Letters(string heading) => string.Concat(heading.Where(char.IsLetter)).ToLowerInvariant();

    private static bool IsHeading(string cell) =>
        !cell.Any(char.IsDigit)
        && PopulationHeadings.Concat(SampleHeadings).Any(word => Letters(cell).StartsWith(word, StringComparison.Ordinal));

    /// <summary>Equal for names that differ by a full stop, by the width of letters, or by how accents are stored.</summary>
    private static string Outline(string name)
    {
        StringBuilder outline = new();
        foreach (char character in name.TrimEnd('.', ',', ';'))
        {
            if (character is >= '\u0300' and <= '\u036F' && outline.Length > 0)
                outline[^1] = '?';
            else if (character is >= '\uFF01' and <= '\uFF5E')
                outline.Append((char)(character - '\uFF01' + '!'));
            else
                outline.Append(character is (>= '\u00C0' and <= '\u024F') or (>= '\u1E00' and <= '\u1EFF') ? '?' : character);
        }

        return outline.ToString();
    }

    private static List<Row> Split(SourceText text, char separator, ref InputException? fault)
    {
        RecordReader reader = new(text.Name, text.Text, TextReader.Null, separator);
        List<Row> rows = [];
        try
        {
            while (reader.Next())
            {
                if (reader.Filled > 0)
                    rows.Add(new Row(reader.Line, [.. Enumerable.Range(0, reader.Filled).Select(cell => reader[cell].ToString())]));
            }

            return rows;
        }
        catch (InputException error)
        {
            // The separator may be the wrong one.
            fault ??= error;
            return [];
        }
    }

    private sealed record Row(long Line, string[] Cells)
    {
        public bool IsComment => Cells[0].StartsWith('#');

        public string this[int column] => column < Cells.Length ? Cells[column] : "";
    }

    /// <summary>The table under one separator: its first row with a sample, its two columns, and how many rows they fit.</summary>
    private sealed record Reading(
        List<Row> Rows, char Separator, int First, Row? Header, int Sample, int Population, bool IsGuess, int Merit)
    {
        public static Reading? Of(List<Row> rows, char separator, HashSet<string> known)
        {
            // A row that is commented out has its sample in another column, or with a mark on it.
            Dictionary<int, int> matches = rows.Where(row => !row.IsComment || known.Contains(row[0]))
                .SelectMany(row => row.Cells.Index().Where(cell => known.Contains(cell.Item)))
                .Distinct().CountBy(cell => cell.Index).ToDictionary();
            if (matches.Count == 0)
                return null;
            int sample = matches.OrderBy(match => match.Key).MaxBy(match => match.Value).Key;
            rows = [.. rows.Select(row => row.IsComment && sample > 0 && known.Contains(row[sample]) ? row with { Cells = ["#"] } : row)];
            int first = rows.FindIndex(row => known.Contains(row[sample]));
            Row? header = rows.Take(first).LastOrDefault(row => row.Cells.Length > 1);
            string[] cells = rows[first].Cells;

            // Headings are counted from the right, since R gives its row names none and a '#' may come before the first.
            int shift = rows.Where(row => known.Contains(row[sample])).Max(row => row.Cells.Length) - (header?.Cells.Length ?? 0);
            int[] others = [.. Enumerable.Range(0, cells.Length).Where(column => column != sample && cells[column] != "")];
            bool isAligned = shift == 0 || (shift == 1 && sample > 0) || (shift == -1 && header?[0] == "#");
            int named = header is null || !isAligned ? -1 : PopulationHeadings
                .Select(word => Array.FindIndex(header.Cells, cell => Letters(cell) == word))
                .Where(column => column >= 0).Select(column => column + shift).FirstOrDefault(others.Contains, -1);

            // PLINK repeats the sample as its family.
            int[] after = [.. others.Where(column => column > sample && (others.Length == 1 || cells[column] != cells[sample]))];
            int population = named >= 0 ? named : after.Length > 0 ? after[0] : others.LastOrDefault(-1);
            bool isGuess = named < 0 && (after.Length > 0 ? after : others).Length > 1;
            return population < 0 ? null : new Reading(rows, separator, first, header, sample, population, isGuess,
                rows.Count(row => known.Contains(row[sample]) && row[population] != ""));
        }
    }
}
