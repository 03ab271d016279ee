using Catena.Grains.Jobs;
using Catena.Modeling;
using Catena.Modeling.Data;
using Catena.Modeling.Rows;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Client.Running;

/// <summary>Takes a fit's data in. Files of values become its inputs; a table, and the rows of a model that is split, are stored.</summary>
/// <param name="submission">Has no data yet.</param>
/// <param name="model">Its program.</param>
/// <param name="data">Null if it has none.</param>
/// <param name="options">Its options.</param>
/// <param name="intake">Stores rows.</param>
internal sealed class DataIntake(Submission submission, Model model, ModelData? data, FitOptions options, Intake intake)
{
    private bool IsSplitAsked =>
        options.Rows is not null || options.Shards is not null || options.Merge is not null || options.Batch is not null;

    /// <exception cref="InputException">An option is out of range.</exception>
    public static RunRequest RequestFor(Model model, ModelData? data, FitOptions options)
    {
        Submission submission = Submission.Of(model, options);
        return new RunRequest(submission.Run.Id, options.Name, intake => new DataIntake(submission, model, data, options, intake).Load());
    }

    /// <exception cref="InputException">The data cannot be used, or the model cannot be split as asked.</exception>
    private Submission Load()
    {
        if (data is null)
        {
            return IsSplitAsked
                ? throw new InputException("there are no rows to split or to draw batches from; give the data with --data")
                : submission;
        }

        StanProgram program = StanProgram.Parse(model.Source);
        using OpenedData opened = data.Open(program.Data, options.Rows);
        intake.Warn(opened.Warnings);
        if (SplitOf(program, opened.Rows) is not { } split)
            return submission.With(opened.Values, opened.Rows is { } table ? intake.Store(table, 0, submission.Job.Seed, _ => { }) : null);

        DataSet values = DataFile.Parse(opened.Values);
        bool isInTable = opened.Rows?.Layout.Count == split.Count;
        if (opened.Rows is not null && !isInTable)
            values = values.With(opened.Rows);
        using IRowReader reader = isInTable ? split.Complete(opened.Rows!, values) : split.RowsOf(values);
        JobRows rows = intake.Store(
            reader, options.Shards ?? 1, submission.Job.Seed, block => split.Check(values, reader.Layout, block, intake.Cancellation));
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
            intake.Warn($"each step of {options.Algorithm} will use all the data, not a batch:\n{error.Message}");
            return null;
        }
    }
}
