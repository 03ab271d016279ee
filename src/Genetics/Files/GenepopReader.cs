using System.Globalization;
using System.Runtime.InteropServices;
using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Genetics.Files;

/// <summary>
/// Reads Genepop: a title, the loci's names, and after each <c>Pop</c> individuals as <c>name, genotypes</c>, which may run over several
/// lines. The format goes by individuals and statistics go by loci, so the alleles are kept, at two bytes each.
/// </summary>
internal sealed class GenepopReader : GenotypeReader
{
    public const int MaxLoci = 1_000_000, MaxGenotypes = 250_000_000;

    private readonly Func<string, int>? motifOf;
    private readonly List<string> loci = [], offLadder = [], coarser = [];
    private readonly List<(string Name, int Block)> individuals = [];

    // Two for each genotype, by individual and then by locus. Zero is missing.
    private readonly List<short> codes = [];

    // For each locus, the digits in a genotype: 4 or 6 for a diploid, 2 or 3 for a haploid, and 0 until one is called.
    private readonly List<byte> widths = [];
    private readonly int[] alleleOf = new int[Site.MaxAlleles];
    private int[] codeOf = [];
    private int genotypes;

    public GenepopReader(GenotypeLines lines, GenotypeSource source)
        : base(lines)
    {
        motifOf = source.MotifOf;
        string[]? title = lines.Record.Line > 1 ? NamesIn(lines.Text) : null;
        ReadLoci();
        int blocks = 1;
        long individualLine = 0;
        for (bool isOpen = false, hasMore = true; hasMore;)
        {
            hasMore = lines.Next();
            ReadOnlySpan<char> line = hasMore ? lines.Text : [];
            bool endsBlock = !hasMore || IsPop(line);
            int comma = line.LastIndexOf(',');
            if (isOpen && (endsBlock || comma >= 0))
                EndIndividual(individualLine, title, hasMore);
            if (endsBlock)
            {
                if (!isOpen)
                    throw hasMore ? Error("the population before this has no individuals") : lines.Ended($"nobody follows 'Pop'{CutOff}");
                (blocks, isOpen) = (blocks + (hasMore ? 1 : 0), false);
                continue;
            }

            if (comma >= 0)
            {
                individuals.Add((line[..comma].Trim("\" \t\u00A0").ToString(), blocks - 1));
                (isOpen, genotypes, individualLine) = (true, 0, lines.Record.Line);
            }
            else if (!isOpen || (genotypes >= loci.Count && individuals.Count > 1))
            {
                throw Error($"expected 'Pop', or an individual's name and a comma before its genotypes, but found {Printable.Quote(line)}");
            }

            ReadGenotypes(line[(comma + 1)..]);
        }

        string[] names = source.BlockNames?.ToArray() ?? BlockLabels();
        if (names.Length != blocks)
            throw new InputException(
                Invariant($"{Printable.Of(lines.Name)}: the file has {blocks} populations, but {names.Length} are named"));
        Arrange(
            source.Map is null
                ? [.. individuals.Select(each => names[each.Block])]
                : Assign([.. individuals.Select(each => each.Name)], source.Map),
            widths.Max() > 3 ? 2 : 1);
    }

    public IReadOnlyList<string> Loci => loci;

    /// <summary>An allele of the current locus, as the file writes it.</summary>
    public string LabelOf(int allele) =>
        codeOf[allele].ToString(widths[(int)Records - 1] % 3 == 0 ? "D3" : "D2", CultureInfo.InvariantCulture);

    public override bool Next()
    {
        if (Records == loci.Count)
        {
            if (offLadder.Count > 0)
                Warnings.Add($"check the motif of {Printable.List(offLadder, 5)}: some alleles are rounded to whole repeats");
            if (coarser.Count > 0)
                Warnings.Add($"check the motif of {Printable.List(coarser, 5)}: the alleles would all fit a longer one");
            return false;
        }

        int locus = (int)Records++;
        (Locus, StartsLocus) = (loci[locus], true);
        int[] kept = [.. Enumerable.Range(0, individuals.Count).Where(sample => Places[sample].Individual >= 0)];
        NumberAlleles([.. kept.SelectMany(sample => Genotype(sample, locus).ToArray()).Where(code => code > 0).Select(code => (int)code)]);
        StartSite(codeOf.Length);
        Span<int> copies = stackalloc int[widths[locus] > 3 ? 2 : 1];
        foreach (int sample in kept)
        {
            for (int copy = 0; copy < copies.Length; copy++)
                copies[copy] = Genotype(sample, locus)[copy] is > 0 and var code ? alleleOf[code] : -1;
            Call(sample, copies);
        }

        Site.Count();
        Kind = codeOf.Length switch { < 2 => RecordKind.Invariant, 2 => RecordKind.Snp, _ => RecordKind.Other };
        return true;
    }

    private static bool IsPop(ReadOnlySpan<char> line) => line.StartsWith("pop", StringComparison.OrdinalIgnoreCase)
        && (line[3..].Trim(", \t").IsEmpty || (char.IsWhiteSpace(line[3]) && !line.Contains(',')));

