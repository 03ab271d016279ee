using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Rows;
using Catena.Modeling;
using Catena.Modeling.Data;
using Catena.Modeling.Rows;
using Catena.Modeling.Text;
using Catena.Storage;
using static System.FormattableString;

namespace Catena.Client.Running;

/// <summary>
/// Takes a submission's data in. Files of values become its inputs. A table, and the rows of a model that is split, stream into the store
/// a block at a time, each checked and dealt to the shards while the last is being written. Runs on a thread of its own.
/// </summary>
/// <param name="submission">Has no data yet.</param>
/// <param name="openStore">Is called only if there are rows to store, once the first have passed.</param>
/// <param name="observer">Hears of progress and warnings.</param>
/// <param name="cancellation">Is heeded between blocks.</param>
internal sealed class DataIntake(
    Submission submission, Func<Task<IRunStore>> openStore, RunObserver observer, CancellationToken cancellation)
{
    private readonly FitOptions options = submission.Options;

    private bool IsSplitAsked =>
        options.Rows is not null || options.Shards is not null || options.Merge is not null || options.Batch is not null;

    /// <exception cref="InputException">The data cannot be used, or the model cannot be split as asked.</exception>
    public Submission Load()
    {
        if (submission.Data is not { } data)
        {
            return IsSplitAsked
                ? throw new InputException("there are no rows to split or to draw batches from; give the data with --data")
                : submission;
        }

        StanProgram program = StanProgram.Parse(submission.Model.Source);
        using OpenedData opened = data.Open(program.Data, options.Rows);
        foreach (string warning in opened.Warnings)
            observer.Warning?.Invoke(warning);
        if (SplitOf(program, opened.Rows) is not { } split)
            return submission.With(opened.Values, opened.Rows is { } table ? Store(table, 0, _ => { }) : null);

        DataSet values = DataFile.Parse(opened.Values);
        bool isInTable = opened.Rows?.Layout.Count == split.Count;
        if (opened.Rows is not null && !isInTable)
            values = values.With(opened.Rows);
        using IRowReader reader = isInTable ? split.Complete(opened.Rows!, values) : split.RowsOf(values);
        JobRows rows = Store(reader, options.Shards ?? 1, block => split.Check(values, reader.Layout, block, cancellation));
        split.CheckCount(values, rows.Count);
        return rows.Count < rows.Shards
            ? throw new InputException(
                Invariant($"{Printable.Of(rows.Name)} has {rows.Count:N0} rows, too few for {rows.Shards:N0} shards"))
            : submission.With([split.WithoutRows(values)], rows);
    }

    /// <summary>Null when the model is to take its data whole. Stochastic gradients use rows if they can, even unasked.</summary>
    private RowProgram? SplitOf(StanProgram program, IRowReader? table)
    {
        if (!IsSplitAsked && submission.Job.Stochastic is null)
            return null;
        try
        {
            return (options.Rows ?? table?.Layout.Count) is { } count
                ? RowProgram.Split(program, count)
                : RowProgram.Guess(program)
                    ?? throw new InputException("it is not clear which size counts the rows of the data; name it, as in --rows N");
        }
        catch (InputException error) when (!IsSplitAsked)
        {
            observer.Warning?.Invoke($"each step of {options.Algorithm} will use all the data, not a batch:\n{error.Message}");
            return null;
        }
    }

    private JobRows Store(IRowReader reader, int shards, Action<RowBlock> check)
    {
        RowDealer dealer = new(Math.Max(1, shards), submission.Job.Seed);
        RowBlock block = dealer.NewBlock(reader.Layout);
        IRunStore? store = null;
        Task writing = Task.CompletedTask;
        try
        {
            while (reader.Read(block))
            {
                cancellation.ThrowIfCancellationRequested();
                check(block);
                (int number, byte[][] hands) = (dealer.Blocks, dealer.Deal(block));
                if (dealer.Rows > (long)int.MaxValue)
                    throw new InputException(
                        Invariant($"{Printable.Of(reader.Name)} has more than {int.MaxValue:N0} rows, which is the limit"));
                store ??= openStore().Block(cancellation);
                writing.Block(cancellation);
                writing = Task.Run(() => store.AddRows(submission.Run.Id, number, hands), CancellationToken.None);
                observer.Loading?.Invoke(dealer.Rows, reader.Progress);
            }

            writing.Block(cancellation);
        }
        finally
        {
            // Whoever takes the rows away again after a fault must find them all there.
            Task.WaitAny([writing], TimeSpan.FromSeconds(30));
        }

        return new JobRows(reader.Name, reader.Layout, dealer.Rows, shards);
    }
}
