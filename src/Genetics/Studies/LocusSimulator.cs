using Catena.Genetics.Coalescence;
using Catena.Genetics.Statistics;
using Catena.Genetics.Variation;
using Catena.Numerics.Randomness;

namespace Catena.Genetics.Studies;

/// <summary>Simulates a study's loci one by one, and shows their sites as they would have been observed.</summary>
internal sealed class LocusSimulator(History history, CancellationToken cancellation)
{
    /// <summary>For a SNP that passes the filter despite its missing calls.</summary>
    private const int MaxTries = 100_000;

    private readonly Coalescent coalescent = new(cancellation);
    private readonly SampleSet[] samples = new SampleSet[history.Samples.Length];
    private readonly int[] repeats = new int[history.Design.Panel.Chromosomes];
    private readonly StudyDesign design = history.Design;
    private readonly FrequencyFilter filter = history.Section.Filter;
    private readonly LocusType type = history.Section.Type;
    private LocusDesign locus;
    private int next, stretch;

    /// <summary>The locus's sites, before any filter.</summary>
    public Haplotypes Haplotypes { get; } = new(history.Design.Panel.Chromosomes);

    /// <summary>A microsatellite's alleles.</summary>
    public ReadOnlySpan<int> Repeats => repeats;

    public Site Site { get; } = new(history.Design.Panel);

    /// <summary>Which of the <see cref="Haplotypes"/> the <see cref="Site"/> is.</summary>
    public int SiteIndex => next - 1;

    private ulong[] Seen => design.Patterns[design.Stretches[stretch].Pattern];

    /// <summary>Returns null, or why these values make no demography to sample from.</summary>
    public string? Prepare(ReadOnlySpan<double> values)
    {
        if (history.Demes.Resolve(values, out string? fault) is not { } demography)
            return fault;
        for (int population = 0; population < samples.Length; population++)
        {
            (int deme, var time) = history.Samples[population];
            double generations = time is null ? 0 : demography.ToGenerations(time.Evaluate(values));
            samples[population] = new SampleSet(deme, design.Panel.ChromosomesOf(population), generations);
        }

        return coalescent.Prepare(demography, samples, history.Section.Ploidy ?? design.Panel.Ploidy);
    }

    /// <summary>Returns null, and then <see cref="NextSite"/> gives the sites; or why the locus could not be simulated.</summary>
    public string? Simulate(in LocusDesign planned, ReadOnlySpan<double> values, ref Rng rng)
    {
        (locus, next, stretch) = (planned, 0, planned.FirstStretch);
        if (type == LocusType.Snp)
            return SimulateSnp(ref rng);
        if (history.Mutation.Draw(values, ref rng, out double mutation) is { } fault)
            return fault;
        if (type == LocusType.Sequence)
        {
            return history.Recombination.Draw(values, ref rng, out double recombination)
                ?? coalescent.Sequence(locus.Length, mutation, recombination, ref rng, Haplotypes);
        }

        fault = history.Geometric.Draw(values, ref rng, out double geometric)
            ?? coalescent.Microsatellite(mutation, geometric, history.Section.States, ref rng, repeats);
        if (fault is null)
            Site.Fill(repeats, Seen);
        return fault;
    }

    /// <summary>Moves <see cref="Site"/> to the next one that would have been used, had it been observed.</summary>
    public bool NextSite()
    {
        if (type != LocusType.Sequence)
            return next++ == 0;
        while (next < Haplotypes.Sites)
        {
            Site.Position = Math.Min((long)Haplotypes.Positions[next] + 1, locus.Length);
            while (stretch + 1 < locus.FirstStretch + locus.Stretches && design.Stretches[stretch + 1].Start <= Site.Position)
                stretch++;
            Site.Fill(Haplotypes[next++], Seen);
            if (filter.Passes(Site))
                return true;
        }

        return false;
    }

    /// <summary>
    /// Hiding calls never makes the rarer allele commoner, so the coalescent's own filter discards nothing that would pass.
    /// </summary>
    private string? SimulateSnp(ref Rng rng)
    {
        int least = filter.LeastOf(design.Panel.Count(Seen, design.Panel.Pooled));
        Site.Position = 1;
        for (int tries = 0; tries < MaxTries; tries++)
        {
            Haplotypes.Clear();
            if (coalescent.Snp(least, ref rng, Haplotypes) is { } fault)
                return fault;
            Site.Fill(Haplotypes[0], Seen);
            if (filter.Passes(Site))
                return null;
        }

        return "a SNP hardly ever passes the filter among the calls that are not missing";
    }
}
