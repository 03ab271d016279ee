using System.Globalization;
using Catena.Genetics.Statistics;
using Catena.Genetics.Variation;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Genetics.Files;

/// <summary>Streams VCF 4, holding one record at a time.</summary>
internal sealed class VcfReader : GenotypeReader
{
    private const int Chrom = 0, Pos = 1, Ref = 3, Alt = 4, Filter = 6, Format = 8, FirstSample = 9;

    private static readonly string[] Headings = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT"];

    private readonly string[] samples;
    private readonly string?[] phaseSets;

    // For a file whose tabs have become spaces.
    private readonly CellSplitter? blanks;
    private int lastPloidy;
    private long failedFilter;

    public VcfReader(GenotypeLines lines, GenotypeSource source, int ploidy)
        : base(lines)
    {
        while (!lines.Text.StartsWith("#CHROM", StringComparison.OrdinalIgnoreCase))
        {
            ReadMetaLine(lines.Text.Trim('"'));
            if (!lines.Next())
                throw lines.Ended($"no #CHROM line follows{CutOff}");
        }

        blanks = lines.Record.Filled < Format ? new CellSplitter(CellSplitter.Blanks) : null;
        string[] cells = [.. Enumerable.Range(0, Split()).Select(column => Cell(column).ToString())];
        if (!cells.Take(FirstSample).SequenceEqual(Headings.Take(Math.Max(Format, cells.Length)), StringComparer.OrdinalIgnoreCase))
            throw Error($"expected the columns {string.Join(' ', Headings)} and the samples, separated by tabs");
        if (cells.Length <= FirstSample)
            throw Error("the file has no samples, so it holds no genotypes");
        samples = cells[FirstSample..];
        if (samples.CountBy(sample => sample).FirstOrDefault(count => count.Value > 1 || count.Key == "").Key is { } faulty)
            throw Error(faulty == "" ? "a sample has no name" : $"there are two samples called {Printable.Quote(faulty)}");
        if (source.BlockNames is not null)
            throw Error("the samples of a VCF need a population map, not a list of names");
        phaseSets = new string?[samples.Length];
        Arrange(source.Map is null ? [.. samples.Select(_ => StatisticPlan.Everybody)] : Assign(samples, source.Map), ploidy);
    }

    /// <summary>Those that the header declares, with their lengths where it gives them.</summary>
    public OrderedDictionary<string, long?> Contigs { get; } = [];

    /// <summary>Why this record's haplotypes do not follow on from those before it; null when they do.</summary>
    public string? PhaseFault { get; private set; }

    public long Multiallelic { get; private set; }

    public long Indels { get; private set; }

    public long WithoutAlt { get; private set; }

    public long PhasedGenotypes { get; private set; }

    public override bool Next()
    {
        if (!NextRecord())
            return false;
        int cells = Split(), expected = FirstSample + samples.Length;
        if (cells != expected)
        {
            throw Error(Invariant($"the record has {cells} columns, but the header has {expected}")
                + (cells < expected && !Lines.Record.IsEnded ? CutOff : ""));
        }

        StartsLocus = Records++ == 0 || !Cell(Chrom).SequenceEqual(Locus);
        if (StartsLocus)
        {
            Locus = Cell(Chrom).ToString();
            Array.Clear(phaseSets);
        }

        if (!long.TryParse(Cell(Pos), NumberStyles.None, CultureInfo.InvariantCulture, out long position))
            throw Error($"POS must be a whole number, not {Printable.Quote(Cell(Pos))}");
        failedFilter += Cell(Filter) is "." || Cell(Filter).Equals("PASS", StringComparison.OrdinalIgnoreCase) ? 0 : 1;
        ReadGenotypes(ReadAlleles());
        Site.Position = position;

        // A gVCF's placeholder for any other allele makes no difference unless somebody has it.
        if (Site.Counts(Site.Panel.Pooled)[Math.Min(Site.Alleles, Kind == RecordKind.Snp ? 2 : 1)..].ContainsAnyExcept(0))
            Kind = RecordKind.Other;
        return true;
    }

    /// <summary>One of the fields that colons separate; empty if there are too few.</summary>
    private static ReadOnlySpan<char> Field(ReadOnlySpan<char> cell, int index)
    {
        for (; index > 0; index--)
            cell = cell.IndexOf(':') is >= 0 and var colon ? cell[(colon + 1)..] : [];
        return (cell.IndexOf(':') is >= 0 and var end ? cell[..end] : cell).Trim();
    }

    private bool NextRecord()
    {
        while (Lines.Next())
        {
            if (Lines.Text is not ['#', ..])
                return true;
            if (Lines.Text.StartsWith("#CHROM"))
                throw Error("a second header starts here; join VCF files with 'bcftools concat'");
        }

        if (Records == 0)
            throw Lines.Ended("the file ends after its header, with no records");
        if (failedFilter > 0)
            Warnings.Add(
                Invariant($"{failedFilter:N0} records did not pass their FILTER, and are used like the rest; remove them if they are bad"));
        return false;
    }

    private int Split()
    {
        blanks?.Split(Lines.Record.Text);
        return blanks?.Filled ?? Lines.Record.Filled;
    }

    private ReadOnlySpan<char> Cell(int column) => blanks is null ? Lines.Record[column] : blanks.Cells[column].In(Lines.Record.Text);

