using Catena.Genetics.Coalescence;
using Catena.Genetics.Variation;
using Catena.Numerics.Randomness;
using static Catena.Genetics.Tests.Coalescence.Histories;
using static Catena.Numerics.Tests.Mcmc.MonteCarlo;

namespace Catena.Genetics.Tests.Coalescence;

public sealed class MarkerTheoryTests
{
    [Theory]
    [InlineData(6, 0, 40_000)]
    [InlineData(9, 3, 20_000)]
    [InlineData(66, 4, 3000)]
    public void SnpsHaveTheNeutralSpectrumWithinTheFilter(int n, int least, int count)
    {
        Haplotypes snps = Snps(Prepared(Constant, new SampleSet(0, n, 0)), n, least, count);
        int[] counts = Counts(snps), allowed = [.. Enumerable.Range(1, n - 1).Where(k => Math.Min(k, n - k) >= least)];

        Assert.Equal(allowed, counts.Distinct().Order());
        Assert.Equal(Enumerable.Range(0, count).Select(i => (double)i), snps.Positions.ToArray());
        foreach (int k in (int[])[.. allowed[..3], allowed[^1]])
            AssertMean(1.0 / k / allowed.Sum(i => 1.0 / i), counts.Select(c => c == k ? 1.0 : 0));
    }

    /// <summary>
    /// A tenth of the trees are far longer than the rest, because the second chromosome has come from b. Its branch is as long as the
    /// first's, which is sampled 900 generations ago, plus 900; one mutation on every tree would put 88% of SNPs on it.
    /// </summary>
    [Fact]
    public void EvenTheFirstSnpsWeightTreesByTheirLength()
    {
        var history = Of("""
            demes: [{name: a}, {name: b, ancestors: [a], start_time: 9900}]
            pulses: [{sources: [b], dest: a, proportions: [0.1], time: 1}]
            """, size: 50);
        Coalescent coalescent = new(CancellationToken.None);
        double[] shares = [.. Enumerable.Range(0, 2000).Select(i =>
        {
            Assert.Null(coalescent.Prepare(history, [new(0, 1, 900), new(0, 1, 0)]));
            return Snps(coalescent, 2, 1, 10, i).Bits.Count(2UL) / 10.0;
        })];

        const double Ancient = 100 + 0.1 * 9000;
        AssertMean((Ancient + 900) / (2 * Ancient + 900), shares);

        // Independent SNPs give a binomial variance.
        AssertMean(19.0 / 29 * 10 / 29 / 10, shares.Select(share => Math.Pow(share - 19.0 / 29, 2)));
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(6)]
    public void StepwiseHeterozygosityIsThatOfOhtaAndKimura(double theta) =>
        AssertMean(1 - 1 / Math.Sqrt(1 + 2 * theta), Microsatellites(theta, 0, 0).Select(sizes => sizes[0] != sizes[4] ? 1.0 : 0));

    [Theory]
    [InlineData(0)]
    [InlineData(0.4)]
    public void DifferencesInSizeHaveTheMomentsOfTheirSteps(double p)
    {
        // Two chromosomes are parted by a geometric number of steps, with mean θ and second factorial moment 2θ².
        const double Theta = 2;
        double second = (1 + p) / Math.Pow(1 - p, 2), fourth = (1 + p) * (1 + 10 * p + p * p) / Math.Pow(1 - p, 4);
        int[][] loci = Microsatellites(Theta, p, 0);

        AssertMean(0, loci.Select(sizes => (double)sizes[0]));
        AssertMean(Theta * second, loci.Select(sizes => Math.Pow(sizes[1] - sizes[3], 2)));
        AssertMean(Theta * fourth + 6 * Theta * Theta * second * second, loci.Select(sizes => Math.Pow(sizes[1] - sizes[3], 4)));
    }

    [Fact]
    public void ABoundedRangeStartsInTheMiddleAndFillsEvenly()
    {
        Assert.All(Microsatellites(0, 0, 5, 3), sizes => Assert.Equal([2, 2, 2, 2, 2], sizes));
        int[][] loci = Microsatellites(300, 0.3, 5, 4000);
        Assert.Equal([0, 1, 2, 3, 4], loci.SelectMany(sizes => sizes).Distinct().Order());
        for (int size = 0; size < 5; size++)
            AssertMean(0.2, loci.Select(sizes => sizes.Count(each => each == size) / 5.0));
    }

    private static Haplotypes Snps(Coalescent coalescent, int n, int least, int count, int stream = 0)
    {
        Rng rng = Stream(stream);
        Haplotypes snps = new(n);
        for (int i = 0; i < count; i++)
            Assert.Null(coalescent.Snp(least, ref rng, snps));
        return snps;
    }

    private static int[][] Microsatellites(double theta, double p, int states, int count = 60_000)
    {
        Coalescent coalescent = Prepared(Constant, new SampleSet(0, 5, 0));
        Rng rng = Stream();
        int[][] loci = new int[count][];
        for (int i = 0; i < count; i++)
            Assert.Null(coalescent.Microsatellite(theta / (2 * Unit), p, states, ref rng, loci[i] = new int[5]));
        return loci;
    }
}
