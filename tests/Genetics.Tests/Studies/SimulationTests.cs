using Catena.Genetics.Studies;
using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;
using Catena.Numerics.Tests.Mcmc;

namespace Catena.Genetics.Tests.Studies;

public sealed class SimulationTests : GenotypeTest
{
    private const string Constant = "{time_units: years, generation_time: 25, demes: [{name: pop, epochs: [{start_size: 10000}]}]}";
    private const string Split = """
        time_units: generations
        defaults: {epoch: {start_size: 5000}}
        demes: [{name: old, epochs: [{end_time: t}]}, {name: A, ancestors: [old]}, {name: B, ancestors: [old]}, {name: C, ancestors: [old]}]
        """;

    private const string Sequences = "length: 1000, mutation_rate: 1e-7, recombination_rate: 'lognormal(-17, 1)'";
    private const string Everything =
        "[segregating_sites, pi, variance(pi), watterson_theta, tajima_d, sfs, joint_sfs(3), dxy, fst_hudson, "
        + "fst_weir_cockerham, f3, haplotype_diversity, 'r2(0, 100, 1000)']";

    [Theory]
    [InlineData(2, Sequences, "", Everything)]
    [InlineData(1, "length: 50, mutation_rate: 5e-7, min_count: 2", "", Everything)]
    [InlineData(3, "type: snp, min_frequency: 0.1", "", "[heterozygosity, sfs, f3, fst_weir_cockerham]")]
    [InlineData(2, "type: microsatellite, mutation_rate: 5e-4, geometric: 0.2", ", motif: 1", "[alleles, garza_williamson, rst]")]
    public void AWrittenSimulationIsObservedAsItWasSimulated(int ploidy, string loci, string reading, string statistics)
    {
        GeneticStudy study = GeneticStudy.Read(
            Yaml($"{{samples: {{B: 33, A: 4, C: 5}}, ploidy: {ploidy}, loci: {{count: 30, {loci}}}, statistics: {statistics}}}"), []);
        SimulatedFile file = new(new History(study, Yaml(Split), ["t"]), [2000], 7, CancellationToken.None);
        using (StreamWriter genotypes = new(Folder["g"]), map = new(Folder["map"]))
        {
            file.WriteMap(map);
            (reading == "" ? file.WriteVcf : (Action<TextWriter>)file.WriteGenepop)(genotypes);
        }

        string section = $"{{genotypes: g, populations: map, loci: {{{loci}{reading}}}, statistics: {statistics}}}";
        GeneticObservation observed = Observe(section);
        foreach (GeneticStudy each in new[] { study, GeneticStudy.Read(Yaml(section), observed.Design) })
        {
            ISimulatedModel model = each.ModelOf(Yaml(Split), ["t"]);
            Assert.Equal(model.Statistics, observed.Statistics.Select(statistic => statistic.Name));
            Assert.All(
                Simulate(model, 1, 2000)[0].Zip(observed.Statistics), pair => Close(pair.First, pair.Second.Value, pair.Second.Name));
        }
    }

    [Fact]
    public void MissingCallsCarryOverToTheNearestSimulatedSites()
    {
        // The first 300 bases are nearest to a record with 6 copies, and the rest to one with 2. Theta is 4 for a locus.
        const string Section = $"{{genotypes: g, loci: {{count: 2, {Sequences}}}, statistics: [segregating_sites, pi, watterson_theta]}}";
        Folder.Write("g", Vcf("a b c", "c 101 T 0/1 0/0 0/0", "c 501 T ./. 0/1 ./."));
        double[][] rows = Simulate(GeneticStudy.Read(Yaml(Section), Observe(Section).Design).ModelOf(Yaml(Constant), []), 3000);
        MonteCarlo.AssertMean(2 * 4 * (0.3 * 137 / 60 + 0.7), rows.Select(row => row[0]));
        MonteCarlo.AssertMean(0.004, rows.Select(row => row[1]));
        MonteCarlo.AssertMean(0.004, rows.Select(row => row[2]));
    }

    [Fact]
    public void SimulatedSnpsPassTheFilterAmongTheCallsThatAreSeen()
    {
        const string Section = "{genotypes: g, loci: {type: snp, min_frequency: 0.3}, statistics: [heterozygosity, segregating_sites]}";
        Folder.Write("g", Vcf("a b c d", "1 1 T 0/1 ./. 0/1 ./.", "2 1 T ./. 0/1 ./. ./.", "3 1 T 0/1 0/0 0/0 0/0"));
        Assert.All(
            Simulate(GeneticStudy.Read(Yaml(Section), Observe(Section).Design).ModelOf(Yaml(Constant), []), 50),
            row => Assert.Equal([(2.0 / 3 + 1) / 2, 2], row));
    }

    [Fact]
    public void RatesAreDrawnForEachLocusAndTimesAreInTheDemographysUnits()
    {
        // Two copies t = 10,000 generations apart differ by mu (t + 2 T), where T is exponential with mean 20,000 and mu is uniform.
        ISimulatedModel model = Model("""
            samples: {pop: 1, old: {deme: pop, individuals: 1, time: 1000 * t}}
            loci: {count: 20, length: 1000, mutation_rate: 'uniform(0, 2e-7)'}
            statistics: {between: dxy, spread: variance(segregating_sites(pop))}
            """);
        double[][] rows = Simulate(model, 1000, 250);
        Assert.Equal(["between", "spread"], model.Statistics);
        MonteCarlo.AssertMean(1e-7 * 50_000, rows.Select(row => row[0]));
        MonteCarlo.AssertMean(4 + 2 * 16 * 4.0 / 3 - 16, rows.Select(row => row[1]));
    }

