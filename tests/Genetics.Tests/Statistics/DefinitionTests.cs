using Catena.Genetics.Studies;
using Catena.Genetics.Tests.Studies;
using CsCheck;
using static Catena.Genetics.Tests.Statistics.Naive;

namespace Catena.Genetics.Tests.Statistics;

/// <summary>Random files, whose populations cross the words of a set of chromosomes, against <see cref="Naive"/>.</summary>
public sealed class DefinitionTests : GenotypeTest
{
    private const int Length = 100, Loci = 4;

    public static TheoryData<int, int, double> Cases => new()
    {
        { 1, 2, 0 }, { 2, 2, 0.1 }, { 3, 2, 0.6 }, { 4, 1, 0 }, { 5, 1, 0.3 }, { 6, 3, 0.05 }, { 7, 4, 0 },
    };

    [Theory]
    [MemberData(nameof(Cases))]
    public void SequenceStatisticsFollowTheirDefinitions(int seed, int ploidy, double missing)
    {
        // The last locus has no record, and B and C are small enough to be missing altogether.
        int[] sizes = [70 / ploidy, 2, 4, 5];
        PCG random = new(1, (ulong)seed);
        Record[] records = [.. Enumerable.Range(0, (Loci - 1) * 20)
            .Select(i => new Record(i / 20, 1 + 5 * (i % 20), Draw(random, sizes, ploidy, missing, 2)))];
        string[] samples = [.. sizes.SelectMany((size, population) => Enumerable.Range(0, size).Select(i => $"{"ABCD"[population]}{i}"))];
        Folder.Write("map", string.Concat(samples.Select(sample => $"{sample} {sample[0]}\n")));
        Folder.Write("g", Vcf(string.Join(' ', samples), records.Select(record => $"c{record.Locus} {record.Position} T "
            + string.Join(' ', record.Calls.SelectMany(each => each).Select(each => string.Join('|', each).Replace("-1", "."))))));
        Dictionary<string, double> got = Observe($$"""
            genotypes: g
            populations: map
            loci: {count: {{Loci}}, length: {{Length}}, mutation_rate: 1e-8}
            statistics: [segregating_sites, variance(segregating_sites), pi, pi(all), mean(pi), variance(pi), watterson_theta, dxy, f3, f4,
              tajima_d(A), variance(tajima_d(A)), defined(tajima_d(C)), fst_hudson, fst_weir_cockerham, fst_weir_cockerham(all), sfs(D),
              sfs(2), joint_sfs(2), haplotype_diversity, 'r2(0, 10, 41)']
            """).Statistics.ToDictionary();

        Record[] sites = [.. records.Where(record => Pi(record.Pooled) > 0)];
        Record[][] loci = [.. Enumerable.Range(0, Loci).Select(locus => sites.Where(site => site.Locus == locus).ToArray())];
        void Is(string name, double expected) => Close(expected, got[name], name);
        (double, double) Bases(Record[] locus, Func<Record, double> value) => locus.Length == 0 ? (0, Length)
            : (locus.Select(value).Where(double.IsFinite).Sum(), Length * locus.Average(site => double.IsFinite(value(site)) ? 1 : 0));
        double PerBase(Func<Record, double> value) => Ratio(loci.Select(locus => Bases(locus, value)));
        double Cell(Func<Record, double> chance) => sites.Select(chance).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Sum();

        foreach ((int p, char name) in "ABCD".Index())
        {
            Is($"segregating_sites_{name}", sites.Count(site => Pi(site[p]) > 0));
            Is($"variance_segregating_sites_{name}",
                Variance(loci.Where(locus => locus.Length == 0 || locus.Any(site => site[p].Length > 1))
                .Select(locus => (double)locus.Count(site => Pi(site[p]) > 0))));
            Is($"pi_{name}", PerBase(site => Pi(site[p])));
            Is($"mean_pi_{name}", Mean(loci.Select(locus => Ratio([Bases(locus, site => Pi(site[p]))]))));
            Is($"variance_pi_{name}", Variance(loci.Select(locus => Ratio([Bases(locus, site => Pi(site[p]))]))));
            Is($"watterson_theta_{name}", PerBase(site => Math.Ceiling(Pi(site[p])) / Harmonic(site[p].Length)));
            Is($"sfs_{name}_1of2", Cell(site => InTwo(site[p], 1)));
            Is($"haplotype_diversity_{name}",
                Mean(loci.Select(locus => HaplotypeDiversity([.. locus.Select(site => site.Calls[p])], sizes[p] * ploidy))));
            foreach ((int near, int far) in new[] { (0, 10), (10, 41) })
            {
                Is($"r2_{name}_{near}_{far}", Mean(loci.SelectMany(Pairs)
                    .Where(pair => pair.B.Position - pair.A.Position >= near && pair.B.Position - pair.A.Position < far)
                    .Select(pair => R2(pair.A.Calls[p], pair.B.Calls[p]))));
            }
        }

        Is("pi_all", PerBase(site => Pi(site.Pooled)));
        Is("tajima_d_A", Mean(loci.Select(locus => TajimaD(locus.Select(site => site[0])))));
        Is("variance_tajima_d_A", Variance(loci.Select(locus => TajimaD(locus.Select(site => site[0])))));
        Is("defined_tajima_d_C", loci.Count(locus => double.IsFinite(TajimaD(locus.Select(site => site[2])))));
        for (int k = 1, n = 5 * ploidy; 2 * k <= n; k++)
            Is($"sfs_D_{k}", Cell(site => site[3].Length < n ? double.NaN : site[3].Sum() == k || site[3].Sum() == n - k ? 1 : 0));
        foreach ((int a, int b) in Pairs([0, 1, 2, 3]))
        {
            string pair = $"{"ABCD"[a]}_{"ABCD"[b]}";
            double Joint(int i, int j) => Cell(site => InTwo(site[a], i) * InTwo(site[b], j));
            Is($"dxy_{pair}", PerBase(site => Dxy(site[a], site[b])));
            Is($"fst_hudson_{pair}",
                Ratio(sites.Select(site => (Dxy(site[a], site[b]) - (Pi(site[a]) + Pi(site[b])) / 2, Dxy(site[a], site[b])))));
            Is($"joint_sfs_{pair}_0of2_1of2", Joint(0, 1) + Joint(2, 1));
            Is($"joint_sfs_{pair}_0of2_2of2", Joint(0, 2) + Joint(2, 0));
            Is($"joint_sfs_{pair}_1of2_0of2", Joint(1, 0) + Joint(1, 2));
            Is($"joint_sfs_{pair}_1of2_1of2", Joint(1, 1));
            if (ploidy <= 2)
            {
                Is($"fst_weir_cockerham_{pair}",
                    Ratio(sites.Select(site => ploidy == 2 ? WeirCockerham(site.Calls[a], site.Calls[b]) : Components(site[a], site[b]))));
            }
        }

        if (ploidy == 2)
            Is("fst_weir_cockerham_all", Ratio(sites.Select(site => WeirCockerham(site.Calls))));
        Is("f3_C_A_D", PerBase(site => F3(site[2], site[0], site[3])));
        Is("f4_A_D_B_C", PerBase(site => (Frequency(site[0]) - Frequency(site[3])) * (Frequency(site[1]) - Frequency(site[2]))));
        Assert.Equal([12, 3, 24],
            ((string[])["f3", "f4", "joint"]).Select(kind => got.Keys.Count(name => name.StartsWith(kind, StringComparison.Ordinal))));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 0.6)]
    public void MicrosatelliteStatisticsFollowTheirDefinitions(int seed, double missing)
    {
        PCG random = new(2, (ulong)seed);
        int[] sizes = [35, 2];
        Record[] loci = [.. Enumerable.Range(0, 12).Select(locus => new Record(locus, 0, Draw(random, sizes, 2, missing, 9)))];
        string Row(int p, int i) =>
            "x," + string.Concat(
                loci.Select(locus => " " + string.Concat(locus.Calls[p][i].Select(size => $"{(size < 0 ? 0 : 100 + 3 * size):D3}"))));
        Folder.Write("g", $"title\n{string.Join(',', loci.Select(locus => $"L{locus.Locus}"))}\n" + string.Concat(
            sizes.Select((size, p) => $"Pop\n{string.Join('\n', Enumerable.Range(0, size).Select(i => Row(p, i)))}\n")));
        Dictionary<string, double> got =
            Observe("{genotypes: g, populations: [A, B], loci: {type: microsatellite, motif: 3, mutation_rate: 1e-4}}")
            .Statistics.ToDictionary();
        FileStatistics file = Stats(null, motif: 3);
        void Is(Figures figures, string name, string suffix, double expected)
        {
            Close(expected, got[name + suffix], name + suffix);
            Close(expected, Value(figures, name), name);
        }

        foreach ((int p, string name) in ((string[])["_A", "_B"]).Index())
        {
            int[][] typed = [.. loci.Select(locus => locus[p]).Where(copies => copies.Length > 0)];
            Is(file.Populations[p], "alleles", name, typed.Average(copies => copies.Distinct().Count()));
            Is(file.Populations[p], "heterozygosity", name, Mean(typed.Select(Pi)));
            Is(file.Populations[p], "size_variance", name, Mean(typed.Select(copies => Variance(copies.Select(size => (double)size)))));
            Is(file.Populations[p], "garza_williamson", name,
                typed.Average(copies => copies.Distinct().Count() / (copies.Max() - copies.Min() + 1.0)));
            Assert.Equal(typed.Length, Value(file.Populations[p], "typed_loci"));
        }

        Is(file.Pairs[0], "fst_weir_cockerham", "_A_B", Ratio(loci.Select(locus => WeirCockerham(locus.Calls))));
        Is(file.Pairs[0], "rst", "_A_B", Ratio(loci.Select(locus => Components(locus[0], locus[1]))));
        Is(file.Pairs[0], "delta_mu2", "_A_B", Mean(loci.Select(locus => Math.Pow(Frequency(locus[0]) - Frequency(locus[1]), 2))));
        Assert.Equal(missing > 0, loci.Any(locus => locus[1].Length == 0));
    }

    [Fact]
    public void FstUnderMixedPloidyIsCentredOnItsTrueValue()
    {
        // Each population's frequency is 0.2 or 0.8, so the variance between them is 0.09 of 0.25. Individuals are half inbred.
        PCG random = new(3, 1);
        int[] ploidies = [4, 1, 2, 4, 1, 1, 2, 3];
        string Genotype(int ploidy, double p)
        {
            int Copy() => Gen.Double.Unit.Generate(random, null, out _) < p ? 1 : 0;
            (int first, bool isInbred) = (Copy(), random.Next(2) == 0);
            return string.Join('/', Enumerable.Range(0, ploidy).Select(_ => isInbred ? first : Copy()));
        }

        IEnumerable<string> Population(int[] members) => 0.2 + 0.6 * random.Next(2) is var p ? members.Select(k => Genotype(k, p)) : [];
        Numerics.Tests.Mcmc.MonteCarlo.AssertMean(0.36, Enumerable.Range(0, 40).Select(_ => Value(
            Stats(
                Vcf("a b c d e f g h", Enumerable.Range(1, 400).Select(
                    i => $"c {i} T {string.Join(' ', Population(ploidies[..3]).Concat(Population(ploidies[3..])))}")),
                "a A\nb A\nc A\nd B\ne B\nf B\ng B\nh B\n").Pairs[0],
            "fst_weir_cockerham")));
    }

    private static int[][][] Draw(PCG random, int[] sizes, int ploidy, double missing, int alleles)
    {
        double Uniform() => Gen.Double.Unit.Generate(random, null, out _);
        return [.. sizes.Select(int[][] (size) =>
        {
            double variable = Math.Pow(Uniform(), 3);
            return [.. Enumerable.Range(0, size).Select(_ => Uniform() < missing).Select(int[] (isMissing) =>
                [.. Enumerable.Range(0, ploidy)
                    .Select(_ => isMissing ? -1 : Uniform() < variable ? 1 + (int)random.Next((uint)alleles - 1) : 0)])];
        })];
    }

    /// <summary>The calls are by population, individual and copy.</summary>
    private sealed record Record(int Locus, int Position, int[][][] Calls)
    {
        private readonly int[][] copies = [.. Calls.Select(Copies)];

        public int[] Pooled => [.. Calls.SelectMany(Copies)];

        public int[] this[int population] => copies[population];
    }
}
