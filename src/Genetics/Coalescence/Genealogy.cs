using Catena.Numerics.Randomness;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// What the lineages of one locus carry. <see cref="Ancestry"/> says what happens to them and when, and knows them by number.
/// </summary>
internal abstract class Genealogy
{
    public const int None = -1;

    /// <summary>Of all lineages together, in each generation.</summary>
    public double RecombinationRate { get; protected set; }

    /// <summary>The work done, as <see cref="Limits.Steps"/> counts it.</summary>
    public long Steps { get; set; }

    /// <summary>The limit that the locus has passed, if any.</summary>
    public string? Fault { get; protected set; }

    /// <summary>Gives the lineage of a sampled chromosome.</summary>
    public abstract int Sample(int chromosome, double time);

    /// <summary>Gives the parent of two lineages, or <see cref="None"/> if all that it carries has found its common ancestor.</summary>
    public abstract int Join(int first, int second, double time, ref Rng rng);

    /// <summary>Breaks a lineage at a random link. It keeps the left part, and a new one takes the right.</summary>
    public virtual (int Left, int Right) Recombine(ref Rng rng) => throw new InvalidOperationException("This locus does not recombine.");
}
