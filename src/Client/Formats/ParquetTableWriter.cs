using Parquet;
using Parquet.Schema;

namespace Catena.Client.Formats;

/// <summary>Writes a Parquet table whose first columns are labels and the rest doubles. Disposing writes the footer.</summary>
internal sealed class ParquetTableWriter(ParquetWriter writer, DataField[] fields, IReadOnlyList<string>[] labels) : IAsyncDisposable
{
    /// <param name="output">Stays open; the caller disposes of it.</param>
    /// <param name="columns">Their names.</param>
    /// <param name="labels">For each of the first columns, the text that each of its numbers stands for.</param>
    public static async Task<ParquetTableWriter> CreateAsync(Stream output, string[] columns, IReadOnlyList<string>[] labels)
    {
        DataField[] fields =
            [.. columns.Select(
                DataField (name, column) => column < labels.Length ? new DataField<string>(name) : new DataField<double>(name))];
        return new ParquetTableWriter(await ParquetWriter.CreateAsync(new ParquetSchema(fields), output), fields, labels);
    }

    /// <summary>Whole rows, one after another.</summary>
    public async Task WriteRowGroupAsync(double[] rows)
    {
        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        double[] values = new double[rows.Length / fields.Length];
        for (int column = 0; column < fields.Length; column++)
        {
            for (int row = 0; row < values.Length; row++)
                values[row] = rows[row * fields.Length + column];
            if (column < labels.Length)
                await group.WriteAsync(fields[column], Array.ConvertAll(values, value => labels[column][(int)value]));
            else
                await group.WriteAsync<double>(fields[column], values.AsMemory());
        }

        group.CompleteValidate();
    }

    public ValueTask DisposeAsync() => writer.DisposeAsync();
}
