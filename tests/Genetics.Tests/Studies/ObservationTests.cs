using Catena.Genetics.Studies;

namespace Catena.Genetics.Tests.Studies;

public sealed class ObservationTests : GenotypeTest
{
    private static readonly string[] Records = ["c1 10 T 0/1 0/0", "c1 30 . 0/0 ./.", "c1 150 T,G 0/1 0/2", "c2 5 T 0/1 0/1"];

    [Theory]
    [InlineData("", "count: 5, length: 200", new[] { 200, 200, 200, 200, 200 })]
    [InlineData("c1,length=250 c2,length=10 c3,length=40", "", new[] { 250, 10, 40 })]
    [InlineData("c1,length=250 c2,length=10 c3,length=40", "count: 2", new[] { 250, 10 })]
    [InlineData("c1,length=250 c2,length=100", "window: 100", new[] { 100, 100, 50, 100 })]
    [InlineData("c1,length=250 c2,length=10", "start: 5", new[] { 246, 6 })]
    [InlineData("", "count: 2, start: 5, length: 146, window: 100", new[] { 100, 46, 100, 46 })]
    [InlineData("c3 c2 c1", "length: 150", new[] { 150, 150, 150 })]
    public void LociWithoutRecordsCount(string contigs, string loci, int[] lengths)
    {
        string header = string.Concat(contigs.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(each => $"##contig=<ID={each}>\n"));
        Folder.Write("g", Vcf("a b", Records).Replace("#CHROM", header + "#CHROM"));
        GeneticObservation observed = Observe($"{{genotypes: g, statistics: pi, loci: {{mutation_rate: 1e-8, {loci}}}}}");
        Assert.Equal(lengths, StudyDesign.Restore(observed.Design).Loci.Select(locus => locus.Length));
        Close((0.5 + 2.0 / 3) / lengths.Sum(), observed.Statistics.Single().Value);
        Assert.Contains("1 of 4 records are left out", observed.Warnings.Single());
    }

    [Fact]
    public void TheStoredDesignKeepsItsFormat()
    {
        // Two diploids; all are called, or only the first; the second pattern starts at base 20; the third locus borrows from the first.
        byte[] stored = Convert.FromHexString(
            "01000000" + "0103616C6C0202" + "020F000000000000000300000000000000" + "03010014010100" + "03C8010002C8010201C8010002");
        Folder.Write("g", Vcf("a b", Records));
        Assert.Equal(stored, Observe("{genotypes: g, loci: {count: 3, length: 200, mutation_rate: 1e-8}}").Design);
        Assert.Equal(stored, StudyDesign.Restore(stored).Save());
        for (int length = 0; length < stored.Length; length++)
            Assert.Throws<InvalidDataException>(() => StudyDesign.Restore(stored[..length]));
    }

    [Fact]
    public void APloidyThatRisesLaterIsThatOfTheWholeFile()
    {
        Folder.Write("g", Vcf("a b", "c 1 T 0 1", "c 2 T 0 1|0"));
        GeneticObservation observed = Observe("{genotypes: g, loci: {count: 1, length: 2, mutation_rate: 1e-8}, statistics: pi}");
        Close((1 + 2.0 / 3) / 2, observed.Statistics[0].Value);
        Assert.Equal([[0b0101], [0b1101]], StudyDesign.Restore(observed.Design).Patterns);
        Assert.Contains("the ploidy varies", observed.Warnings.Single());
    }

