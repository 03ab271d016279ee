using Catena.Genetics.Coalescence;
using static Catena.Genetics.Tests.Coalescence.Histories;
using static Catena.Numerics.Tests.Mcmc.MonteCarlo;

namespace Catena.Genetics.Tests.Coalescence;

/// <summary>The first two moments of the time in which two chromosomes coalesce, in units of 1,000 generations.</summary>
public sealed class DemographyTheoryTests
{
    /// <summary>Going back, a lineage in a reaches the root at time 1, and one in b at time 5.</summary>
    private const string Apart = """
        demes:
          - {name: root}
          - {name: a, ancestors: [root], start_time: 1000}
          - {name: b, ancestors: [root], start_time: 5000}
          - {name: c, ancestors: [a, b], proportions: [0.7, 0.3], start_time: 500}

        """;

    private const int Root = 0, A = 1, C = 3;

    [Fact]
    public void IslandsHaveTheTimesOfWright()
    {
        // With d demes, and M = 0.6 for a pair to have a migration, a pair that is apart meets at the rate M / (d − 1).
        const string Islands = "demes: [{name: a}, {name: b}, {name: c}]\nmigrations: [{demes: [a, b, c], rate: 0.00015}]";
        const double Meeting = 2 / 0.6, Within = 2 * 9 + 2 * 4 / 0.6;

        AssertTimes(Islands, new(0, 1, 0), new(0, 1, 0), 3, Within);
        AssertTimes(Islands, new(0, 1, 0), new(2, 1, 0), 3 + Meeting, Within + 2 * 3 * Meeting + 2 * Meeting * Meeting);
    }

    [Fact]
    public void MigrationTakesLineagesBackToItsSourceWhileItLasts()
    {
        AssertTimes(
            "demes: [{name: a}, {name: b, epochs: [{start_size: 1}]}]\nmigrations: [{source: a, dest: b, rate: 0.0005, end_time: 1000}]",
            new(0, 1, 0), new(1, 1, 0), 1 + 2 + 1, 4 * 4 + 4 + 1);
        AssertShareFromB(
            1 - Math.Exp(-0.4 - 0.1), new(A, 1, 0), "migrations: [{source: b, dest: a, rate: 0.002, start_time: 300, end_time: 100}, "
                + "{source: b, dest: a, rate: 0.001, start_time: 700, end_time: 600}, {source: a, dest: c, rate: 0.1}]");
    }

    [Fact]
    public void ASplitKeepsLineagesApartUntilTheirAncestor() => AssertTimes(
        "demes: [{name: r, epochs: [{start_size: 1000, end_time: 700}]}, {name: a, ancestors: [r]}, {name: b, ancestors: [r]}]",
        new(1, 1, 0), new(2, 1, 0), 2.7, 2.7 * 2.7 + 4);

    [Theory]
    [InlineData("exponential", 100, 5000)]
    [InlineData("exponential", 5000, 300)]
    [InlineData("linear", 100, 5000)]
    [InlineData("linear", 5000, 300)]
    public void ChangingSizesGiveTheIntegralOfTheirSurvivalCurve(string function, int old, int recent)
    {
        double Size(double t) => t < 0.2 ? 2000 : t > 2.2 ? 500
            : function == "linear" ? recent + (old - recent) * (t - 0.2) / 2 : recent * Math.Pow((double)old / recent, (t - 0.2) / 2);
        const double Step = 1e-4;
        double hazard = 0, mean = 0, square = 0;
        for (double t = Step / 2; t < 30; t += Step)
        {
            double more = Step * Unit / (2 * Size(t)), survival = Math.Exp(-hazard - more / 2);
            (hazard, mean, square) = (hazard + more, mean + Step * survival, square + 2 * t * Step * survival);
        }

        AssertTimes(
            $$"""
            demes:
              - name: a
                epochs:
                  - {end_time: 2200}
                  - {end_time: 200, start_size: {{old}}, end_size: {{recent}}, size_function: {{function}}}
                  - {start_size: 2000}
            """, new(0, 1, 0), new(0, 1, 0), mean, square);
    }

    [Fact]
    public void AdmixtureFollowsItsProportions() => AssertShareFromB(0.3, new(C, 1, 0), "");

    [Theory]
    [InlineData("{sources: [b], dest: c, proportions: [0.5], time: 100}", 0, 0.5 + 0.5 * 0.3)]
    [InlineData("{sources: [b], dest: c, proportions: [0.5], time: 100}", 100, 0.3)]
    [InlineData("{sources: [b], dest: c, proportions: [0.5], time: 500}", 0, 0.5 + 0.5 * 0.3)]
    [InlineData("{sources: [b], dest: a, proportions: [0.5], time: 500}", 0, 0.3)]
    [InlineData("{sources: [a, b], dest: c, proportions: [0.6, 0.4], time: 9}", 0, 0.4)]
    [InlineData("{sources: [a], dest: c, proportions: [1], time: 9}, {sources: [b], dest: c, proportions: [0.6], time: 9}", 0, 0.6)]
    [InlineData("{sources: [b], dest: c, proportions: [0.6], time: 9}, {sources: [a], dest: c, proportions: [0.9], time: 9}", 0, 0.072)]
    public void PulsesApplyInOrderAndJustAfterTheirTime(string pulses, double sampled, double share) =>
        AssertShareFromB(share, new(C, 1, sampled), $"pulses: [{pulses}]");

    [Fact]
    public void AnAncientSampleJoinsAtItsTimeAndHasAShorterBranch()
    {
        var loci = Prepared(Constant, new(0, 1, 1500), new(0, 1, 0)).Loci(2, 30_000, 2, 0, 100, locus =>
            (Ancient: (double)locus.Bits.Count(1UL), Modern: (double)locus.Bits.Count(2UL)));

        AssertMean(1, loci.Select(locus => locus.Ancient));
        AssertMean(2.5, loci.Select(locus => locus.Modern));
        AssertMean(2.5 + 1, loci.Select(locus => Math.Pow(locus.Modern - 2.5, 2)));
    }

    [Fact]
    public void HaploidsCoalesceTwiceAsFast()
    {
        Coalescent coalescent = new(CancellationToken.None);
        Assert.Null(coalescent.Prepare(Of(Constant), [new(0, 2, 0)], ploidy: 1));
        AssertMean(2, coalescent.Loci(2, 20_000, 4, 0, 100, locus => (double)locus.Sites));
    }

    /// <summary>The time to meet a lineage that waits in the root tells which way the sample went.</summary>
    private static void AssertShareFromB(double share, SampleSet sample, string more)
    {
        double near = 2 - sample.Time / Unit / 2, far = near + 4;
        AssertTimes(Apart + more, sample, new(Root, 1, 0), near + 4 * share, 1 + (1 - share) * near * near + share * far * far);
    }

    /// <summary>Given the time, the differences are Poisson, so their factorial moments are its moments.</summary>
    private static void AssertTimes(string yaml, SampleSet first, SampleSet second, double mean, double square)
    {
        const double Theta = 3;
        double[] sites = Prepared(yaml, first, second).Loci(2, 40_000, Theta, 0, 100, locus => (double)locus.Sites);
        AssertMean(mean, sites.Select(s => s / Theta));
        AssertMean(square, sites.Select(s => s * (s - 1) / (Theta * Theta)));
    }
}
