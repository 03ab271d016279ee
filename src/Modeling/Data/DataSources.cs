using System.Collections.Immutable;
using Catena.Modeling.Syntax;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>Data that have met a program's declarations, and are ready to be read.</summary>
/// <param name="Values">JSON or R dump texts with all that <paramref name="Rows"/> does not give.</param>
/// <param name="Rows">The main table; null when there is no table. Its number of rows is known only at its end.</param>
/// <param name="Warnings">For the user.</param>
internal sealed record OpenedData(IReadOnlyList<SourceText> Values, IRowReader? Rows, IReadOnlyList<string> Warnings) : IDisposable
{
    public void Dispose() => Rows?.Dispose();
}

/// <summary>What a user gives as data: texts of values, tables, and the choice of the tables' columns.</summary>
internal sealed record DataSources(ImmutableArray<SourceText> Values, ImmutableArray<TableFile> Tables, ImmutableArray<Binding> Bindings)
{
    /// <summary>Reads a file of values whole, and of a table only enough to recognise it.</summary>
    /// <exception cref="InputException">The file cannot be read, or is neither text nor Parquet.</exception>
    public static DataSources FromFile(string path)
    {
        OpenedFile file = new(path, path);
        if (file.IsParquet || !DataFile.IsStartOfValues(file.Head))
            return new DataSources([], [new TableFile(file)], []);
        using (file)
            return new DataSources([file.ReadText()], [], []);
    }

    public DataSources With(DataSources other) =>
        new(Values.AddRange(other.Values), Tables.AddRange(other.Tables), Bindings.AddRange(other.Bindings));

    /// <summary>
    /// Binds the tables' columns to <c>data</c>, a program's data block. The table that streams is the one whose rows the size named
    /// <c>rows</c> counts, or else the first.
    /// </summary>
    /// <exception cref="InputException">The columns do not suit the program, or a table that does not stream has a fault.</exception>
    public OpenedData Open(IReadOnlyList<Declaration> data, string? rows) =>
        Tables.IsEmpty && Bindings.IsEmpty ? new OpenedData(Values, null, []) : TableBinder.Bind(this, data, rows);
}
