using System.Runtime.InteropServices;
using Catena.Modeling.Data;
using Catena.Numerics.Randomness;

namespace Catena.Grains.Rows;

/// <summary>
/// Deals rows to shards like cards: each block is shuffled and then dealt in turn. So the shards are equal to within a row, and each has a
/// random share of every part of a sorted file, though no more than a block is ever in hand. One shard keeps the file's order.
/// </summary>
internal sealed class RowDealer(int shards, ulong seed)
{
    private const int ValuesInPiece = 1 << 17, LeastValues = 1 << 20, MostValues = 1 << 22;

    /// <summary>The blocks dealt so far.</summary>
    public int Blocks { get; private set; }

    public long Rows { get; private set; }

    /// <summary>Its size depends on the layout alone, so the deal is the same from any format of file.</summary>
    public RowBlock NewBlock(RowLayout layout) => new(
        layout.Width,
        Math.Max(shards, (int)Math.Clamp((long)shards * ValuesInPiece, LeastValues, MostValues) / Math.Max(1, layout.Width)));

    /// <summary>Each shard's rows, encoded.</summary>
    public byte[][] Deal(RowBlock block)
    {
        int[] order = [.. Enumerable.Range(0, block.Count)];
        Rng rng = Rng.ForStream(seed, StreamPurpose.Dealing, Blocks);
        for (int i = order.Length - 1; i > 0 && shards > 1; i--)
        {
            int other = rng.NextBelow(i + 1);
            (order[i], order[other]) = (order[other], order[i]);
        }

        List<int>[] hands = [.. Enumerable.Range(0, shards).Select(_ => new List<int>(block.Count / shards + 1))];
        for (int row = 0; row < order.Length; row++)
            hands[(Rows + order[row]) % shards].Add(row);
        (Blocks, Rows) = (Blocks + 1, Rows + block.Count);
        return Array.ConvertAll(hands, hand => RowCodec.Encode(block, CollectionsMarshal.AsSpan(hand)));
    }
}
