using Catena.Modeling.Data;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Rows;

/// <summary>Fills a shard's pages from blocks of rows, a page at a time, and computes their transformed data on the way.</summary>
internal sealed class RowLoader(EmptyBinding empty, ulong seed, Pipeline pipeline)
{
    private readonly Dictionary<string, IntRange> ranges = [];

    /// <summary>The least and greatest value of each integer variable.</summary>
    public IReadOnlyDictionary<string, IntRange> Ranges => ranges;

    /// <summary>A fault that some rows meet whatever the parameters. Its indices are not the user's row numbers.</summary>
    public static InputException Unusable(string failure) =>
        new($"{failure}\nAn index of a row in this message counts within a part of one shard, not within the file.");

    /// <exception cref="InputException">The rows do not fit the program, or their transformed data fail.</exception>
    public void Fill(RowStore store, RowLayout layout, IEnumerable<RowBlock> blocks)
    {
        int[] sources = empty.SourcesIn(layout);
        Stage? stage = null;
        int page = 0, filled = 0;
        foreach (RowBlock block in blocks)
        {
            pipeline.Cancellation.ThrowIfCancellationRequested();
            for (int from = 0; from < block.Count;)
            {
                if (page == store.Pages)
                    throw new ArgumentException("There are more rows than were announced.", nameof(blocks));
                RowColumns stored = store.ColumnsOf(page);
                if (stage?.Data.Rows != stored.Rows)
                    stage = NewStage(stored);
                int taken = Math.Min(block.Count - from, stored.Rows - filled);
                for (int column = 0; column < sources.Length; column++)
                    RowCopy.Column(block.Column(sources[column]).Slice(from, taken), stage.Data, column, filled, stage.Memory.Span);
                (from, filled) = (from + taken, filled + taken);
                if (filled < stored.Rows)
                    continue;
                Finish(stage, stored, store.Page(page++));
                filled = 0;
            }
        }

        if (page < store.Pages)
            throw new ArgumentException("There are fewer rows than were announced.", nameof(blocks));
    }

    private Stage NewStage(RowColumns stored)
    {
        RowColumns data = empty.DataColumns(stored.Rows);
        return new Stage(data, new PinnedMemory(data.Length), empty.Plan.RowTransforms.IsEmpty ? null : StanProgram.Compile(() =>
        {
            Lowerer lowerer = empty.Program.Start(pipeline.Cancellation);
            data.Bind(lowerer);
            BoundProgram.LowerBlock(lowerer, empty.Plan.RowTransforms);
            Buffer page = new("page", Space.Output, stored.Length);
            foreach (RowColumns.Place place in stored.Places.Where(place => !data.Places.Exists(given => given.Name == place.Name)))
                lowerer.Containers.Copy(place.View(lowerer, page, place.Start), lowerer.Read(place.Name));
            return pipeline.CompileResults(new Procedure("transformed rows") { Body = lowerer.Builder.Root });
        }));
    }

    private void Finish(Stage stage, RowColumns stored, Span<double> page)
    {
        foreach (RowColumns.Place given in stage.Data.Places)
        {
            Span<double> numbers = stage.Memory.Span.Slice(given.Start, given.Length);
            if (given.IsInteger)
                Widen(given.Name, numbers);
            if (stored.Places.Find(place => place.Name == given.Name) is { } kept)
                numbers.CopyTo(page[kept.Start..]);
        }

        if (stage.Transforms is null)
            return;

        // Every page draws the random numbers that the program without rows drew.
        using Machine machine = new(stage.Transforms, null, pipeline.Cancellation);
        machine.Rng = Rng.ForStream(seed, StreamPurpose.TransformedData, 0);
        machine.Rows = stage.Memory.Address;
        if (!machine.Run([], page, clearOutput: false))
            throw Unusable(machine.Failure!);
        GC.KeepAlive(stage);
        foreach (RowColumns.Place place in stored.Places.Where(place => place.IsInteger))
            Widen(place.Name, page.Slice(place.Start, place.Length));
    }

    /// <summary>Compiled code trusts these ranges, and that an integer is one, when it indexes memory.</summary>
    private void Widen(string variable, Span<double> numbers)
    {
        (long low, long high, _) = ranges.GetValueOrDefault(variable, new IntRange(int.MaxValue, int.MinValue));
        foreach (double number in numbers)
        {
            int integer = double.ConvertToInteger<int>(number);
            if (integer != number)
                throw new InputException($"'{variable}' is declared as an integer, but a row gives it {PrintBuffer.Exact(number)}");
            (low, high) = (Math.Min(low, integer), Math.Max(high, integer));
        }

        if (low <= high)
            ranges[variable] = new IntRange(low, high);
    }

    /// <summary>Room for the data of one page, and the code that transforms them.</summary>
    private sealed record Stage(RowColumns Data, PinnedMemory Memory, Executable? Transforms);
}
