using Catena.Modeling.Data;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Models;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Rows;

/// <summary>
/// A shard's rows and the code that runs on them. The model is a sum over rows, so it is evaluated a page at a time: whatever the program
/// keeps for each row is then as long as a page, not as the shard. A minibatch is a page of its own size.
/// </summary>
internal sealed class ShardModel : IShardModel
{
    // A page has about 1 MiB of data, so that it and the vectors computed from it stay in the cache. It grows, up to 8 MiB, until the
    // part of the model that counts once, and that every page repeats, is small beside it.
    private const int PageLength = 1 << 17, MaxPageLength = 1 << 20, MinWidth = 8, RowsPerSharedNumber = 16;

    /// <summary>The most numbers of a shard: 8 GiB.</summary>
    private const int MaxLength = 1 << 30;

    private readonly EmptyBinding empty;
    private readonly Pipeline pipeline;
    private readonly IReadOnlyDictionary<string, IntRange> ranges;
    private readonly Dictionary<int, StanModel> models = [];
    private readonly Lock compiling = new();

    /// <param name="empty">The program.</param>
    /// <param name="layout">Of the blocks.</param>
    /// <param name="rows">How many the blocks hold.</param>
    /// <param name="blocks">Read once.</param>
    /// <param name="seed">The one that <paramref name="empty"/> was bound with.</param>
    /// <param name="pipeline">Compiles the code.</param>
    /// <param name="pageRows">Null for a size that suits the model.</param>
    /// <exception cref="InputException">The rows do not fit the program or the memory.</exception>
    public ShardModel(
        EmptyBinding empty, RowLayout layout, int rows, IEnumerable<RowBlock> blocks, ulong seed, Pipeline pipeline, int? pageRows = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        (this.empty, this.pipeline) = (empty, pipeline);
        Variables = StanModel.VariablesOf(empty.Plan.Shared, empty.Program);
        RequireRoom(rows);
        int page = Math.Min(rows, pageRows ?? ChoosePageRows(rows));
        Store = new RowStore(rows, empty.StoredColumns(page), empty.StoredColumns(rows == 0 ? 0 : (rows - 1) % page + 1));
        RowLoader loader = new(empty, seed, pipeline);
        loader.Fill(Store, layout, blocks);
        ranges = loader.Ranges;

        PageTerms = new double[Store.Pages];
        foreach (IGrouping<int, int> pages in Enumerable.Range(0, Store.Pages).GroupBy(each => Store.ColumnsOf(each).Rows))
        {
            using Machine? setup = SetupOf(ModelOf(pages.Key, pipeline.Cancellation), pipeline.Cancellation);
            foreach (int each in pages)
                PageTerms[each] = SetUp(setup, Store.AddressOf(each));
        }
    }

    public int Rows => Store.Rows;

    public int Dimension => empty.Program.Dimension;

    public IReadOnlyList<FreeParameter> Parameters => empty.Program.FreeParameters;

    public IReadOnlyList<ModelVariable> Variables { get; }

    public RowStore Store { get; }

    /// <summary>For each page, the terms that depend on no parameter.</summary>
    public double[] PageTerms { get; }

    public static Machine? SetupOf(StanModel model, CancellationToken cancellation) =>
        model.Gradient.RowSetup is { } code ? new Machine(code, null, cancellation) : null;

    /// <summary>Makes the checks that depend on some rows alone, and returns the sum of such terms.</summary>
    /// <exception cref="InputException">A check fails.</exception>
    public static double SetUp(Machine? setup, nint rows)
    {
        if (setup is null)
            return 0;
        setup.Rows = rows;
        return setup.Run([], [], clearOutput: false) ? setup.Target : throw RowLoader.Unusable(
            setup.Fault!.IsDeferred ? setup.Fault.At.Annotate("a row fails this check, whatever the parameters") : setup.Failure!);
    }

    public IModelEvaluator CreateEvaluator(Action<string>? print, CancellationToken cancellation) =>
        new ShardEvaluator(this, print, cancellation);

    public IShardEvaluator CreateShardEvaluator(CancellationToken cancellation) => new ShardEvaluator(this, null, cancellation);

    public IBatchEvaluator CreateBatchEvaluator(int size, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(size);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(size, Rows);
        StanModel model = ModelOf(size, cancellation);
        Store.Turn();
        return new BatchEvaluator(Store, model, empty.StoredColumns(size), cancellation);
    }

    /// <summary>The code for any so many of this shard's rows.</summary>
    public StanModel ModelOf(int rows, CancellationToken cancellation)
    {
        lock (compiling)
        {
            return models.GetOrAdd(rows, () => StanProgram.Compile(() => new StanModel(
                empty.Plan.Shared, rows == 0 ? empty.Program : empty.Program with { Rebind = Rebind },
                pipeline with { Cancellation = cancellation })));
        }

        void Rebind(Lowerer lowerer)
        {
            empty.StoredColumns(rows).Bind(lowerer, ranges);
            foreach (Statement statement in empty.Plan.Sums)
                lowerer.Lower(statement);
        }
    }

    private void RequireRoom(int rows)
    {
        foreach (RowAxis variable in empty.Plan.Stored.Where(each => rows * empty.WidthOf(each) > Buffer.MaxSize))
        {
            throw new InputException($"'{variable.Name}' would have {rows * empty.WidthOf(variable)} elements in a shard of {rows} rows; "
                + $"the limit is {Buffer.MaxSize}, so use more shards");
        }

        if (rows * empty.Plan.Stored.Sum(empty.WidthOf) > MaxLength)
            throw new InputException($"a shard of {rows} rows would hold more than 8 GiB; use more shards");
    }

    /// <summary>The choice sets the order of a sum, so it depends on the program and its sizes alone.</summary>
    private int ChoosePageRows(int rows)
    {
        long given = empty.Plan.RowData.Sum(each => empty.WidthOf(new RowAxis(each.Name, 0)));
        long width = Math.Max(MinWidth, Math.Max(given, empty.Plan.Stored.Sum(empty.WidthOf))), page = PageLength / width;
        if (rows <= page)
            return rows;
        Buffer position = new("position", Space.Input, Dimension);
        Procedure shared = empty.Program.Density(position, TermKinds.All, checksTerms: false, pipeline.Cancellation);
        long repeated = Dimension + shared.Body.AllLocals().Where(buffer => !buffer.IsCell).Sum(buffer => (long)buffer.Size);
        page = Math.Clamp(RowsPerSharedNumber * repeated, page, MaxPageLength / width);

        // An odd number of cache lines keeps each column on a line's edge, and neighbouring columns in different sets of the cache.
        return (int)((page / 8) | 1) * 8;
    }
}
