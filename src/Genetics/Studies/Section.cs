using Catena.Genetics.Statistics;
using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using static System.FormattableString;

namespace Catena.Genetics.Studies;

/// <summary>Which variable sites count, by the copies that were called in all populations together.</summary>
internal readonly record struct FrequencyFilter(int MinCount, double MinFrequency)
{
    /// <summary>The fewest copies that the rarer allele may have. The margin keeps 0.07 of 100 at 7.</summary>
    public int LeastOf(int copies) => Math.Max(MinCount, (int)Math.Ceiling(MinFrequency * copies - 1e-9));

    public static int MinorCount(Site site) => Math.Min(site.Counts(site.Panel.Pooled)[0], site.Counts(site.Panel.Pooled)[1]);

    public bool Passes(Site site) => MinorCount(site) >= LeastOf(site.Copies(site.Panel.Pooled));
}

/// <summary>An entry under <c>samples</c>.</summary>
/// <param name="Name">Of the population.</param>
/// <param name="Individuals">Null when they come from genotypes.</param>
/// <param name="Deme">Null when it has the population's name.</param>
/// <param name="Time">In the demography's units; null for the present.</param>
internal sealed record SampleEntry(YamlScalar Name, int? Individuals, YamlValue? Deme, YamlValue? Time);

/// <summary>The <c>genetics</c> section of a job, checked as far as it can be without its files and a model's parameters.</summary>
internal sealed class Section
{
    public const int MaxLoci = 5_000_000;

    /// <exception cref="InputException">It is not valid.</exception>
    public Section(YamlValue value)
    {
        Map = value.AsMap().Only("genotypes", "populations", "samples", "ploidy", "loci", "statistics");
        Genotypes = Map["genotypes"];
        if (Genotypes is null && Map["populations"] is { } populations)
            throw populations.Error("'populations' assigns the samples in 'genotypes', which is missing; without a file, use 'samples'");
        Ploidy = Map["ploidy"]?.AsWhole(1, Panel.MaxPloidy);
        Samples = [.. (Genotypes is null ? Map.Require("samples") : Map["samples"])?.AsMap().Entries.Select(ReadSample) ?? []];
        Statistics = Map["statistics"] is { } statistics ? StatisticRequest.ReadAll(statistics) : null;

        Loci = Map.Require("loci").AsMap();
        Type = Enum.Parse<LocusType>(Loci["type"]?.AsChoice("sequence", "snp", "microsatellite") ?? "sequence", ignoreCase: true);
        string[] keys = Type switch
        {
            LocusType.Sequence => ["length", "start", "window", "mutation_rate", "recombination_rate", "min_count", "min_frequency"],
            LocusType.Snp => ["spacing", "min_count", "min_frequency"],
            _ => ["mutation_rate", "geometric", "states", "motif"],
        };
        Loci.Only(["type", "count", .. keys]);
        if (Genotypes is null && (Loci["start"] ?? Loci["window"] ?? Loci["spacing"] ?? Loci["motif"]) is { } stray)
            throw stray.Error("this says how to read 'genotypes', which is missing");
        if (Genotypes is not null && Type != LocusType.Sequence && Loci["count"] is { } count)
            throw count.Error("the loci are those in the genotype file; leave 'count' out");
        if (Type != LocusType.Snp)
            Loci.Require("mutation_rate");

        Count = (Genotypes is null ? Loci.Require("count") : Loci["count"])?.AsWhole(1, MaxLoci);
        Length = (Genotypes is null && Type == LocusType.Sequence ? Loci.Require("length") : Loci["length"])?.AsWhole(1);
        Start = Loci["start"]?.AsWhole(1) ?? 1;
        Window = Loci["window"]?.AsWhole(1);
        Spacing = Loci["spacing"]?.AsWhole(0);
        States = Loci["states"]?.AsWhole(2, 900) ?? 40;
        Filter = new FrequencyFilter(Loci["min_count"]?.AsWhole(1) ?? 1, Loci["min_frequency"]?.AsNumber() ?? 0);
        if (Filter.MinFrequency is < 0 or > 0.5)
            throw Loci.Require("min_frequency").Expected("the least frequency of the rarer allele, from 0 to 0.5");
    }

    public YamlMap Map { get; }

    public YamlMap Loci { get; }

    public YamlValue? Genotypes { get; }

    /// <summary>The copies in each of the individuals that a deme's size counts.</summary>
    public int? Ploidy { get; }

    public IReadOnlyList<SampleEntry> Samples { get; }

    /// <summary>Null for the usual ones.</summary>
    public IReadOnlyList<StatisticRequest>? Statistics { get; }

    public LocusType Type { get; }

    public int? Count { get; }

    public int? Length { get; }

    /// <summary>The first position of each contig that was sequenced.</summary>
    public int Start { get; }

    public int? Window { get; }

    public int? Spacing { get; }

    public int States { get; }

    public FrequencyFilter Filter { get; }

    /// <exception cref="InputException">The section does not suit these samples.</exception>
    public void Check(Panel panel)
    {
        string[] populations = [.. panel.Populations.Select(population => population.Name)];
        if (Samples.FirstOrDefault(sample => !populations.Contains(sample.Name.Text))?.Name is { } stray)
            throw stray.Error(
                $"the genotypes have no population {Printable.Quote(stray.Text)}; there are {Printable.List(populations, 10)}");
        int chromosomes = panel.Chromosomes;
        if (Type != LocusType.Microsatellite && 2L * Filter.LeastOf(chromosomes) > chromosomes)
            throw Loci.Error(Invariant($"no SNP can vary among {chromosomes} chromosomes and pass the filter; sample more, or lower it"));
    }

    public StatisticPlan PlanFor(Panel panel) =>
        new(Statistics, Map, panel, Type, hasSizes: Genotypes is null || Loci["motif"] is not null);

    private SampleEntry ReadSample((YamlScalar Key, YamlValue Value) entry)
    {
        YamlMap? details = (entry.Value as YamlMap)?.Only("individuals", "deme", "time");
        YamlValue? individuals =
            details is null ? entry.Value : Genotypes is null ? details.Require("individuals") : details["individuals"];
        return Genotypes is not null && individuals is not null
            ? throw individuals.Error("the individuals are those in the genotype file; here a population can have a 'deme' and a 'time'")
            : new SampleEntry(entry.Key, individuals?.AsWhole(1, Panel.MaxIndividuals), details?["deme"], details?["time"]);
    }
}