    [Theory]
    [InlineData("type: snp, min_count: 2, spacing: 0", "0/1 0/1", null)]
    [InlineData("type: snp, spacing: 2", "0/1 0/1", "the file seems to have been filtered")]
    [InlineData("type: snp, spacing: 50", "0/1 0/1", "the file seems to have been filtered")]
    [InlineData("type: snp", "0/1 0/0", "simulated as unlinked")]
    [InlineData("count: 1, length: 1000000, mutation_rate: 1e-8", "0/1 0/0", "999,800 bases of 'c' have no record")]
    [InlineData("count: 1, length: 200, mutation_rate: 1e-8", "0/1 ./.", "left out of 'sfs_1', 'sfs_2'")]
    public void WhatWouldMakeSimulationsIncomparableIsReported(string loci, string genotypes, string? warning)
    {
        Folder.Write("g", Vcf("a b", Enumerable.Range(1, 200).Select(i => $"c {i} T {genotypes}")));
        Assert.Equal(
            warning is null ? [] : [true],
            Observe($"{{genotypes: g, loci: {{{loci}}}, statistics: sfs}}").Warnings.Select(text => text.Contains(warning)));
    }

    [Theory]
    [InlineData("loci: {length: 200, mutation_rate: 1e-8}", "'count' is missing here. A VCF omits loci that do not vary")]
    [InlineData("loci: {count: 2, mutation_rate: 1e-8}", "'length' is missing here")]
    [InlineData("loci: {count: 1, length: 200, mutation_rate: 1e-8}", "records on 2 contigs")]
    [InlineData("loci: {count: 2, length: 100, mutation_rate: 1e-8}", "g:5: POS is 150")]
    [InlineData("loci: {count: 2, length: 200, mutation_rate: 1e-8}, statistics: haplotype_diversity", "g:3: a genotype is not phased")]
    [InlineData("loci: {count: 2, start: 20, length: 200, mutation_rate: 1e-8}", "POS is 10, but 'c1' is taken to run from 20 to 219")]
    [InlineData("loci: {type: microsatellite, mutation_rate: 1e-4}", "read from Genepop")]
    [InlineData("loci: {type: snp, count: 9}", "leave 'count' out")]
    [InlineData("loci: {type: snp}, samples: {all: 5}", "the individuals are those in the genotype file")]
    [InlineData("loci: {type: snp}, samples: {A: {time: 5}}", "the genotypes have no population 'A'")]
    public void WhatCannotBeImitatedIsRefused(string entries, string message)
    {
        Folder.Write("g", Vcf("a b", Records));
        Refused(message, () => Observe($"{{genotypes: g, {entries}}}"));
    }

    [Fact]
    public void AFewRareAllelesDoNotHideAFilter()
    {
        string Calls(int carriers) => string.Join(' ', Enumerable.Range(0, 100).Select(i => i < carriers ? "0/1" : "0/0"));
        Folder.Write("g", Vcf(
            string.Join(' ', Enumerable.Range(0, 100)),
                Enumerable.Range(0, 200).Select(i => $"c{i} 1 T {Calls(i < 3 ? 1 : 20 + i % 60)}")));
        Assert.Contains("seems to have been filtered", Observe("{genotypes: g, loci: {type: snp}}").Warnings.Single());
        Assert.Empty(Observe("{genotypes: g, loci: {type: snp, min_frequency: 0.1}}").Warnings);
    }

    [Fact]
    public void HaplotypesAreNotJoinedAcrossPhaseSets()
    {
        Folder.Write("g", Vcf("a", "c 1 T 0|1:1", "c 2 T 0|1:1", "c 3 T 1|0:3").Replace("GT", "GT:PS"));
        Refused("g:5: a sample starts a second phase set",
            () => Observe("{genotypes: g, loci: {count: 1, length: 9, mutation_rate: 1e-8}, statistics: haplotype_diversity}"));
    }

    [Fact]
    public void AlleleCodesAreNotSizesWithoutAMotif()
    {
        const string Section = "genotypes: g\nloci: {type: microsatellite, mutation_rate: 1e-4}\n";
        Folder.Write("g", Files.GenepopTests.Clean);
        Assert.DoesNotContain(Observe(Section).Statistics, statistic => statistic.Name.Contains("rst"));
        Refused("rst needs alleles in repeats", () => Observe(Section + "statistics: rst"));
        Close((1.5 * 1.5 + 2 * 2) / 2,
            Observe(Section.Replace("}", ", motif: {L1: 1, L2: 2}}") + "statistics: delta_mu2").Statistics[0].Value);
    }
}
