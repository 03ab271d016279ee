using Catena.Genetics.Files;
using Catena.Genetics.Statistics;
using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Genetics.Studies;

internal enum SiteChoice
{
    All,

    /// <summary>With two alleles.</summary>
    Snps,

    /// <summary>Those with no call missing in the populations that a figure concerns.</summary>
    CompleteSnps,
}

/// <summary>A group's figures at one locus.</summary>
/// <param name="Name">Of the contig or microsatellite.</param>
/// <param name="Values">By name.</param>
/// <param name="Counts">For a microsatellite, the copies of each allele.</param>
internal sealed record LocusFigures(string Name, (string Name, double Value)[] Values, (string Allele, int Copies)[]? Counts);

/// <summary>The figures of one population, of all together, or of a pair. Scripts rely on their names.</summary>
internal sealed class Figures(string[] names)
{
    private readonly List<(string Name, Func<double> Read)> fields = [];

    public IReadOnlyList<string> Names => names;

    public IEnumerable<(string Name, double Value)> Values => fields.Select(each => (each.Name, each.Read()));

    /// <summary>Empty unless they were asked for.</summary>
    public List<LocusFigures> Loci { get; } = [];

    public void Add(string name, Func<double> read) => fields.Add((name, read));
}

/// <summary>
/// The usual statistics of a whole genotype file, in one pass. A VCF does not say how many bases it covers, so they are sums.
/// </summary>
internal sealed class FileStatistics
{
    private readonly List<Measure> measures = [];
    private readonly List<(Figures Figures, (string Name, LocusMeasure Measure)[] Fields)> perLocus = [];
    private readonly GenotypeReader reader;
    private readonly bool hasSites, hasAlleles, hasSizes;
    private long loci;

    private FileStatistics(GenotypeReader reader, SiteChoice sites, bool hasSizes)
    {
        (this.reader, this.hasSizes, hasAlleles) = (reader, hasSizes, reader is GenepopReader);
        hasSites = !hasAlleles || sites != SiteChoice.All;
        Panel panel = reader.Site.Panel;
        Populations = [.. panel.Populations.Select((population, group) => Within(population.Name, population.Individuals, group))];
        Overall = panel.Pooled == 0 ? Populations[0] : Within(StatisticPlan.Everybody, panel.Individuals, panel.Pooled);
        if (panel.Pooled > 0)
            AddWeirCockerham(Overall, [.. Enumerable.Range(0, panel.Pooled)]);
        Pairs = [.. StatisticKind.WeirCockerham.Choices(Populations.Count).Select(Between)];
    }

    public IReadOnlyList<Figures> Populations { get; }

    /// <summary>Of all the samples together, with Fst among the populations.</summary>
    public Figures Overall { get; }

    public IReadOnlyList<Figures> Pairs { get; }

    public IReadOnlyList<string> Warnings => reader.Warnings;

    public string Format => hasAlleles ? "genepop" : "vcf";

    /// <summary>Counts of what the file holds, before any choice of sites.</summary>
    public IEnumerable<(string Name, long Count)> Contents =>
    [
        ("samples", reader.Site.Panel.Individuals), ("loci", loci), ("missing_genotypes", reader.MissingGenotypes),
        .. reader is not VcfReader vcf ? Array.Empty<(string, long)>() :
        [
            ("phased_genotypes", vcf.PhasedGenotypes), ("records", vcf.Records), ("multiallelic_records", vcf.Multiallelic),
            ("indel_records", vcf.Indels), ("records_without_alt", vcf.WithoutAlt),
        ],
    ];

    /// <exception cref="InputException">A file cannot be used.</exception>
    public static FileStatistics Of(GenotypeSource source, SiteChoice sites, bool byLocus, CancellationToken cancellation)
    {
        using GenotypeReader reader = GenotypeReader.Open(source, cancellation);
        if (source.MotifOf is not null && reader is VcfReader)
            throw new InputException(
                $"{Printable.Of(source.Path)}: a motif applies to the microsatellites of a Genepop file, but this is a VCF");
        FileStatistics statistics = new(reader, sites, source.MotifOf is not null);
        statistics.Read(sites, byLocus);
        return statistics;
    }

