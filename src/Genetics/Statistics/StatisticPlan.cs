using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using static System.FormattableString;

namespace Catena.Genetics.Statistics;

/// <summary>The statistics of a job, spelled out over its populations and named. It is immutable.</summary>
internal sealed class StatisticPlan
{
    public const int MaxStatistics = 5000;

    /// <summary>Stands for the populations together.</summary>
    public const string Everybody = "all";

    private readonly Panel panel;
    private readonly List<(StatisticKind Kind, int[] Groups, int[] Numbers)> measures = [];
    private readonly Dictionary<string, int> measureIndices = [];
    private readonly List<(int Measure, Func<Measure, double> Read)> outputs = [];
    private readonly OrderedDictionary<string, StatisticRequest> names = [];

    /// <param name="requests">Null for the usual ones.</param>
    /// <param name="place">Of the section, for messages about those.</param>
    /// <param name="panel">Who was sampled.</param>
    /// <param name="type">Of the loci.</param>
    /// <param name="hasSizes">Whether the alleles of microsatellites are known in repeats.</param>
    /// <exception cref="InputException">A statistic does not suit the data.</exception>
    public StatisticPlan(IReadOnlyList<StatisticRequest>? requests, YamlValue place, Panel panel, LocusType type, bool hasSizes)
    {
        this.panel = panel;
        foreach (StatisticRequest request in requests ?? Usual(place, type, hasSizes))
        {
            StatisticKind kind = request.Kind;
            if (!kind.Types.HasFlag(type))
            {
                throw request.Place.Error($"{kind.Name} does not apply to loci of type {type.ToString().ToLowerInvariant()}; these do: "
                    + string.Join(", ", StatisticKind.All.Where(other => other.Types.HasFlag(type)).Select(other => other.Name)));
            }

            if (kind.Needs == Requirement.Sizes && !hasSizes)
            {
                throw request.Place.Error($"{kind.Name} needs alleles in repeats. If the file's codes are lengths, give the 'motif' of "
                    + "the loci in bases, or 1 if they are numbers of repeats; if they are mere labels, leave this statistic out");
            }

            Add(request, isOptional: requests is null);
        }

        Names = names.Count > 0 ? [.. names.Keys] : throw place.Error("one chromosome has no statistics; sample more");
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>The first statistic that needs phased data, if any does.</summary>
    public StatisticRequest? NeedsPhase => names.Values.FirstOrDefault(request => request.Kind.Needs == Requirement.Phase);

    public Calculator Start(CancellationToken cancellation) =>
        new([.. measures.Select(each => each.Kind.Create(new Subject(panel, each.Groups, each.Numbers, cancellation)))], [.. outputs]);

    private IEnumerable<StatisticRequest> Usual(YamlValue place, LocusType type, bool hasSizes)
    {
        string[] usual = type switch
        {
            LocusType.Sequence => ["segregating_sites", "pi", "variance(pi)", "tajima_d", "dxy", "fst_hudson"],
            LocusType.Snp when panel.Pooled == 0 => ["heterozygosity", "variance(heterozygosity)"],
            LocusType.Snp => ["segregating_sites", "heterozygosity", "variance(heterozygosity)", "fst_hudson", "f3", "f4"],
            _ => ["alleles", "heterozygosity", "size_variance", "garza_williamson", "fst_weir_cockerham", "rst", "delta_mu2"],
        };
        return usual.Select(text => StatisticRequest.Read(new YamlScalar(place.Span, text, true), null))
            .Where(request => hasSizes || request.Kind.Needs != Requirement.Sizes);
    }

    private void Add(StatisticRequest request, bool isOptional)
    {
        StatisticKind kind = request.Kind;
        string[] populations = [.. request.Arguments.TakeWhile(argument => GroupOf(argument) >= 0)];
        int[] numbers = [.. request.Arguments.Skip(populations.Length).Select(argument => NumberOf(request, argument))];
        List<(string Suffix, int Measure, Func<Measure, double> Read)> found = [];
        foreach (int[] groups in populations.Length == 0 ? kind.Choices(panel.Populations.Count) : [GroupsOf(request, populations)])
        {
            if (groups.Take(kind.Arity == 2 ? 2 : 1).Any(group => panel.ChromosomesOf(group) < kind.LeastCopies))
                continue;
            string who = panel.Pooled == 0 ? "" : string.Concat((groups.Length > kind.Arity ? [panel.Pooled] : groups).Select(SuffixOf));
            foreach ((string suffix, int[] settings, Func<Measure, double> read) in Expand(request, groups, numbers))
            {
                found.Add((who + suffix, MeasureOf(kind, groups, settings), read));
                if (outputs.Count + found.Count > MaxStatistics)
                {
                    throw request.Place.Error(
                        Invariant($"with {kind.Name} there are more statistics than the limit of {MaxStatistics:N0}; ")
                        + (kind.IsSpectrum ? $"project it to fewer copies, as in {kind.Name}(6)" : "name the populations that it is for"));
                }
            }
        }

        if (found.Count == 0 && !isOptional)
        {
            throw request.Place.Error(panel.Populations.Count < kind.Arity
                ? Invariant($"{kind.Name} needs {kind.Arity} populations, but the samples have {panel.Populations.Count}")
                : Invariant($"{kind.Name} needs a sample of at least {kind.LeastCopies} chromosomes"));
        }

        foreach ((string suffix, int measure, Func<Measure, double> read) in found)
        {
            string name = request.Label is { } label ? label + (found.Count > 1 ? suffix : "")
                : (request.Summary is null ? "" : $"{request.Summary}_") + kind.Name + suffix;
            if (!names.TryAdd(name, request))
                throw request.Place.Error(
                    $"there are two statistics called {Printable.Quote(name)}; remove one, or write 'name: statistic'");
            outputs.Add((measure, read));
        }
    }

    private IEnumerable<(string, int[], Func<Measure, double>)> Expand(StatisticRequest request, int[] groups, int[] numbers)
    {
        if (request.Kind.IsSpectrum)
        {
            int[] whole = [.. groups.Select(panel.ChromosomesOf)];
            int[] sizes = numbers.Length == 0 ? whole : numbers.Length == 1 ? [.. groups.Select(_ => numbers[0])] : numbers;
            if (sizes.Length != groups.Length
                || sizes.Zip(whole).Any(size => size.First < request.Kind.LeastCopies || size.First > size.Second))
            {
                throw request.Place.Error(Invariant($"{request.Kind.Name} takes the number of copies to project to, from ")
                    + Invariant($"{request.Kind.LeastCopies} to the {string.Join(" and ", whole)} that were sampled"));
            }

            string Part(int count, int axis) =>
                axis == sizes.Length ? "" : Invariant($"_{count}") + (sizes == whole ? "" : Invariant($"of{sizes[axis]}"));
            return Spectrum.Cells(sizes).Select((string, int[], Func<Measure, double>) (cell) =>
                (Part(cell.I, 0) + Part(cell.J, 1), sizes, measure => ((Spectrum)measure).At(cell.I, cell.J)));
        }

        Func<LocusMeasure, double> summary =
            request.Summary is null ? measure => measure.Overall : StatisticRequest.Summaries[request.Summary];
        Func<Measure, double> read = measure => summary((LocusMeasure)measure);
        if (request.Kind != StatisticKind.R2)
            return [("", [], read)];
        (int Near, int Far)[] ranges = [.. numbers.Zip(numbers.Skip(1))];
        return ranges.Length > 0 && ranges.All(range => range.Near < range.Far)
            ? ranges.Select(range => (Invariant($"_{range.Near}_{range.Far}"), new[] { range.Near, range.Far }, read))
            : throw request.Place.Error("r2 takes ascending distances in bases that bound its classes, as in r2(0, 500, 2000)");
    }

    private int MeasureOf(StatisticKind kind, int[] groups, int[] numbers)
    {
        string key = $"{kind.Name} {string.Join(',', groups)} {string.Join(',', numbers)}";
        if (measureIndices.TryAdd(key, measures.Count))
            measures.Add((kind, groups, numbers));
        return measureIndices[key];
    }

    private int NumberOf(StatisticRequest request, string argument)
    {
        string[] known = [.. panel.Populations.Select(population => population.Name)];
        return (request.Kind.IsSpectrum || request.Kind == StatisticKind.R2) && StatisticRequest.NumberOf(argument) is { } number ? number
            : throw request.Place.Error(GroupOf(argument) >= 0
                ? "the populations come before the numbers"
                : $"{Printable.Quote(argument)} is not a population; there are {Printable.List(known, 10)}");
    }

    private int[] GroupsOf(StatisticRequest request, string[] populations)
    {
        int[] groups = [.. populations.Select(GroupOf)];
        int arity = request.Kind.Arity, count = panel.Populations.Count;
        if (request.Kind == StatisticKind.WeirCockerham && groups is [var only] && only == count)
            return [.. Enumerable.Range(0, count)];
        return groups.Length == arity && groups.Distinct().Count() == arity && (arity == 1 || !groups.Contains(count))
            ? groups
            : throw request.Place.Error($"{request.Kind.Name} takes "
                + (arity == 1 ? "one population" : Invariant($"{arity} different populations")) + ", or none to be given for all choices");
    }

    private int GroupOf(string name) => panel.Populations.ToList().FindIndex(population => population.Name == name) is >= 0 and var group
        ? group
        : name == Everybody ? panel.Pooled : -1;

    private string SuffixOf(int group) => "_" + (group == panel.Pooled
        ? Everybody
        : string.Concat(panel.Populations[group].Name.Select(character => char.IsLetterOrDigit(character) ? character : '_')));
}
