using System.Runtime.CompilerServices;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// Sets of sampled chromosomes, each named by one word, with zero for the empty set. For up to 64 chromosomes the word is the set itself.
/// Beyond that it holds the set's size and a node that names its two parts, so a union costs the same at any sample size, and only a set
/// that mutates is ever spelt out.
/// </summary>
internal sealed class Clades
{
    private (int First, int Second)[] parts = [];
    private int[] pending = [];
    private int chromosomes;

    /// <summary>The whole sample, or zero if it does not fit a word.</summary>
    private ulong whole;

    /// <summary>The number of nodes.</summary>
    public int Count { get; private set; }

    public void Reset(int sampleSize) =>
        (chromosomes, Count, whole) = (sampleSize, 0, sampleSize <= 64 ? ulong.MaxValue >> (64 - sampleSize) : 0);

    public ulong Of(int chromosome) => whole != 0 ? 1UL << chromosome : 1UL << 32 | (uint)chromosome;

    /// <summary>Of two disjoint sets. It is empty if it would be the whole sample, since no mutation above that is seen.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Union(ulong first, ulong second)
    {
        ulong both = first | second;
        if (whole != 0)
            return both & (ulong)-(both != whole ? 1L : 0L);
        return first == 0 || second == 0 ? both : Node(first, second);
    }

    /// <summary>Sets the bits of a clade's chromosomes in a site that is clear.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ulong clade, Span<ulong> site)
    {
        if (whole != 0)
            site[0] = clade;
        else
            Spell((int)clade, site);
    }

    private ulong Node(ulong first, ulong second)
    {
        ulong size = (first >> 32) + (second >> 32);
        if (size == (ulong)chromosomes)
            return 0;
        Buffers.Reserve(ref parts, Count + 1);
        parts[Count] = ((int)first, (int)second);
        return size << 32 | (uint)(chromosomes + Count++);
    }

    /// <summary>Breadth first, and with no branch on whether a part is a chromosome, which could not be predicted.</summary>
    private void Spell(int root, Span<ulong> site)
    {
        Buffers.Reserve(ref pending, chromosomes + 1);
        int[] queue = pending;
        int n = chromosomes, end = Visit(root, 0, n, queue, site);
        for (int at = 0; at < end; at++)
        {
            (int first, int second) = parts[queue[at]];
            end = Visit(second, Visit(first, end, n, queue, site), n, queue, site);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static int Visit(int node, int end, int n, int[] queue, Span<ulong> site)
        {
            int leafMask = (node - n) >> 31;
            site[(node & leafMask) >> 6] |= (ulong)(leafMask & 1) << node;
            queue[end] = node - n;
            return end + 1 + leafMask;
        }
    }
}
