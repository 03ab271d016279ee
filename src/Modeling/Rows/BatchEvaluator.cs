using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Models;

namespace Catena.Modeling.Rows;

/// <summary>Copies the chosen rows of a shard into a page of its own, and runs the code for that many rows on it.</summary>
internal sealed class BatchEvaluator : IBatchEvaluator
{
    private readonly RowStore store;
    private readonly RowColumns columns;
    private readonly PinnedMemory page;
    private readonly StanEvaluator evaluator;
    private readonly Machine? setup;

    public BatchEvaluator(RowStore store, StanModel model, RowColumns columns, CancellationToken cancellation)
    {
        (this.store, this.columns) = (store, columns);
        page = new PinnedMemory(columns.Length);
        evaluator = new StanEvaluator(model, null, cancellation);
        setup = ShardModel.SetupOf(model, cancellation);

        // The code is safe only on rows that the shard has.
        Select([.. Enumerable.Range(0, columns.Rows)]);
    }

    public int Dimension => evaluator.Dimension;

    public void Select(ReadOnlySpan<int> rows)
    {
        store.Gather(rows, columns, page);
        evaluator.UseRows(page.Address, ShardModel.SetUp(setup, page.Address));
    }

    public double Evaluate(ReadOnlySpan<double> position, Span<double> gradient)
    {
        double density = evaluator.Evaluate(position, gradient);
        GC.KeepAlive(page);
        return density;
    }

    public void Dispose()
    {
        evaluator.Dispose();
        setup?.Dispose();
    }
}