    private void ReadMetaLine(ReadOnlySpan<char> line)
    {
        if (line is not ['#', ..])
            throw Error("expected the #CHROM line, which names the samples, before any record");
        if (line.StartsWith("##fileformat=") && !line.Contains("VCFv4", StringComparison.OrdinalIgnoreCase))
            throw Error($"only VCF version 4 can be read, not {Printable.Quote(line["##fileformat=".Length..])}");
        if (!line.StartsWith("##contig=<"))
            return;
        string[][] entries = [.. line["##contig=<".Length..].TrimEnd('>').ToString().Split(',')
                .Select(entry => entry.Split('=', 2, StringSplitOptions.TrimEntries))];
        string? ValueOf(string key) => entries.FirstOrDefault(entry => entry.Length == 2 && entry[0] == key)?[1];
        if (ValueOf("ID") is { } name)
            Contigs[name] = long.TryParse(ValueOf("length"), CultureInfo.InvariantCulture, out long length) && length > 0 ? length : null;
    }

    private int ReadAlleles()
    {
        ReadOnlySpan<char> reference = Cell(Ref), others = Cell(Alt);
        if (reference.IsEmpty || others.IsEmpty)
            throw Error("REF or ALT is empty; a record with no other allele has '.' for ALT");
        int alleles = 1, named = 0;
        bool areBases = reference.Length == 1, isIndel = false;
        foreach (Range range in others.Split(','))
        {
            ReadOnlySpan<char> allele = others[range].Trim();
            alleles += others is "." ? 0 : 1;
            if (others is "." || allele is "<*>" or "<NON_REF>")
                continue;
            named++;
            areBases &= allele is [var letter] && char.IsAsciiLetter(letter);
            isIndel |= allele.Length != reference.Length && allele is not ['<', ..];
        }

        Kind = named == 0 ? RecordKind.Invariant : named == 1 && areBases ? RecordKind.Snp : RecordKind.Other;
        (WithoutAlt, Multiallelic, Indels) =
            (WithoutAlt + (named == 0 ? 1 : 0), Multiallelic + (named > 1 ? 1 : 0), Indels + (isIndel ? 1 : 0));
        return alleles <= Site.MaxAlleles
            ? alleles
            : throw Error(Invariant($"there are more alleles than the limit of {Site.MaxAlleles:N0}"));
    }

    private void ReadGenotypes(int alleles)
    {
        int genotypeField = FieldOf("GT"), phaseField = FieldOf("PS");
        if (genotypeField < 0)
            throw Error($"FORMAT is {Printable.Quote(Cell(Format))}, which has no genotype (GT)");
        Span<int> copies = stackalloc int[Panel.MaxPloidy];
        PhaseFault = null;
        StartSite(alleles);
        for (int sample = 0; sample < samples.Length; sample++)
        {
            if (Places[sample].Individual < 0)
                continue;
            ReadOnlySpan<char> cell = Cell(FirstSample + sample), text = Field(cell, genotypeField);
            Span<int> genotype = copies[..Parse(text, sample, copies, out bool hasSlash)];
            if (genotype.Length > Site.Panel.Ploidy)
                Site = Site.WithPloidy(genotype.Length);
            if (sample == samples.Length - 1)
            {
                // What is left of '0/1' may look like a haploid call.
                if (!Lines.Record.IsEnded && genotype.Length < lastPloidy && cell.Length == text.Length && text is not ".")
                    throw Error(
                        $"the file seems to be cut off within the last genotype, {Printable.Quote(text)}; if it is whole, end its line");
                lastPloidy = Math.Max(genotype.Length, genotype[0] < 0 ? lastPloidy : 0);
            }

            Call(sample, genotype);
            PhasedGenotypes += !hasSlash && genotype.Length > 1 && !genotype.Contains(-1) ? 1 : 0;
            if (PhaseFault is null && genotype.ContainsAnyExcept(genotype[0]))
                PhaseFault =
                    hasSlash ? "a genotype is not phased" : phaseField < 0 ? null : ChangeOfPhaseSet(sample, Field(cell, phaseField));
        }

        Site.Count();
    }

    private string? ChangeOfPhaseSet(int sample, ReadOnlySpan<char> set) =>
        set is "" or "." || set.SequenceEqual(phaseSets[sample] ??= set.ToString()) ? null : "a sample starts a second phase set (PS)";

    private int FieldOf(string key)
    {
        for (int index = 0; Field(Cell(Format), index) is { IsEmpty: false } field; index++)
        {
            if (field.Equals(key, StringComparison.OrdinalIgnoreCase))
                return index;
        }

        return -1;
    }

    /// <summary>Returns the ploidy. Since version 4.4, the first allele too may have a mark of phase before it.</summary>
    private int Parse(ReadOnlySpan<char> text, int sample, Span<int> copies, out bool hasSlash)
    {
        hasSlash = text is ['/', ..];
        for (int at = text is ['/' or '|', ..] ? 1 : 0, ploidy = 0; ploidy < copies.Length; at++)
        {
            int start = at, allele = 0;
            for (; at < text.Length && char.IsAsciiDigit(text[at]) && allele < Site.MaxAlleles; at++)
                allele = 10 * allele + text[at] - '0';
            if (at == start && text[at..] is ['.', ..])
                (allele, at) = (-1, at + 1);
            if (allele >= Site.Alleles)
                throw Fault(text, sample, Invariant($"but the record's alleles are numbered up to {Site.Alleles - 1}"));
            if (at == start || (at < text.Length && text[at] is not ('/' or '|')))
                throw Fault(text, sample, Lines.Record.IsEnded
                    ? "where one such as 0/1, 1|0 or ./. is expected"
                    : "so the file seems to be cut off");
            copies[ploidy++] = allele;
            if (at == text.Length)
                return ploidy;
            hasSlash |= text[at] == '/';
        }

        throw Fault(text, sample, Invariant($"with more copies than the limit of {Panel.MaxPloidy}"));
    }

    private InputException Fault(ReadOnlySpan<char> genotype, int sample, string cause) =>
        Error($"sample {Printable.Quote(samples[sample])} has the genotype {Printable.Quote(genotype)}, {cause}");
}
