using Catena.Genetics.Files;
using Catena.Genetics.Statistics;
using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Genetics.Studies;

/// <summary>
/// One pass over a genotype file, which keeps only what a simulation can imitate, and gives its statistics and its design.
/// </summary>
internal sealed class Observer
{
    /// <summary>SNPs this many bases apart are linked in most species.</summary>
    private const int LinkedWithin = 10_000;

    private readonly Section section;
    private readonly GenotypeReader reader;
    private readonly Panel panel;
    private readonly StatisticPlan plan;
    private readonly StatisticRequest? needsPhase;
    private readonly Calculator calculator;
    private readonly DesignBuilder design;
    private readonly SequenceLoci? sequences;
    private long used, passed, unsuitable, linked, lastPosition;
    private string? lastContig;

    // Of the counts of the rarer allele that pass the filter: the SNPs with the least, and those within the lowest tenth.
    private Scarcity rarest, rare;

    /// <param name="section">Of the job.</param>
    /// <param name="reader">At its first record.</param>
    /// <param name="cancellation">For slow statistics.</param>
    public Observer(Section section, GenotypeReader reader, CancellationToken cancellation)
    {
        (this.section, this.reader, panel) = (section, reader, reader.Site.Panel);
        if (section.Type == (reader is VcfReader ? LocusType.Microsatellite : LocusType.Sequence))
        {
            throw (section.Loci["type"] ?? section.Loci).Error(reader is VcfReader
                ? "microsatellites are read from Genepop, but the genotypes are a VCF"
                : "a Genepop file has no sequences; write 'type: microsatellite' or 'type: snp'");
        }

        section.Check(panel);
        plan = section.PlanFor(panel);
        (needsPhase, calculator, design) = (plan.NeedsPhase, plan.Start(cancellation), new DesignBuilder(panel, reader.Error));
        sequences = section.Type == LocusType.Sequence ? new SequenceLoci(section, (VcfReader)reader, EndLocus) : null;
    }

    /// <summary>Null if a record has a higher ploidy than the first, so that the file must be read again with that.</summary>
    public GeneticObservation? Run()
    {
        do
        {
            if (reader.Site.Panel != panel)
                return null;
            if (sequences is not null)
                AddToSequence(reader.Site, sequences.Place());
            else if (section.Type == LocusType.Microsatellite || IsNewSnp(reader.Site))
                AddLocus(reader.Site);
        }
        while (reader.Next());

        if (used == 0)
            throw section.Genotypes!.Error("the file has no SNP with two alleles that varies among the samples and passes the filter");
        string? doubt = sequences?.Finish(used);
        double[] values = new double[plan.Names.Count];
        calculator.Write(values);
        return new GeneticObservation([.. plan.Names.Zip(values)], design.Build().Save(), [.. reader.Warnings, .. Warnings(doubt)]);
    }

    private void AddToSequence(Site site, int position)
    {
        if (reader.Kind != RecordKind.Other)
            design.Add(position, site.Called);
        if (!Passes(site))
            return;
        if (needsPhase is not null && ((VcfReader)reader).PhaseFault is { } fault)
            throw reader.Error(
                $"{fault} here, but {needsPhase.Kind.Name} needs whole haplotypes; phase the data, or leave that statistic out");
        used++;
        calculator.Add(site);
    }

    private bool IsNewSnp(Site site)
    {
        if (!Passes(site))
            return false;
        long distance = reader.Locus == lastContig ? Math.Abs(site.Position - lastPosition) : long.MaxValue;
        if (distance < section.Spacing)
            return false;
        (lastContig, lastPosition, linked) = (reader.Locus, site.Position, linked + (distance < LinkedWithin ? 1 : 0));
        return true;
    }

    private bool Passes(Site site)
    {
        unsuitable += reader.Kind == RecordKind.Other ? 1 : 0;
        if (reader.Kind != RecordKind.Snp || !section.Filter.Passes(site))
            return false;
        passed++;
        int copies = site.Copies(panel.Pooled), least = section.Filter.LeastOf(copies);
        int rank = FrequencyFilter.MinorCount(site) - least, ranks = copies / 2 - least + 1;
        (rarest, rare) = (rarest.With(rank, 1, ranks), rare.With(rank, (ranks + 9) / 10, ranks));
        return true;
    }

    private void AddLocus(Site site)
    {
        used++;
        design.Add(1, site.Called);
        calculator.Add(site);
        EndLocus(1);
    }

    private void EndLocus(int length)
    {
        design.EndLocus(length);
        calculator.EndLocus(length);
    }

    private IEnumerable<string> Warnings(string? doubt)
    {
        string file = Printable.Of(section.Genotypes!.AsText());
        if (doubt is not null)
            yield return $"{file}: {doubt}";
        if (unsuitable > 0)
            yield return Invariant(
                $"{file}: {unsuitable:N0} of {reader.Records:N0} records are left out, since only SNPs with two alleles are simulated");
        if (passed >= 100 && (rarest.IsSuspicious || rare.IsSuspicious))
        {
            yield return $"{file}: few SNPs have a rare allele, so the file seems to have been filtered; give the loci a 'min_count' or "
                + "'min_frequency' that is at least as strict, or the simulations will not be comparable";
        }

        if (section.Spacing is null && linked > used / 10)
        {
            yield return Invariant($"{file}: {linked:N0} of {used:N0} SNPs lie within {LinkedWithin:N0} bases of the one before, but are ")
                + "simulated as unlinked, which makes the posterior too narrow; thin them with 'spacing', or use 'type: sequence'";
        }

        if (reader.LeastPloidy < panel.Ploidy && section.Ploidy is null)
        {
            yield return Invariant($"{file}: the ploidy varies, and all loci are simulated with {panel.Ploidy} copies for each ")
                + "individual of a deme; leave out sex chromosomes and organelles, or set 'ploidy'";
        }

        if (plan.Names.Where((_, statistic) => calculator.ShareLeftOut(statistic) > 0.5).ToList() is [var name, ..] sparse)
        {
            double share = calculator.ShareLeftOut(plan.Names.ToList().IndexOf(name));
            yield return $"{file}: most loci or sites are left out of {Printable.List(sparse, 3)}, being undefined there "
                + Invariant($"({100 * share:F0}% for the first)");
        }
    }

    /// <summary>The SNPs in the lowest classes of frequency, and how many a flat spectrum would have. A real one has more.</summary>
    private readonly record struct Scarcity(long Found, double IfFlat)
    {
        public bool IsSuspicious => Found < IfFlat / 3;

        public Scarcity With(int rank, int lowest, int ranks) => new(Found + (rank < lowest ? 1 : 0), IfFlat + (double)lowest / ranks);
    }
}
