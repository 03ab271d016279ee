using System.Buffers;

namespace Catena.Storage.Draws;

/// <summary>
/// The first so many draws of consecutive chains of a run, numbered from the first of them. Blocks never change once stored, so this is
/// a stable view of a run that is still going.
/// </summary>
internal sealed class StoredDraws(IRunStore store, Guid run, int columns, IReadOnlyList<int> lengths, int firstChain = 0)
{
    public int Columns => columns;

    /// <summary>The number of draws in view, by chain.</summary>
    public IReadOnlyList<int> Lengths => lengths;

    /// <summary>Some columns in full, each with one chain after another.</summary>
    public async Task<double[][]> ReadColumns(int first, int count)
    {
        int[] starts = new int[lengths.Count + 1];
        for (int chain = 0; chain < lengths.Count; chain++)
            starts[chain + 1] = starts[chain] + lengths[chain];

        double[][] result = [.. Enumerable.Range(0, count).Select(_ => new double[starts[^1]])];
        await Read(first, count, null, 0, lengths.Max(), (chain, column, draw, values) =>
            values.CopyTo(result[column - first].AsSpan(starts[chain] + draw)));
        return result;
    }

    /// <summary>Some columns of one chain, from a draw on.</summary>
    public async Task<double[][]> ReadEnds(int chain, int first, int count, int firstDraw)
    {
        double[][] result = [.. Enumerable.Range(0, count).Select(_ => new double[lengths[chain] - firstDraw])];
        await Read(first, count, chain, firstDraw, lengths[chain], (_, column, draw, values) =>
            values.CopyTo(result[column - first].AsSpan(draw - firstDraw)));
        return result;
    }

    /// <summary>Some draws of one chain with all their columns, one draw after another.</summary>
    public async Task<double[]> ReadRows(int chain, int firstDraw, int count)
    {
        double[] rows = new double[checked(count * columns)];
        await Read(0, columns, chain, firstDraw, firstDraw + count, (_, column, draw, values) =>
        {
            for (int i = 0; i < values.Length; i++)
                rows[(draw - firstDraw + i) * columns + column] = values[i];
        });
        return rows;
    }

    /// <summary>Whole draws of all chains: the first of each chain in turn, then the second of each, and so on.</summary>
    public Task ReadInterleaved(int firstDraw, int endDraw, double[] rows) =>
        Read(0, columns, null, firstDraw, endDraw, (chain, column, draw, values) =>
        {
            for (int i = 0; i < values.Length; i++)
                rows[((draw - firstDraw + i) * lengths.Count + chain) * columns + column] = values[i];
        });

    private async Task Read(
        int first, int count, int? onlyChain, int firstDraw, int endDraw, Action<int, int, int, ReadOnlySpan<double>> receive)
    {
        long expected = count * (onlyChain is null
            ? lengths.Sum(length => (long)Math.Clamp(length, firstDraw, endDraw) - firstDraw)
            : endDraw - firstDraw);
        if (expected == 0)
            return;

        long received = 0;
        for (int group = first / DrawBlock.GroupWidth; group * DrawBlock.GroupWidth < first + count; group++)
        {
            BlockQuery query =
                new(group, firstChain + (onlyChain ?? 0), firstChain + (onlyChain ?? lengths.Count - 1), firstDraw, endDraw);
            await store.ReadBlocks(run, query, (stored, block) =>
            {
                int chain = stored - firstChain, from = Math.Max(firstDraw, block.FirstDraw);
                int draws = Math.Min(Math.Min(endDraw, lengths[chain]), block.FirstDraw + block.Draws) - from;
                if (draws <= 0)
                    return;

                double[] values = ArrayPool<double>.Shared.Rent(block.Columns * block.Draws);
                block.Decode(values);
                int origin = block.Group * DrawBlock.GroupWidth;
                for (int column = Math.Max(first, origin); column < Math.Min(first + count, origin + block.Columns); column++)
                {
                    receive(chain, column, from, values.AsSpan((column - origin) * block.Draws + from - block.FirstDraw, draws));
                    received += draws;
                }

                ArrayPool<double>.Shared.Return(values);
            });
        }

        if (received != expected)
            throw new StoreException(
                "some of the run's draws are missing from the store; it was deleted meanwhile, or the store is damaged");
    }
}
