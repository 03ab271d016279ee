namespace Catena.Modeling.Data;

/// <summary>Some rows in memory, in the columns of a <see cref="RowLayout"/>.</summary>
internal sealed class RowBlock(int width, int capacity)
{
    private readonly double[] values = new double[checked(width * capacity)];

    public int Width => width;

    public int Capacity => capacity;

    public int Count { get; set; }

    /// <summary>Given a row and a column of this block, where the user's file has that number, as the start of a message.</summary>
    public Func<int, int, string>? Locate { get; set; }

    public ref double this[int row, int column] => ref values[column * capacity + row];

    /// <summary>One column of the rows that the block holds.</summary>
    public Span<double> Column(int column) => values.AsSpan(column * capacity, Count);
}

/// <summary>Reads a data set's rows once, in order, without holding them all.</summary>
internal interface IRowReader : IDisposable
{
    /// <summary>What messages call the source: usually its file.</summary>
    string Name { get; }

    RowLayout Layout { get; }

    /// <summary>The share of the source that has been read; NaN when that is not known.</summary>
    double Progress { get; }

    /// <summary>Replaces a block's rows with the next ones. Only the last block is not full, and false means that there are none.</summary>
    /// <exception cref="Text.InputException">A row cannot be used.</exception>
    bool Read(RowBlock block);
}
