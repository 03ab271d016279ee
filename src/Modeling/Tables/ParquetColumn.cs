using System.Globalization;
using System.Numerics;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace Catena.Modeling.Tables;

/// <summary>One column of a Parquet row group, as numbers or as text.</summary>
internal abstract class ParquetColumn(DataField field)
{
    /// <summary>The most rows in a group.</summary>
    public const int MaxRows = 100_000_000;

    /// <summary>One for each row, with NaN for a null; null for a column of text.</summary>
    public double[]? Numbers { get; private set; }

    /// <summary>Null for a type that cannot be bound.</summary>
    public static ParquetColumn? For(DataField field) =>
        field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>) ? new Strings(field)
        : field.ClrType == typeof(bool) ? new Numeric<bool>(field, flag => flag ? 1 : 0)
        : field is DecimalDataField ? new Numeric<BigDecimal>(field, Round)
        : field.SchemaElement?.LogicalType?.TIME is not null ? null
        : Of<double>(field) ?? Of<float>(field) ?? Of<Half>(field) ?? Of<long>(field) ?? Of<int>(field) ?? Of<short>(field)
            ?? Of<sbyte>(field) ?? Of<ulong>(field) ?? Of<uint>(field) ?? Of<ushort>(field) ?? (ParquetColumn?)Of<byte>(field);

    public abstract ReadOnlySpan<char> Text(int row);

    /// <summary>Replaces the rows with those of a group.</summary>
    public abstract Task Read(ParquetRowGroupReader group, int rows, Scratch scratch);

    private static Numeric<T>? Of<T>(DataField field)
        where T : struct, INumberBase<T> =>
        field.ClrType == typeof(T) ? new Numeric<T>(field, double.CreateTruncating) : null;

    /// <summary>By way of its digits, so that it rounds once, as it would from a text file.</summary>
    private static double Round(BigDecimal number) =>
        double.Parse(FormattableString.Invariant($"{number.UnscaledValue}e{-number.Scale}"), CultureInfo.InvariantCulture);

    /// <summary>The file packs the values that are not null, and gives each row a definition level that says whether it has one.</summary>
    private async Task Unpack<T, TCell>(
        ParquetRowGroupReader group, int rows, Scratch scratch, TCell[] cells, Func<T, TCell> convert, TCell missing)
        where T : struct
    {
        if (group.GetMetadata(field)?.MetaData?.NumValues != rows)
            throw new InvalidDataException("a column does not have its group's number of rows");
        T[] packed = scratch.Values<T>(rows);
        int[]? levels = field.MaxDefinitionLevel > 0 ? scratch.Levels(rows) : null;
        await group.ReadRawAsync(field, packed.AsMemory(0, rows), levels?.AsMemory(0, rows), null).ConfigureAwait(false);
        for (int row = 0, next = 0; row < rows; row++)
            cells[row] = levels is null || levels[row] == field.MaxDefinitionLevel ? convert(packed[next++]) : missing;
    }

    private static T[] AtLeast<T>(T[]? array, int length) => array?.Length >= length ? array : new T[length];

    /// <summary>Buffers that the columns of a file use in turn.</summary>
    internal sealed class Scratch
    {
        private readonly Dictionary<Type, Array> values = [];
        private int[]? levels;

        public T[] Values<T>(int rows) => (T[])(values[typeof(T)] = AtLeast((T[]?)values.GetValueOrDefault(typeof(T)), rows));

        public int[] Levels(int rows) => levels = AtLeast(levels, rows);
    }

    private sealed class Numeric<T>(DataField field, Func<T, double> convert) : ParquetColumn(field)
        where T : struct
    {
        private readonly char[] digits = new char[32];

        public override ReadOnlySpan<char> Text(int row) =>
            !double.IsNaN(Numbers![row]) && Numbers[row].TryFormat(digits, out int length, default, CultureInfo.InvariantCulture)
                ? digits.AsSpan(0, length)
                : "";

        public override Task Read(ParquetRowGroupReader group, int rows, Scratch scratch) =>
            Unpack(group, rows, scratch, Numbers = AtLeast(Numbers, rows), convert, double.NaN);
    }

    private sealed class Strings(DataField field) : ParquetColumn(field)
    {
        private ReadOnlyMemory<char>[] cells = [];

        public override ReadOnlySpan<char> Text(int row) => cells[row].Span.Trim();

        public override Task Read(ParquetRowGroupReader group, int rows, Scratch scratch) =>
            Unpack<ReadOnlyMemory<char>, ReadOnlyMemory<char>>(group, rows, scratch, cells = AtLeast(cells, rows), text => text, default);
    }
}
