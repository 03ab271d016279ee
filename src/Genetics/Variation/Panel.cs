using System.Numerics;

namespace Catena.Genetics.Variation;

internal sealed record Population(string Name, int Individuals);

/// <summary>
/// Who was sampled. Chromosomes are numbered by population and then by individual, and every individual has as many as the highest ploidy:
/// the spare ones of a lower ploidy are never called. A group is a population, or <see cref="Pooled"/>.
/// </summary>
internal sealed class Panel
{
    public const int MaxPloidy = 64, MaxPopulations = 500, MaxIndividuals = 1_000_000;

    private readonly (int First, int End)[] individuals;
    private readonly (int FirstWord, ulong[] Bits)[] members;

    public Panel(IReadOnlyList<Population> populations, int ploidy)
    {
        (Populations, Ploidy) = (populations, ploidy);
        Pooled = populations.Count == 1 ? 0 : populations.Count;
        individuals = new (int, int)[Pooled + 1];
        for (int group = 0; group < populations.Count; group++)
            individuals[group] = (Individuals, Individuals += populations[group].Individuals);
        individuals[Pooled] = (0, Individuals);
        Words = (Chromosomes + 63) / 64;
        members = [.. individuals.Select(range => MaskOf(range.First * ploidy, range.End * ploidy))];
    }

    public IReadOnlyList<Population> Populations { get; }

    public int Ploidy { get; }

    public int Individuals { get; }

    public int Chromosomes => Individuals * Ploidy;

    /// <summary>In a set of chromosomes, laid out as in <see cref="Haplotypes"/>.</summary>
    public int Words { get; }

    /// <summary>The last group, which is everybody.</summary>
    public int Pooled { get; }

    public ReadOnlySpan<ulong> Everybody => members[Pooled].Bits;

    public static bool Has(ReadOnlySpan<ulong> set, int member) => (set[member >> 6] >> member & 1) != 0;

    public (int First, int End) IndividualsOf(int group) => individuals[group];

    public int ChromosomesOf(int group) => (individuals[group].End - individuals[group].First) * Ploidy;

    /// <summary>The words of a set that concern a group, and its chromosomes in them.</summary>
    public (int FirstWord, ulong[] Bits) MembersOf(int group) => members[group];

    public int Count(ReadOnlySpan<ulong> set, int group)
    {
        (int first, ulong[] bits) = members[group];
        int count = 0;
        for (int word = 0; word < bits.Length; word++)
            count += BitOperations.PopCount(set[first + word] & bits[word]);
        return count;
    }

    private static (int, ulong[]) MaskOf(int first, int end)
    {
        ulong[] bits = new ulong[(end + 63) / 64 - first / 64];
        for (int chromosome = first; chromosome < end; chromosome++)
            bits[chromosome / 64 - first / 64] |= 1UL << chromosome;
        return (first / 64, bits);
    }
}
