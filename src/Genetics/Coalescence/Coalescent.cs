using Catena.Genetics.Demes;
using Catena.Genetics.Variation;
using Catena.Numerics.Randomness;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// Simulates independent loci for a sample from a demography. It is for one thread, allocates nothing once warm, and carries nothing past
/// <see cref="Prepare"/>. Each method returns null, or a fault: why these values cannot be simulated.
/// </summary>
internal sealed class Coalescent
{
    private const string BadRate = "a mutation or recombination rate must be from 0 to 1";

    private readonly CancellationToken cancellation;
    private readonly Timeline timeline = new();
    private readonly SequenceGenealogy sequence = new();
    private readonly Tree tree = new();
    private readonly Stepwise stepwise = new();
    private readonly Ancestry ancestry;
    private readonly SnpSampler snps;

    public Coalescent(CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        ancestry = new Ancestry(timeline, cancellation);
        snps = new SnpSampler(ancestry, tree);
    }

    /// <summary>Begins a simulation, in which a deme of size N has ploidy × N copies of each locus.</summary>
    public string? Prepare(Demography demography, ReadOnlySpan<SampleSet> samples, double ploidy = 2)
    {
        snps.Forget();
        return timeline.Build(demography, samples, ploidy);
    }

    /// <summary>
    /// Replaces the sites with those of a new sequence. Rates are for each base and generation. Mutations fall anywhere from 0 up to the
    /// length, each at a new site; recombination breaks the links between whole bases, of which there is one fewer.
    /// </summary>
    public string? Sequence(double length, double mutationRate, double recombinationRate, ref Rng rng, Haplotypes into)
    {
        int chromosomes = Expect(into.Chromosomes);
        into.Clear();
        if (!(length is >= 1 and <= Limits.Length))
            return "a sequence must have from 1 to 1e12 bases";
        if (!(IsRate(mutationRate) && IsRate(recombinationRate)))
            return BadRate;
        if (chromosomes == 1)
            return null;
        sequence.Begin(chromosomes, length, mutationRate, recombinationRate, ref rng);
        if (ancestry.Trace(sequence, ref rng) is { } fault)
            return fault;
        sequence.Write(into, cancellation);
        return null;
    }

    /// <summary>Adds an unlinked SNP, whose position is its number, and whose rarer allele has at least so many copies.</summary>
    public string? Snp(int leastMinorCount, ref Rng rng, Haplotypes into) =>
        snps.Draw(Expect(into.Chromosomes), Math.Max(1, leastMinorCount), ref rng, into);

    /// <summary>Writes each chromosome's number of repeats.</summary>
    /// <param name="mutationRate">For each generation.</param>
    /// <param name="geometric">The probability that a step goes on for another repeat: zero for the strict stepwise model.</param>
    /// <param name="states">The sizes run from zero up to this, with the ancestor at half of it. Zero sets no bounds.</param>
    /// <param name="rng">The simulation's stream.</param>
    /// <param name="repeats">One for each chromosome.</param>
    public string? Microsatellite(double mutationRate, double geometric, int states, ref Rng rng, Span<int> repeats)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(states);
        tree.Begin(Expect(repeats.Length));
        tree.Steps = 0;
        if (!IsRate(mutationRate))
            return BadRate;
        if (!(geometric is >= 0 and < 1))
            return "a microsatellite's geometric parameter must be at least 0 and below 1";
        return (repeats.Length > 1 ? ancestry.Trace(tree, ref rng) : null)
            ?? stepwise.Mutate(tree, mutationRate, geometric, states, ref rng, repeats);
    }

    private static bool IsRate(double rate) => rate is >= 0 and <= 1;

    private int Expect(int chromosomes) => chromosomes == timeline.Chromosomes && chromosomes > 0
        ? chromosomes
        : throw new InvalidOperationException("No simulation has been prepared for this number of chromosomes.");
}
