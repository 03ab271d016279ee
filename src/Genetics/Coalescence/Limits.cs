using static System.FormattableString;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// What one locus may cost. A limit counts what the locus holds and never a buffer's capacity, which earlier loci have set.
/// </summary>
internal static class Limits
{
    public const int Chromosomes = 100_000;
    public const double Length = 1e12;

    /// <summary>Coalescences, recombinations and migrations, and the like amount of other work.</summary>
    public const int Steps = 20_000_000;

    /// <summary>At any one time.</summary>
    public const int Lineages = 1 << 18;

    /// <summary>Stretches of ancestral material, at any one time.</summary>
    public const int Pieces = 1 << 20;

    /// <summary>Sets of descendants, which only a sample of more than 64 stores.</summary>
    public const int Clades = 1 << 23;

    public const int Mutations = 1 << 21;

    /// <summary>Of 64 chromosomes at one site.</summary>
    public const int GenotypeWords = 1 << 23;

    public static readonly string TooManySteps =
        Invariant($"a locus needs more than the limit of {Steps:N0} events; sizes times recombination or migration rates are too high");

    public static readonly string TooLarge =
        "the ancestry of a locus passes the limit on memory; the size times the recombination rate and length is too high";

    public static readonly string TooManyMutations = Invariant(
        $"a locus has more than the limit of {Mutations:N0} mutations, or of {64L * GenotypeWords:N0} sites times chromosomes");
}
