using Catena.Genetics.Coalescence;
using static Catena.Genetics.Tests.Coalescence.Histories;
using static Catena.Numerics.Tests.Mcmc.MonteCarlo;

namespace Catena.Genetics.Tests.Coalescence;

/// <summary>Closed forms for one deme of constant size.</summary>
public sealed class SequenceTheoryTests
{
    [Theory]
    [InlineData(2, 100_000)]
    [InlineData(10, 100_000)]
    [InlineData(64, 10_000)]
    [InlineData(130, 10_000)]
    public void SitesAndPairwiseDifferencesHaveTheMomentsOfWattersonAndTajima(int n, int count)
    {
        const double Theta = 3;
        var loci = Prepared(Constant, new SampleSet(0, n, 0)).Loci(n, count, Theta, 0, 1000, locus =>
            (Sites: (double)locus.Sites, Pi: Counts(locus).Sum(k => 2.0 * k * (n - k) / (n * (n - 1)))));
        double a1 = Enumerable.Range(1, n - 1).Sum(i => 1.0 / i), a2 = Enumerable.Range(1, n - 1).Sum(i => 1.0 / i / i);

        AssertMean(Theta * a1, loci.Select(locus => locus.Sites));
        AssertMean(Theta * a1 + Theta * Theta * a2, loci.Select(locus => Math.Pow(locus.Sites - Theta * a1, 2)));
        AssertMean(Theta, loci.Select(locus => locus.Pi));
        AssertMean(
            Theta * (n + 1) / (3 * (n - 1)) + Theta * Theta * 2 * (n * n + n + 3) / (9 * n * (n - 1)),
            loci.Select(locus => Math.Pow(locus.Pi - Theta, 2)));
    }

    [Theory]
    [InlineData(8, 0, 1000)]
    [InlineData(8, 10, 1000)]
    [InlineData(8, 10, 2.5)]
    [InlineData(70, 5, 1e12)]
    public void TheSpectrumIsThetaOverTheCountWhateverTheRecombination(int n, double rho, double length)
    {
        int[][] loci = Prepared(Constant, new SampleSet(0, n, 0)).Loci(n, 10_000, 5, rho, length, Counts);

        foreach (int k in (int[])[1, 2, 3, n / 2, n - 1])
            AssertMean(5.0 / k, loci.Select(counts => (double)counts.AsSpan().Count(k)));
        Assert.DoesNotContain(loci, counts => counts.Contains(0) || counts.Contains(n));
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(2)]
    [InlineData(10)]
    public void TwoBasesHaveTheCorrelationOfGriffiths(double rho)
    {
        const double Theta = 4;
        double[] products = Prepared(Constant, new SampleSet(0, 2, 0)).Loci(2, 200_000, 2 * Theta, rho, 2, locus =>
        {
            int left = ~locus.Positions.BinarySearch(1.0);
            return (left - Theta) * (locus.Sites - left - Theta) / (Theta * Theta);
        });

        AssertMean(Correlation(rho), products);

        // The sequentially Markov approximation would be caught.
        Assert.True(Error(products, 1 / (1 + rho)) > Limit || rho < 1);
    }

    [Fact]
    public void TheVarianceOfSitesSumsTheCorrelationsOfAllPairsOfBases()
    {
        const int Length = 200;
        const double Theta = 10, Rho = 8;
        double sum = Enumerable.Range(1 - Length, 2 * Length - 1).Sum(d => (Length - Math.Abs(d)) * Correlation(Rho * Math.Abs(d) / 199));

        AssertMean(
            Theta + Theta * Theta * sum / (Length * Length),
            Prepared(Constant, new SampleSet(0, 2, 0)).Loci(2, 60_000, Theta, Rho, Length, locus => Math.Pow(locus.Sites - Theta, 2)));
    }

    [Fact]
    public void WaitingTimesAreExponentialIntoTheTail()
    {
        var rng = Stream();
        double[] bounds = [0.01, 0.05, 0.3, 1, 2, 4, 7, 7.7, 9];
        double[] above = new double[bounds.Length];
        const int Count = 4_000_000;
        for (int i = 0; i < Count; i++)
        {
            double x = Exponentials.Next(ref rng);
            for (int k = 0; k < bounds.Length && x > bounds[k]; k++)
                above[k]++;
        }

        Assert.All(bounds.Select(bound => Math.Exp(-bound)).Zip(above), pair =>
            Assert.InRange((pair.Second - Count * pair.First) / Math.Sqrt(Count * pair.First * (1 - pair.First)), -Limit, Limit));
    }

    private static double Correlation(double rho) => (rho + 18) / (rho * rho + 13 * rho + 18);
}