    private static string[] NamesIn(ReadOnlySpan<char> line) =>
        line.ToString().Split([',', '\t'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private ReadOnlySpan<short> Genotype(int sample, int locus) =>
        CollectionsMarshal.AsSpan(codes).Slice(2 * (sample * loci.Count + locus), 2);

    private void ReadLoci()
    {
        while (Lines.Next() && loci.Count <= MaxLoci)
        {
            if (IsPop(Lines.Text))
                return;
            if (Lines.Text.StartsWith("#CHROM") || Lines.Text.StartsWith("##fileformat"))
                throw Error("this is a line of a VCF, but the file does not start as one; remove what comes before ##fileformat");
            loci.AddRange(NamesIn(Lines.Text));
        }

        throw new InputException($"{Printable.Of(Lines.Name)}: this is neither VCF, which starts with ##fileformat, nor Genepop, "
            + Invariant($"which has a line 'Pop' after the names of at most {MaxLoci:N0} loci"));
    }

    private void ReadGenotypes(ReadOnlySpan<char> line)
    {
        foreach (Range range in line.SplitAny(" \t\u00A0\""))
        {
            ReadOnlySpan<char> text = line[range];
            if (text.IsEmpty)
                continue;
            if (widths.Count == genotypes)
                widths.Add(0);
            int width = widths[genotypes];
            bool isMissing = !text.ContainsAnyExcept('0');
            if (!isMissing && (text.ContainsAnyExceptInRange('0', '9') || text.Length is not (2 or 3 or 4 or 6)
                || (width > 0 && width != text.Length)))
            {
                string form = width > 0 ? Invariant($"{width} digits, like those above it") : "two or three digits for each allele";
                throw Error($"expected a genotype of {form}, but found {Printable.Quote(text)}{(Lines.Record.IsEnded ? "" : CutOff)}");
            }

            if (codes.Count == 2 * MaxGenotypes)
                throw Error(Invariant($"there are more genotypes than the limit of {MaxGenotypes:N0}"));
            int digits = text.Length > 3 ? text.Length / 2 : text.Length;
            codes.Add(isMissing ? default : short.Parse(text[..digits], CultureInfo.InvariantCulture));
            codes.Add(isMissing || digits == text.Length ? default : short.Parse(text[digits..], CultureInfo.InvariantCulture));
            widths[genotypes++] = (byte)(isMissing ? width : text.Length);
        }
    }

    /// <param name="line">On which it starts.</param>
    /// <param name="title">What was taken for the title, if a blank line came before it and may have been the title instead.</param>
    /// <param name="hasMore">Whether the file goes on.</param>
    private void EndIndividual(long line, string[]? title, bool hasMore)
    {
        if (individuals.Count == 1 && genotypes == loci.Count + title?.Length)
            loci.InsertRange(0, title!);
        if (genotypes != loci.Count || genotypes == 0)
        {
            string name = Printable.Quote(individuals[^1].Name), cause = !hasMore && genotypes < loci.Count ? CutOff
                : individuals.Count == 1 ? " after the first line, which is the title"
                : "";
            throw Lines.Error(line, Invariant($"{name} has {genotypes} genotypes, but {loci.Count} loci are named{cause}"));
        }
    }

    /// <summary>
    /// By Genepop's custom a population is called after its last individual. Where those are not distinct, they are numbered.
    /// </summary>
    private string[] BlockLabels()
    {
        string[] labels = [.. individuals.GroupBy(each => each.Block).Select(block => block.Last().Name)];
        return labels.Distinct().Count() == labels.Length && !labels.Contains("")
            ? labels
            : [.. labels.Select((_, block) => Invariant($"pop{block + 1}"))];
    }

    private void NumberAlleles(int[] called)
    {
        codeOf = [.. called.Distinct().Order()];
        if (motifOf?.Invoke(Locus) is not { } motif || called.Length == 0)
        {
            foreach ((int allele, int code) in codeOf.Index())
                alleleOf[code] = allele;
            return;
        }

        // The ladder is the one that most copies lie on.
        int offset = called.CountBy(code => code % motif).OrderBy(count => count.Key).MaxBy(count => count.Value).Key;
        int StepOf(int code) => (int)Math.Floor((code - offset) / (double)motif + 0.5);
        int shortest = StepOf(codeOf[0]), longest = StepOf(codeOf[^1]);
        foreach (int code in codeOf)
            alleleOf[code] = StepOf(code) - shortest;
        if (codeOf.Any(code => code % motif != offset))
            offLadder.Add(Locus);
        else if (codeOf.Length > 4 && Enumerable.Range(2, 5).Any(step => codeOf.All(code => alleleOf[code] % step == 0)))
            coarser.Add(Locus);
        codeOf = [.. Enumerable.Range(shortest, longest - shortest + 1).Select(step => offset + step * motif)];
    }
}
