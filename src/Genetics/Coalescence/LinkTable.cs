using System.Runtime.CompilerServices;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// How many links each lineage can break at, under a binary tree of sums over blocks of lineages. The sums are whole numbers, so they
/// never drift.
/// </summary>
internal sealed class LinkTable
{
    private const int Block = 16;

    private long[] links = new long[Block];

    /// <summary>Entry i is the sum of entries 2i and 2i + 1, and the last half are the blocks.</summary>
    private long[] sums = new long[2];

    private int blocks = 1;

    public long Total => sums[1];

    public void Clear()
    {
        (blocks, sums[1]) = (1, 0);
        links.AsSpan(0, Block).Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int lineage, long count)
    {
        while (lineage >= blocks * Block)
            Grow();
        long change = count - links[lineage];
        links[lineage] = count;
        long[] tree = sums;
        for (int node = blocks + (int)((uint)lineage / Block); node > 0; node >>= 1)
            tree[node] += change;
    }

    /// <summary>The lineage that holds this one of all the links, and which of its own links that is.</summary>
    public (int Lineage, long Link) Find(long link)
    {
        int node = 1;
        while (node < blocks)
        {
            long left = sums[2 * node], isRight = (left - 1 - link) >> 63;
            link -= left & isRight;
            node = 2 * node - (int)isRight;
        }

        int lineage = (node - blocks) * Block;
        while (link >= links[lineage])
            link -= links[lineage++];
        return (lineage, link);
    }

    private void Grow()
    {
        Buffers.Reserve(ref links, 2 * blocks * Block);
        Buffers.Reserve(ref sums, 4 * blocks);
        links.AsSpan(blocks * Block, blocks * Block).Clear();
        sums.AsSpan(blocks, blocks).CopyTo(sums.AsSpan(2 * blocks));
        sums.AsSpan(3 * blocks, blocks).Clear();
        blocks *= 2;
        for (int node = blocks - 1; node > 0; node--)
            sums[node] = sums[2 * node] + sums[2 * node + 1];
    }
}