    [Fact]
    public void AStatisticWithNoDefinedLocusIsNotANumber() => Assert.Equal(
        [0, double.NaN, double.NaN, 0],
        Simulate(Model("""
            samples: {pop: 5}
            loci: {count: 3, length: 10, mutation_rate: 0}
            statistics: [pi, mean(tajima_d), variance(tajima_d), defined(tajima_d)]
            """), 1, 0)[0]);

    [Fact]
    public void ASimulationAllocatesNothingForALocusAndCarriesNothingOver()
    {
        ISimulatedModel model = GeneticStudy.Read(
            Yaml($"{{samples: {{A: 4, B: 4, C: 4}}, loci: {{count: 500, {Sequences}}}, statistics: {Everything}}}"), [])
                .ModelOf(Yaml(Split), ["t"]);
        double[] first = Simulate(model, 1, 2000)[0], again = new double[first.Length], values = [2000];
        using ISimulator simulator = model.CreateSimulator(CancellationToken.None);
        Rng rng = Stream(0);
        simulator.Simulate(values, ref rng, again);
        Assert.NotNull(simulator.Simulate([-1], ref rng, again));
        (rng, long before) = (Stream(0), GC.GetAllocatedBytesForCurrentThread());
        simulator.Simulate(values, ref rng, again);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2000);
        Assert.Equal(first, again);
    }

    [Fact]
    public void MsTextHoldsTheSitesOfTheVcf()
    {
        GeneticStudy study = GeneticStudy.Read(Yaml($"{{samples: {{pop: 3}}, loci: {{count: 1, min_count: 2, {Sequences}}}}}"), []);
        SimulatedFile file = new(new History(study, Yaml(Constant), []), [], 3, CancellationToken.None);
        using StringWriter vcf = new(), ms = new();
        file.WriteVcf(vcf);
        file.WriteMs(ms);
        string[][] records = [.. vcf.ToString().Split('\n').Where(line => line is ['l', ..]).Select(line => line.Split('\t', '|'))];
        string[] lines = ms.ToString().Split('\n');
        Assert.NotEmpty(records);
        Assert.Equal(["catena 6 1", "3", "", "//", $"segsites: {records.Length}"], lines[..5]);
        Assert.Equal(
            records.Select(cells => cells[1]), lines[5].Split(' ')[1..].Select(share => $"{(int)(1000 * Yaml(share).AsNumber()) + 1}"));
        Assert.Equal(Enumerable.Range(9, 6).Select(copy => string.Concat(records.Select(cells => cells[copy]))), lines[6..^1]);
    }

    [Theory]
    [InlineData("statistics: tajimas_d", "did you mean 'tajima_d'?")]
    [InlineData("statistics: alleles", "alleles does not apply to loci of type sequence")]
    [InlineData("statistics: dxy", "dxy needs 2 populations, but the samples have 1")]
    [InlineData("statistics: pi(Pop)", "'Pop' is not a population; there are 'pop'")]
    [InlineData("statistics: [pi, pi(pop)]", "two statistics called 'pi'")]
    [InlineData("statistics: [r2(0, 5)]", "needs quotes")]
    [InlineData("statistics: r2(5, 5)", "ascending distances")]
    [InlineData("statistics: sfs(11)", "from 2 to the 10 that were sampled")]
    [InlineData("statistics: mean(sfs)", "mean() does not apply")]
    [InlineData("statistics: {my pi: pi}", "no comma, quote or space")]
    [InlineData("statistic: pi", "unknown entry 'statistic'")]
    [InlineData("populations: map", "'genotypes', which is missing")]
    public void AMistakeInTheSectionIsNamed(string entry, string message) =>
        Refused(message, () => Model($"samples: {{pop: 5}}\nloci: {{count: 1, {Sequences}}}\n{entry}"));

    [Theory]
    [InlineData("A: 5", "type: snp", "there is no deme 'A' to sample; the demography has 'pop'")]
    [InlineData("pop: 5", "type: snp, min_count: 6", "no SNP can vary among 10 chromosomes")]
    [InlineData("pop: 5", "type: snp, length: 6", "unknown entry 'length'")]
    [InlineData("pop: 5", "length: 6, mutation_rate: -1", "must be at least 0 and less than 1")]
    [InlineData("pop: {individuals: 5, time: -1}", "type: snp", "a time of zero or more")]
    public void AMistakeInTheSamplesOrLociIsNamed(string samples, string loci, string message) =>
        Refused(message, () => Model($"samples: {{{samples}}}\nloci: {{count: 1, {loci}}}"));

    private static ISimulatedModel Model(string section) => GeneticStudy.Read(Yaml(section), []).ModelOf(Yaml(Constant), ["t"]);

    private static Rng Stream(int index) => Rng.ForStream(7, StreamPurpose.Simulation, index);

    private static double[][] Simulate(ISimulatedModel model, int count, params double[] values)
    {
        using ISimulator simulator = model.CreateSimulator(CancellationToken.None);
        return [.. Enumerable.Range(0, count).Select(index =>
        {
            (Rng rng, double[] statistics) = (Stream(index), new double[model.Statistics.Count]);
            Assert.Null(simulator.Simulate(values, ref rng, statistics));
            return statistics;
        })];
    }
}
