using Catena.Numerics.Diagnostics;
using Catena.Storage.Draws;

namespace Catena.Grains.Compute;

/// <summary>Summarises stored columns a few at a time on every thread of a pool, so that memory does not grow with their number.</summary>
internal static class ColumnSummaries
{
    /// <summary>The most values that one thread holds, unless a single column has more.</summary>
    private const int ValuesInHand = 4 << 20;

    /// <summary>A summariser's workspace is about ten times its column, so with longer columns than this the threads are fewer.</summary>
    private const int DrawsInWorkspaces = 16 << 20;

    /// <summary>
    /// Calls <paramref name="receive"/>, from several threads, with each column from <paramref name="first"/> on, until it returns false.
    /// </summary>
    /// <param name="draws">Each chain in view has the same length, or none.</param>
    /// <param name="first">The first column wanted.</param>
    /// <param name="pool">Does the arithmetic.</param>
    /// <param name="receive">Takes a column's number and its summary.</param>
    /// <param name="cancellation">Is heeded between columns.</param>
    /// <returns>Whether <paramref name="receive"/> accepted every column.</returns>
    public static Task<bool> Visit(
        StoredDraws draws, int first, ComputePool pool, Func<int, VariableSummary, bool> receive, CancellationToken cancellation) =>
        Visit(draws, first, pool, (chains, length) => new Summariser(chains, length), (summariser, column, values) =>
            receive(column, summariser.Summarise(values)), cancellation);

    /// <summary>
    /// The same for other work on whole columns. Each thread has a workspace, made from the number of chains and their length.
    /// </summary>
    public static async Task<bool> Visit<TWorkspace>(
        StoredDraws draws, int first, ComputePool pool, Func<int, int, TWorkspace> newWorkspace, Func<TWorkspace, int, double[], bool> work,
        CancellationToken cancellation)
        where TWorkspace : class
    {
        int chains = Math.Max(1, draws.Lengths.Count(length => length > 0)), length = draws.Lengths.Max();
        int total = Math.Max(1, chains * length);
        int threads = Math.Clamp(DrawsInWorkspaces / total, 1, pool.Threads);

        // A power of two, so that a batch never straddles two blocks.
        int width = DrawBlock.GroupWidth;
        while (width > 1 && ((long)width * total > ValuesInHand || width * threads > draws.Columns))
            width /= 2;

        int nextBatch = first / width - 1;
        bool accepted = true;
        await Task.WhenAll(Enumerable.Range(0, threads).Select(async _ =>
        {
            TWorkspace? workspace = null;
            while (accepted && Interlocked.Increment(ref nextBatch) * width is var start && start < draws.Columns)
            {
                int from = Math.Max(start, first);
                double[][] columns = await draws.ReadColumns(from, Math.Min(start + width, draws.Columns) - from);
                if (!await pool.Run(() => Summarise(workspace ??= newWorkspace(chains, length), from, columns), cancellation))
                    accepted = false;
            }
        }));
        return accepted;

        bool Summarise(TWorkspace workspace, int from, double[][] columns)
        {
            for (int i = 0; i < columns.Length; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (!work(workspace, from + i, columns[i]))
                    return false;
            }

            return true;
        }
    }
}
