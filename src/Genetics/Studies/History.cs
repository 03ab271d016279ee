using Catena.Genetics.Demes;
using Catena.Genetics.Statistics;
using Catena.Genetics.Variation;
using Catena.Modeling.Expressions;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Genetics.Studies;

/// <summary>A study under one demography, with each population in its deme and the rates read. It is immutable.</summary>
internal sealed class History
{
    /// <exception cref="InputException">The demography or a rate is not valid, or a population has no deme.</exception>
    public History(GeneticStudy study, YamlValue demography, IReadOnlyList<string> names)
    {
        (Section, Design, Demes) = (study.Section, study.Design, DemesModel.Read(demography, names));
        Demes.RequireSimulable();
        Samples = [.. Design.Panel.Populations.Select(population => Place(population, demography, names))];
        Mutation = new LocusRate(Section.Loci, "mutation_rate", names);
        Recombination = new LocusRate(Section.Loci, "recombination_rate", names);
        Geometric = new LocusRate(Section.Loci, "geometric", names);
    }

    public Section Section { get; }

    public StudyDesign Design { get; }

    public DemesModel Demes { get; }

    /// <summary>For each population. The time is in the demography's units.</summary>
    public (int Deme, Quantity? Time)[] Samples { get; }

    public LocusRate Mutation { get; }

    public LocusRate Recombination { get; }

    public LocusRate Geometric { get; }

    private (int, Quantity?) Place(Population population, YamlValue demography, IReadOnlyList<string> names)
    {
        SampleEntry? entry = Section.Samples.FirstOrDefault(sample => sample.Name.Text == population.Name);
        string name = entry?.Deme?.AsText() ?? population.Name;
        List<string> demes = [.. Demes.DemeNames];
        int deme = name == StatisticPlan.Everybody && demes.Count == 1 ? 0 : demes.IndexOf(name);
        if (deme < 0)
        {
            string hint = entry is null ? $". To put a population in one, write 'samples: {{{Printable.Of(name)}: {{deme: NAME}}}}'" : "";
            throw (entry?.Deme ?? entry?.Name ?? demography).Error(
                $"there is no deme {Printable.Quote(name)} to sample; the demography has {Printable.List(demes, 10)}{hint}");
        }

        Quantity? time = entry?.Time is { } when ? Quantity.Read(when, names) : null;
        return time?.Constant is null or (>= 0 and < double.PositiveInfinity)
            ? (deme, time)
            : throw entry!.Time!.Expected("a time of zero or more");
    }
}

/// <summary>
/// A number from 0 up to but not including 1, which is drawn anew for each locus if it is a distribution. It is 0 if not given.
/// </summary>
internal sealed class LocusRate
{
    private readonly Quantity? quantity;
    private readonly RandomQuantity? distribution;
    private readonly string fault;

    public LocusRate(YamlMap loci, string key, IReadOnlyList<string> names)
    {
        fault = $"the {key.Replace('_', ' ')} of a locus must be at least 0 and less than 1";
        if (loci[key] is not { } value)
            return;
        distribution = RandomQuantity.TryRead(value, names);
        quantity = distribution is null ? Quantity.Read(value, names) : null;
        if (quantity?.Constant is { } constant and not (>= 0 and < 1))
            throw value.Error(Invariant($"{fault}, not {constant}"));
    }

    /// <summary>Returns null, or why the value cannot be used.</summary>
    public string? Draw(ReadOnlySpan<double> values, ref Rng rng, out double rate)
    {
        rate = distribution is not null ? distribution.Draw(values, ref rng) : quantity is not null ? quantity.Evaluate(values) : 0;
        return rate is >= 0 and < 1 ? null : fault;
    }
}
