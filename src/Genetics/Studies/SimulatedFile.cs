using System.Text;
using Catena.Genetics.Statistics;
using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Genetics.Studies;

/// <summary>
/// Writes one simulation of a study that has no missing calls. It is the one that a job makes from the same values and stream.
/// </summary>
/// <param name="history">What to simulate.</param>
/// <param name="values">Of its parameters.</param>
/// <param name="seed">Of the stream.</param>
/// <param name="cancellation">Stops it.</param>
internal sealed class SimulatedFile(History history, double[] values, ulong seed, CancellationToken cancellation)
{
    private readonly LocusSimulator simulator = new(history, cancellation);
    private readonly Panel panel = history.Design.Panel;

    private IEnumerable<(string Sample, string Population)> Samples => panel.Populations.SelectMany(
        population =>
            Enumerable.Range(1, population.Individuals).Select(number => (Invariant($"{population.Name}_{number}"), population.Name)));

    /// <exception cref="InputException">The values make no demography to sample from.</exception>
    public void Check()
    {
        if (simulator.Prepare(values) is { } fault)
            throw new InputException($"this cannot be simulated: {fault}");
    }

    public void WriteMap(TextWriter output)
    {
        foreach ((string sample, string population) in Samples)
            output.Write($"{sample}\t{population}\n");
    }

    /// <summary>A contig for each locus. REF is ancestral, and two mutations within one base are two records.</summary>
    public void WriteVcf(TextWriter output)
    {
        output.Write(Invariant($"##fileformat=VCFv4.2\n##source=catena genetics simulate, seed {seed}\n"));
        foreach ((int index, LocusDesign locus) in history.Design.Loci.Index())
            output.Write(Invariant($"##contig=<ID={NameOf(index)},length={locus.Length}>\n"));
        output.Write(
            "##FORMAT=<ID=GT,Number=1,Type=String,Description=\"Genotype\">\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t");
        output.Write($"{string.Join('\t', Samples.Select(each => each.Sample))}\n");
        char[] calls = [.. Enumerable.Range(0, 2 * panel.Chromosomes).Select(at => at / 2 % panel.Ploidy == 0 ? '\t' : '|'), '\n'];
        foreach (int locus in Loci())
        {
            while (simulator.NextSite())
            {
                for (int chromosome = 0; chromosome < panel.Chromosomes; chromosome++)
                    calls[2 * chromosome + 1] = Panel.Has(simulator.Site.CarriersOf(1), chromosome) ? '1' : '0';
                output.Write(Invariant($"{NameOf(locus)}\t{simulator.Site.Position}\t.\tA\tT\t.\tPASS\t.\tGT"));
                output.Write(calls);
            }
        }
    }

    /// <summary>As Hudson's ms prints: a replicate for each locus, with positions as shares of its length.</summary>
    public void WriteMs(TextWriter output)
    {
        output.Write(Invariant($"catena {panel.Chromosomes} {history.Design.Loci.Length}\n{seed}\n"));
        foreach (int locus in Loci())
        {
            List<int> sites = [];
            while (simulator.NextSite())
                sites.Add(simulator.SiteIndex);
            output.Write(Invariant($"\n//\nsegsites: {sites.Count}\n"));
            if (sites.Count == 0)
                continue;
            Haplotypes haplotypes = simulator.Haplotypes;
            output.Write("positions:");
            foreach (int site in sites)
                output.Write(Invariant($" {haplotypes.Positions[site] / history.Design.Loci[locus].Length:F10}"));
            for (int chromosome = 0; chromosome < panel.Chromosomes; chromosome++)
            {
                output.Write('\n');
                foreach (int site in sites)
                    output.Write(Panel.Has(haplotypes[site], chromosome) ? '1' : '0');
            }

            output.Write('\n');
        }
    }

    /// <summary>Of haploids or diploids. An allele's code is its number of repeats, counted from 10.</summary>
    public void WriteGenepop(TextWriter output)
    {
        StringBuilder[] rows = [.. Enumerable.Range(0, panel.Individuals).Select(_ => new StringBuilder())];
        output.Write(Invariant($"catena genetics simulate; seed {seed}; alleles are numbers of repeats\n"));
        foreach (int locus in Loci())
        {
            output.Write($"{NameOf(locus)}\n");
            for (int chromosome = 0; chromosome < panel.Chromosomes; chromosome++)
                rows[chromosome / panel.Ploidy].Append(chromosome % panel.Ploidy == 0 ? " " : "")
                    .Append(Invariant($"{10 + simulator.Repeats[chromosome]:D3}"));
        }

        string? last = null;
        foreach (((string sample, string population), StringBuilder row) in Samples.Zip(rows))
        {
            output.Write($"{(population == last ? "" : "Pop\n")}{sample},{row}\n");
            last = population;
        }
    }

    private string NameOf(int locus) => Invariant($"{(history.Section.Type == LocusType.Snp ? "snp" : "locus")}{locus + 1}");

    private IEnumerable<int> Loci()
    {
        Check();
        Rng rng = Rng.ForStream(seed, StreamPurpose.Simulation, 0);
        for (int locus = 0; locus < history.Design.Loci.Length; locus++)
        {
            cancellation.ThrowIfCancellationRequested();
            yield return simulator.Simulate(history.Design.Loci[locus], values, ref rng) is { } fault
                ? throw new InputException($"{NameOf(locus)} cannot be simulated: {fault}")
                : locus;
        }
    }
}
