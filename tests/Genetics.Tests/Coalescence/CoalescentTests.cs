using System.Numerics;
using System.Runtime.InteropServices;
using Catena.Genetics.Coalescence;
using Catena.Genetics.Demes;
using Catena.Genetics.Variation;
using Catena.Numerics.Randomness;
using CsCheck;
using static Catena.Genetics.Tests.Coalescence.Histories;

namespace Catena.Genetics.Tests.Coalescence;

public sealed class CoalescentTests
{
    private const string Everything = """
        demes:
          - {name: a, epochs: [{end_time: 900}, {end_size: 3 * N, end_time: 300}, {end_size: N / 4, size_function: linear}]}
          - {name: b, ancestors: [a], start_time: 700, epochs: [{start_size: 5 * N, end_size: N / 9}]}
          - {name: c, ancestors: [a, b], proportions: [0.4, 0.6], start_time: 200}
        migrations: [{demes: [a, b], rate: 0.002}]
        pulses: [{sources: [c], dest: a, proportions: [0.3], time: 50}]
        """;

    [Fact]
    public void SequencesEqualThoseOfThePlainTwin()
    {
        Coalescent coalescent = new(CancellationToken.None);
        Timeline timeline = new();
        var sizes = Gen.OneOf(Gen.Int[2, 12], Gen.Int[62, 66], Gen.Const(129));
        foreach ((int n, int bases, double rho, int seed) in Gen.Select(sizes, Gen.Int[1, 40], Gen.Double[0, 30], Gen.Int).Cases(60))
        {
            SampleSet[] samples = [new(2, n / 2, 0), new(0, 1, 400), new(1, n - n / 2 - 1, 20)];
            double mutation = 30 / Unit / bases, recombination = rho / Unit / bases;
            Rng fast = Stream(seed), plain = fast;
            Haplotypes locus = new(n);
            Assert.Null(
                coalescent.Prepare(Of(Everything), samples) ?? coalescent.Sequence(bases, mutation, recombination, ref fast, locus));
            PlainSequence twin = new(n, bases, mutation, recombination, Exponentials.Next(ref plain));
            Assert.Null(timeline.Build(Of(Everything), samples, 2) ?? new Ancestry(timeline, default).Trace(twin, ref plain));

            Assert.Equal(twin.Mutations.Order(), Enumerable.Range(0, locus.Sites)
                .Select(site => (locus.Positions[site], new BigInteger(MemoryMarshal.AsBytes(locus[site]), isUnsigned: true))));
            Assert.Equal(plain, fast);
        }
    }

    [Fact]
    public void ASimulationDoesNotDependOnEarlierOnes()
    {
        Coalescent used = Prepared(Everything, new(0, 200, 0), new(1, 100, 0));
        Rng rng = Stream(7);
        Assert.Null(used.Sequence(1e6, 1e-7, 1e-7, ref rng, new Haplotypes(300)) ?? used.Snp(2, ref rng, new Haplotypes(300)));
        Assert.NotNull(used.Sequence(1e6, 1, 1e-7, ref rng, new Haplotypes(300)));

        Assert.Equal(Simulate(new Coalescent(CancellationToken.None)), Simulate(used));

        static object[] Simulate(Coalescent coalescent)
        {
            Haplotypes locus = new(20);
            int[] repeats = new int[20];
            Assert.Null(SimulateAll(coalescent, Of(Everything), locus, repeats));
            return [.. locus.Positions, .. locus.Bits, .. repeats];
        }
    }

    [Theory]
    [InlineData(20)]
    [InlineData(100)]
    public void NothingIsAllocatedOnceWarm(int n)
    {
        (Coalescent coalescent, Demography history, Haplotypes locus, int[] repeats) = (new(default), Of(Everything), new(n), new int[n]);
        for (int i = 0; i < 3; i++)
            Assert.Null(SimulateAll(coalescent, history, locus, repeats));

        long before = GC.GetAllocatedBytesForCurrentThread();
        SimulateAll(coalescent, history, locus, repeats);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Theory]
    [InlineData(1e-300)]
    [InlineData(0.01)]
    [InlineData(1e9)]
    [InlineData(1e300)]
    public void ExtremeSizesGiveSoundLoci(double size)
    {
        Coalescent coalescent = new(CancellationToken.None);
        Assert.Null(coalescent.Prepare(Of(Everything, size), [new(0, 5, 0), new(1, 5, 0)]));
        Rng rng = Stream();
        Haplotypes locus = new(10);
        double rate = Math.Min(1e-4, 1e-2 / size);
        for (int i = 0; i < 50; i++)
        {
            Assert.Null(coalescent.Sequence(100, rate, rate, ref rng, locus));
            Assert.All(locus.Positions.ToArray(), position => Assert.InRange(position, 0, 100));
            Assert.Null(coalescent.Snp(1, ref rng, locus) ?? coalescent.Microsatellite(rate, 0.2, 0, ref rng, new int[10]));
            Assert.All(Counts(locus), count => Assert.InRange(count, 1, 9));
        }
    }

    [Fact]
    public void CrowdedMutationsAreStillSorted()
    {
        MutationList mutations = new();
        Clades clades = new();
        Haplotypes locus = new(2);
        clades.Reset(2);
        for (int i = 1000; i > 0; i--)
            mutations.Add(i, 1);
        mutations.Write(1e9, clades, locus, default);

        Assert.Equal(Enumerable.Range(1, 1000).Select(i => (double)i), locus.Positions.ToArray());
    }