    private void Read(SiteChoice sites, bool byLocus)
    {
        HashSet<string> contigs = [];
        string locus = "";
        bool isUsed = false;
        while (reader.Next())
        {
            if (reader.StartsLocus)
            {
                if (!hasAlleles && !contigs.Add(reader.Locus))
                    throw reader.ScatteredContig();
                if (isUsed && !hasAlleles)
                    EndLocus(locus, byLocus);
                (locus, isUsed, loci) = (reader.Locus, false, loci + 1);
            }

            if (sites != SiteChoice.All && reader.Kind != RecordKind.Snp)
                continue;
            for (int group = 0; sites == SiteChoice.CompleteSnps && group < perLocus.Count; group++)
            {
                if (reader.HasGap(group))
                    reader.Site.LeaveOut(group);
            }

            foreach (Measure measure in measures)
                measure.Add(reader.Site);
            isUsed = true;
            if (hasAlleles)
                EndLocus(locus, byLocus);
        }

        if (isUsed && !hasAlleles)
            EndLocus(locus, byLocus);
        if (measures[0].ShareLeftOut is double.NaN)
            reader.Warnings.Add(Invariant($"none of the {reader.Records:N0} records is a SNP with two alleles"));
    }

    private void EndLocus(string name, bool byLocus)
    {
        foreach (Measure measure in measures)
            measure.EndLocus(1);
        for (int group = 0; byLocus && group < perLocus.Count; group++)
        {
            (string, int)[]? counts = reader is not GenepopReader genepop ? null
                : [.. reader.Site.Counts(group).ToArray().Index().Where(each => each.Item > 0)
                    .Select(each => (genepop.LabelOf(each.Index), each.Item))];
            (Figures figures, (string Name, LocusMeasure Measure)[] fields) = perLocus[group];
            figures.Loci.Add(new LocusFigures(name, [.. fields.Select(field => (field.Name, field.Measure.Latest))], counts));
        }
    }

    private Figures Within(string name, int individuals, int group)
    {
        Figures figures = new([name]);
        List<(string, LocusMeasure)> fields = [];
        LocusMeasure Add(string field, LocusMeasure measure)
        {
            fields.Add((field, measure));
            return Report(figures, field, measure);
        }

        LocusMeasure Sum(string field, Func<Site, int, double> value) => Add(field, new SiteSum(site => value(site, group)));
        LocusMeasure Mean(string field, Func<Site, int, double> value) => Add(field, new SiteMean(site => value(site, group)));

        figures.Add("samples", () => individuals);
        if (hasSites)
        {
            Sum("sites", (site, _) => site.IsLeftOut(group) ? 0 : 1);
            Sum("undefined_sites", (site, _) => !site.IsLeftOut(group) && site.Copies(group) < 2 ? 1 : 0);
            Sum("segregating_sites", Diversity.Segregates);
            Sum("pi_sum", Diversity.Pi);
            Sum("watterson_theta_sum", new HarmonicSums().Watterson);
            LocusMeasure tajima = Add("tajima_d", new TajimaD(group));
            figures.Add("tajima_d_loci", () => tajima.Defined);
            Add("tajima_d_fixed_n", new TajimaD(group, hasFixedSize: true));
        }

        if (hasAlleles)
        {
            LocusMeasure alleles = Mean("alleles", Diversity.Alleles);
            figures.Add("typed_loci", () => alleles.Defined);
            Mean("heterozygosity", Diversity.Pi);
            Mean("heterozygosity_uncorrected", Diversity.UncorrectedPi);
            Sum("gene_copies", (site, _) => site.Copies(group));
        }

        if (hasSizes)
        {
            Mean("size_variance", Diversity.SizeVariance);
            Mean("garza_williamson", Diversity.GarzaWilliamson);
        }

        perLocus.Add((figures, [.. fields]));
        return figures;
    }

    private Figures Between(int[] pair)
    {
        (int a, int b) = (pair[0], pair[1]);
        Figures figures = new([reader.Populations[a].Name, reader.Populations[b].Name]);
        AddWeirCockerham(figures, pair);
        Report(figures, "fst_hudson", new SiteRatio(site => Divergence.Hudson(site, a, b)));
        if (hasSites)
            Report(figures, "dxy_sum", new SiteSum(site => Divergence.Dxy(site, a, b)));
        if (hasSizes)
        {
            Report(figures, "rst", new SiteRatio(site => Divergence.Rst(site, a, b)));
            Report(figures, "delta_mu2", new SiteMean(site => Divergence.DeltaMuSquared(site, a, b)));
        }

        return figures;
    }

    private void AddWeirCockerham(Figures figures, int[] populations)
    {
        SiteRatio fst = new(site => Divergence.WeirCockerham(site, populations));
        Report(figures, "fst_weir_cockerham", fst);
        figures.Add("fst_weir_cockerham_site_mean", () => fst.MeanOfSites);
    }

    private LocusMeasure Report(Figures figures, string name, LocusMeasure measure)
    {
        measures.Add(measure);
        figures.Add(name, () => measure.Overall);
        return measure;
    }
}
