namespace Catena.Genetics.Variation;

/// <summary>
/// The variable sites of one locus, each with a bit for every sampled chromosome: chromosome i is bit i % 64 of word i / 64. It is filled
/// again and again, and allocates only while it grows.
/// </summary>
internal sealed class Haplotypes(int chromosomes)
{
    private ulong[] bits = [];
    private double[] positions = [];

    public int Chromosomes => chromosomes;

    /// <summary>For each site.</summary>
    public int Words { get; } = (chromosomes + 63) / 64;

    public int Sites { get; private set; }

    /// <summary>In bases from the start of the locus, ascending.</summary>
    public Span<double> Positions => positions.AsSpan(0, Sites);

    /// <summary>All sites, one after another.</summary>
    public Span<ulong> Bits => bits.AsSpan(0, Sites * Words);

    /// <summary>The chromosomes that carry the derived allele.</summary>
    public Span<ulong> this[int site] => bits.AsSpan(site * Words, Words);

    public void Clear() => Sites = 0;

    /// <summary>Adds a site that no chromosome carries yet.</summary>
    public Span<ulong> Add(double position)
    {
        if (Sites == positions.Length)
        {
            Array.Resize(ref positions, Math.Max(16, 2 * Sites));
            Array.Resize(ref bits, checked(positions.Length * Words));
        }

        positions[Sites] = position;
        Span<ulong> site = this[Sites++];
        site.Clear();
        return site;
    }
}