    [Theory]
    [InlineData("", 0)]
    [InlineData("", 1e-5)]
    [InlineData("migrations: [{demes: [a, b], rate: 0.01}, {demes: [a, c], rate: 0}]", 0)]
    [InlineData("migrations: [{source: a, dest: b, rate: 0.01}, {source: c, dest: b, rate: 0.01}]", 1e-5)]
    public void LineagesThatCannotMeetAreAFault(string migrations, double recombination)
    {
        Coalescent coalescent = Prepared("demes: [{name: a}, {name: b}, {name: c}]\n" + migrations, new(0, 2, 0), new(2, 2, 0));
        Rng rng = Stream();
        Assert.Equal(Ancestry.NeverMeet, coalescent.Sequence(1000, 1e-7, recombination, ref rng, new Haplotypes(4)));
    }

    [Fact]
    public void EachLimitIsAFault()
    {
        Rng rng = Stream();
        Haplotypes locus = new(2);
        Coalescent coalescent = Prepared(Constant, new SampleSet(0, 2, 0));
        Assert.Equal(Limits.TooManyMutations, coalescent.Sequence(1e12, 1, 0, ref rng, locus));
        Assert.Equal(Limits.TooLarge, coalescent.Sequence(1e12, 0, 1, ref rng, locus));
        Assert.Contains("from its ancestor", coalescent.Microsatellite(1, 1 - 1e-12, 0, ref rng, new int[2]), StringComparison.Ordinal);

        Assert.Null(coalescent.Prepare(Of("demes: [{name: a}, {name: b}]\nmigrations: [{demes: [a, b], rate: 1}]", 1e30), [new(0, 2, 0)]));
        Assert.Equal(Limits.TooManySteps, coalescent.Sequence(1, 0, 0, ref rng, locus));
        Assert.Null(coalescent.Prepare(Of(Constant, 1e30), [new(0, 2, 0)]));
        Assert.Equal(Limits.TooManyMutations, coalescent.Microsatellite(1, 0, 9, ref rng, new int[2]));
    }

    [Theory]
    [InlineData(1, 2, 700, "'b' does not exist")]
    [InlineData(0, 2, -1, "'a' does not exist")]
    [InlineData(0, 2, double.NaN, "'a' does not exist")]
    [InlineData(0, 0, 0, "from 1 to 100,000")]
    [InlineData(0, 100_001, 0, "from 1 to 100,000")]
    public void ABadSampleIsAFault(int deme, int chromosomes, double time, string cause) => Assert.Contains(
        cause, new Coalescent(default).Prepare(Of(Everything), [new(deme, chromosomes, time)]), StringComparison.Ordinal);

    [Fact]
    public void BadRatesAndFiltersAreFaults()
    {
        Coalescent coalescent = Prepared(Constant, new SampleSet(0, 5, 0));
        Rng rng = Stream();
        Haplotypes locus = new(5);
        Assert.All(
            [
                coalescent.Sequence(0, 0, 0, ref rng, locus), coalescent.Sequence(9, double.NaN, 0, ref rng, locus),
                coalescent.Sequence(9, 0, -1, ref rng, locus), coalescent.Snp(3, ref rng, locus),
                coalescent.Microsatellite(-1, 0, 0, ref rng, new int[5]), coalescent.Microsatellite(0, 1, 0, ref rng, new int[5]),
            ],
            Assert.NotNull);
    }

    [Fact]
    public void OneChromosomeHasNoVariation()
    {
        Coalescent coalescent = Prepared(Constant, new SampleSet(0, 1, 0));
        Rng rng = Stream();
        (Haplotypes locus, int[] repeats) = (new(1), [0]);
        Assert.Null(coalescent.Sequence(9, 1, 1, ref rng, locus) ?? coalescent.Microsatellite(1, 0, 9, ref rng, repeats));
        Assert.Equal((0, 4), (locus.Sites, repeats[0]));
    }

    [Fact]
    public void CancellingStopsALocusUnderWay()
    {
        using CancellationTokenSource source = new();
        Timeline timeline = new();
        Assert.Null(timeline.Build(Of("demes: [{name: a}, {name: b}]\nmigrations: [{demes: [a, b], rate: 1}]", 1e30), [new(0, 2, 0)], 2));
        Rng rng = Stream();
        Assert.Throws<OperationCanceledException>(() => new Ancestry(timeline, source.Token).Trace(new Cancelling(source), ref rng));
    }

    private static string SimulateAll(Coalescent coalescent, Demography history, Haplotypes locus, int[] repeats)
    {
        Rng rng = Stream();
        return coalescent.Prepare(history, [new(0, repeats.Length - 5, 0), new(2, 5, 10)])
            ?? coalescent.Sequence(1e5, 1e-7, 3e-7, ref rng, locus)
            ?? coalescent.Snp(2, ref rng, locus)
            ?? coalescent.Microsatellite(0.01, 0.2, 40, ref rng, repeats);
    }

    private sealed class Cancelling(CancellationTokenSource source) : Genealogy
    {
        public override int Sample(int chromosome, double time)
        {
            source.Cancel();
            return chromosome;
        }

        public override int Join(int first, int second, double time, ref Rng rng) => None;
    }
}
