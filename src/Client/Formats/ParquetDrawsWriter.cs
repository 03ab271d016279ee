using Parquet;
using Parquet.Schema;

namespace Catena.Client.Formats;

/// <summary>
/// Writes the draws of all chains as one Parquet table, a row group at a time. The columns are <c>chain</c> and <c>draw</c>, both counted
/// from 1, then the given ones as doubles. Where a variable has one of those two names, the counter is <c>chain__</c> or <c>draw__</c>.
/// Disposing writes the footer, without which the file cannot be read.
/// </summary>
internal sealed class ParquetDrawsWriter : IAsyncDisposable
{
    private const int Counters = 2;

    private readonly ParquetWriter writer;
    private readonly DataField[] fields;

    private ParquetDrawsWriter(ParquetWriter writer, DataField[] fields) => (this.writer, this.fields) = (writer, fields);

    /// <param name="output">Stays open; the caller disposes of it.</param>
    /// <param name="columns">Named like <c>a[1,2]</c>.</param>
    /// <param name="cancellation">Stops the writing.</param>
    public static async Task<ParquetDrawsWriter> CreateAsync(Stream output, IReadOnlyList<string> columns, CancellationToken cancellation)
    {
        DataField Counter(string name) => new DataField<int>(columns.Contains(name) ? name + "__" : name);
        DataField[] fields = [Counter("chain"), Counter("draw"), .. columns.Select(name => new DataField<double>(name))];
        var writer =
            await ParquetWriter.CreateAsync(new ParquetSchema(fields), output, cancellationToken: cancellation).ConfigureAwait(false);
        return new ParquetDrawsWriter(writer, fields);
    }

    /// <summary>
    /// Writes consecutive draws of one chain as a row group. The footer grows with groups times columns, so make them long.
    /// </summary>
    /// <param name="chain">From 1.</param>
    /// <param name="firstDraw">The number of the first row within its chain, from 1.</param>
    /// <param name="rows">Whole draws, one after another.</param>
    /// <param name="cancellation">Stops the writing.</param>
    public async Task WriteRowGroupAsync(int chain, int firstDraw, ReadOnlyMemory<double> rows, CancellationToken cancellation)
    {
        int columns = fields.Length - Counters;
        (int count, int excess) = Math.DivRem(rows.Length, columns);
        if (excess != 0)
            throw new ArgumentException("The values are not a whole number of draws.", nameof(rows));
        if (count == 0)
            return;

        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        Task Write<T>(int field, T[] values)
            where T : struct => group.WriteAsync<T>(fields[field], values.AsMemory(), cancellationToken: cancellation);

        await Write(0, Enumerable.Repeat(chain, count).ToArray()).ConfigureAwait(false);
        await Write(1, Enumerable.Range(firstDraw, count).ToArray()).ConfigureAwait(false);
        double[] values = new double[count];
        for (int column = 0; column < columns; column++)
        {
            ReadOnlySpan<double> all = rows.Span;
            for (int row = 0; row < count; row++)
                values[row] = all[row * columns + column];
            await Write(Counters + column, values).ConfigureAwait(false);
        }

        group.CompleteValidate();
    }

    public ValueTask DisposeAsync() => writer.DisposeAsync();
}
