using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Rows;
using Catena.Modeling.Data;
using Catena.Numerics.Abc;
using Catena.Storage;
using Catena.Storage.Draws;

namespace Catena.Grains.Abc;

/// <summary>Takes one row of a table, as <see cref="SimulationLayout"/> has it.</summary>
internal delegate void RowVisitor(int number, ReadOnlySpan<double> row);

/// <summary>A reference table in the store, whether it was simulated or given. Reading it blocks.</summary>
/// <param name="store">Holds it.</param>
/// <param name="run">The run that it belongs to.</param>
/// <param name="owner">That run's job.</param>
/// <param name="count">How many simulations are in view.</param>
/// <param name="used">Which statistics are.</param>
/// <param name="cancellation">Is heeded between blocks.</param>
internal sealed class StoredTable(
    IRunStore store, Guid run, Job owner, int count, int[] used, CancellationToken cancellation) : IReferenceTable
{
    private readonly AbcSettings settings = owner.Abc!;
    private readonly SimulationLayout layout = new(owner.Abc!);

    public int Count => count;

    public IReadOnlyList<string> Models { get; } = [.. owner.Abc!.Models.Select(model => model.Name)];

    public IReadOnlyList<string> Parameters => settings.Parameters;

    public IReadOnlyList<string> Statistics { get; } = [.. used.Select(index => owner.Abc!.Statistics[index])];

    /// <summary>The table that a run analyses, which may be another's.</summary>
    /// <exception cref="StoreException">That one has been deleted.</exception>
    public static StoredTable Of(IRunStore store, Guid run, Job job, int simulations, int[] used, CancellationToken cancellation) =>
        job.Abc!.Borrowed is not { } borrowed
            ? new StoredTable(store, run, job, (int?)job.Rows?.Count ?? simulations, used, cancellation)
            : new StoredTable(store, borrowed.Run, OwnerOf(store, borrowed, cancellation), borrowed.Count, used, cancellation);

    public void Scan(int first, int end, SimulationVisitor visit)
    {
        double[] statistics = new double[used.Length];
        ScanRows(first, end, (number, row) =>
        {
            for (int i = 0; i < used.Length; i++)
                statistics[i] = row[layout.FirstStatistic + used[i]];
            visit(number, (int)row[SimulationLayout.ModelColumn], row[SimulationLayout.FirstParameter..layout.FirstStatistic], statistics);
        });
    }

    /// <summary>The same with whole rows.</summary>
    public void ScanRows(int first, int end, RowVisitor visit)
    {
        if (first < end && owner.Rows is { } rows)
            ScanGiven(rows, first, end, visit);
        else if (first < end)
            ScanSimulated(first, end, visit);
    }

    private static Job OwnerOf(IRunStore store, BorrowedTable table, CancellationToken cancellation) => Job.FromJson(
        store.GetRun(table.Run).Block(cancellation)?.Job ?? throw new StoreException("the run that has the simulations has been deleted"));

    private void ScanGiven(JobRows rows, int first, int end, RowVisitor visit)
    {
        using StoredRows reader = new(store, run, rows, 0, cancellation);
        double[] row = new double[layout.Columns];
        int start = 0;
        foreach (RowBlock block in reader.Blocks().TakeWhile(_ => start < end))
        {
            for (int i = Math.Max(0, first - start); i < Math.Min(block.Count, end - start); i++)
            {
                for (int column = 0; column < row.Length; column++)
                    row[column] = block[i, column];
                visit(start + i, row);
            }

            start += block.Count;
        }
    }

    private void ScanSimulated(int first, int end, RowVisitor visit)
    {
        int batches = settings.Batches, columns = layout.Columns, last = layout.DrawsOf(0, end);
        StoredDraws draws = new(
            store, run, columns, [.. Enumerable.Range(0, batches).Select(batch => layout.DrawsOf(batch, end))], owner.Slots.Batch(0));
        double[] rows = new double[Math.Min(layout.Window, last - first / batches) * batches * columns];
        for (int from = first / batches, to; from < last; from = to)
        {
            to = (int)Math.Min(last, ((long)from / layout.Window + 1) * layout.Window);
            draws.ReadInterleaved(from, to, rows).Block(cancellation);
            for (int number = Math.Max(first, from * batches); number < Math.Min(end, (long)to * batches); number++)
                visit(number, rows.AsSpan((number - from * batches) * columns, columns));
        }
    }
}
