using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Modeling.Data;
using Catena.Storage;

namespace Catena.Grains.Rows;

/// <summary>Reads one shard's rows from the store. It blocks, so it is for compute threads.</summary>
internal sealed class StoredRows(IRunStore store, Guid run, JobRows rows, int shard, CancellationToken cancellation) : IRowReader
{
    private const int ValuesInBlock = 1 << 17;

    private byte[] bytes = [];
    private Task<byte[]?>? ahead;
    private int nextBlock, first, left, done;

    public string Name => rows.Name;

    public RowLayout Layout => rows.Layout;

    public double Progress => (double)done / rows.CountOf(shard);

    public bool Read(RowBlock block)
    {
        for (block.Count = 0; block.Count < block.Capacity && done < rows.CountOf(shard);)
        {
            if (left == 0)
            {
                bytes = (ahead ?? Fetch()).Block(cancellation)
                    ?? throw new StoreException("some of the run's rows are missing; it was deleted meanwhile, or the store is damaged");
                (first, left) = (0, RowCodec.CountOf(bytes));
                ahead = done + left < rows.CountOf(shard) ? Fetch() : null;
            }

            int count = Math.Min(left, block.Capacity - block.Count);
            RowCodec.Decode(bytes, first, count, block);
            (first, left, done) = (first + count, left - count, done + count);
        }

        return block.Count > 0;
    }

    /// <summary>One block, filled again and again.</summary>
    public IEnumerable<RowBlock> Blocks()
    {
        RowBlock block = new(Layout.Width, Math.Clamp(ValuesInBlock / Math.Max(1, Layout.Width), 1, rows.CountOf(shard)));
        while (Read(block))
            yield return block;
    }

    public void Dispose() => ahead?.Ignore();

    private Task<byte[]?> Fetch()
    {
        int block = nextBlock++;
        return Task.Run(() => store.ReadRows(run, shard, block), cancellation);
    }
}
