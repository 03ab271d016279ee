using Catena.Modeling.Text;
using Parquet;
using Parquet.Schema;

namespace Catena.Modeling.Tables;

/// <summary>A Parquet file. It holds the selected columns of one row group at a time, and never reads the others.</summary>
internal sealed class ParquetTable : Table
{
    private readonly Stream stream;
    private readonly ParquetReader reader;
    private readonly ParquetColumn?[] selected;
    private readonly ParquetColumn.Scratch scratch = new();
    private readonly double totalRows;
    private int nextGroup, groupRows, current;

    private ParquetTable(string name, Stream stream, ParquetReader reader)
        : base(name, '.')
    {
        (this.stream, this.reader) = (stream, reader);
        Columns = [.. reader.Schema.Fields.Select(field => field.Name)];
        selected = new ParquetColumn?[Columns.Count];
        totalRows = reader.RowGroups.Sum(group => (double)group.RowCount);
    }

    public override IReadOnlyList<string> Columns { get; }

    public override double Progress => Row / totalRows;

    /// <param name="name">What messages call the file.</param>
    /// <param name="stream">Can seek, and belongs to the table once this returns.</param>
    public static Table Open(string name, Stream stream) => Decode(name, async () =>
    {
        // Impala and older writers do not mark their text as such.
        ParquetOptions options = new() { UseBigDecimal = true, TreatByteArrayAsString = true };
        return new ParquetTable(name, stream, await ParquetReader.CreateAsync(stream, options).ConfigureAwait(false));
    });

    public override void Select(int column) => selected[column] ??=
        (reader.Schema.Fields[column] is DataField { MaxRepetitionLevel: 0 } field ? ParquetColumn.For(field) : null)
        ?? throw new InputException($"{Printable.Of(Name)}: the column {Printable.Quote(Columns[column])} holds dates, lists or the like; "
            + "only numbers, Booleans and text can be bound");

    public override ReadOnlySpan<char> Text(int column) => selected[column]!.Text(current);

    public override bool TryNumber(int column, out double value)
    {
        if (selected[column]!.Numbers is not { } numbers)
            return base.TryNumber(column, out value);
        value = numbers[current];
        return true;
    }

    public override void Dispose() => stream.Dispose();

    protected override bool Advance()
    {
        for (current++; current >= groupRows; current = 0)
        {
            if (nextGroup == reader.RowGroupCount)
                return false;
            groupRows = Decode(Name, ReadGroup);
        }

        return true;
    }

    /// <summary>The library is asynchronous only, and lets out whichever exception the damage happens to cause.</summary>
    private static T Decode<T>(string name, Func<Task<T>> read)
    {
        try
        {
            return Task.Run(read).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException($"{Printable.Of(name)}: the Parquet file is cut short or damaged, or uses a feature that is not "
                + $"supported ({Printable.Of(error.Message)})");
        }
    }

    private async Task<int> ReadGroup()
    {
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(nextGroup++);
        if (group.RowCount > ParquetColumn.MaxRows)
        {
            throw new InputException(FormattableString.Invariant(
                $"{Printable.Of(Name)}: a row group has more than the limit of {ParquetColumn.MaxRows:N0} rows; write smaller groups"));
        }

        int rows = (int)group.RowCount;
        foreach (ParquetColumn column in selected.OfType<ParquetColumn>().Where(_ => rows != 0))
            await column.Read(group, rows, scratch).ConfigureAwait(false);
        return rows;
    }
}
