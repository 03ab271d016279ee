using Catena.Modeling.Data;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Modeling.Tables;

/// <summary>The rows of the variables that have one first size. They come from one table, or from several side by side.</summary>
internal sealed class TableRows : IRowReader
{
    private readonly Table[] tables;
    private readonly TermReader[] terms;
    private readonly KnownSize? expected;
    private bool isFinished;

    /// <param name="count">As for a <see cref="RowLayout"/>.</param>
    /// <param name="variables">At least one. The reader disposes of their tables.</param>
    /// <param name="expected">The number of rows, if something else says it too.</param>
    public TableRows(string? count, IReadOnlyList<BoundVariable> variables, KnownSize? expected)
    {
        this.expected = expected;
        tables = [.. variables.Select(variable => variable.Table).Distinct()];
        Name = string.Join(" and ", tables.Select(table => table.Name));
        Layout = new RowLayout(count, [.. variables.Select(variable =>
            new RowVariable(variable.Declaration.Name, variable.Declaration.Type.Sizes.Length == 1 ? [] : [variable.Terms.Length]))]);
        ILookup<(Table, int), string> levels = variables
            .SelectMany(variable => variable.Terms.Where(term => term.Level is not null), (variable, term) => (variable.Table, term))
            .ToLookup(each => (each.Table, each.term.Column), each => each.term.Level!);
        terms = [.. variables.SelectMany(variable => variable.Terms,
            (variable, term) => new TermReader(variable.Table, variable.Declaration, term, levels[(variable.Table, term.Column)]))];
    }

    public string Name { get; }

    public RowLayout Layout { get; }

    public double Progress => isFinished ? 1 : tables[0].Progress;

    public bool Read(RowBlock block)
    {
        Places places = block.Locate?.Target is Places used && used.Reader == this ? used : new Places(this, block);
        places.FirstRow = tables[0].Row + 1;
        int row = 0;
        for (; row < block.Capacity && Next(); row++)
        {
            for (int table = 0; table < tables.Length; table++)
                places.Lines[table][row] = tables[table].Line;
            for (int column = 0; column < terms.Length; column++)
                block[row, column] = terms[column].Read();
        }

        block.Count = row;
        return row > 0;
    }

    public void Dispose()
    {
        foreach (Table table in tables)
            table.Dispose();
    }

    private bool Next()
    {
        if (isFinished)
            return false;
        bool hasRow = tables[0].Next();
        for (int other = 1; other < tables.Length; other++)
        {
            if (tables[other].Next() != hasRow)
                throw Unequal(tables[hasRow ? other : 0], tables[hasRow ? 0 : other]);
        }

        if (hasRow)
            return true;
        if (expected is not null && expected.Value != tables[0].Row)
            throw new InputException($"{Printable.Of(Name)} has {RowsOf(tables[0])}, but {expected.Reason}");
        foreach (TermReader term in terms)
            term.Finish();
        isFinished = true;
        return false;
    }

    private static InputException Unequal(Table shorter, Table longer) =>
        new($"{Printable.Of(shorter.Name)} has {RowsOf(shorter)} and {Printable.Of(longer.Name)} has more; they must match row for row");

    private static string RowsOf(Table table) => table.Row == 1 ? "1 row" : Invariant($"{table.Row} rows");

    /// <summary>Where one block's rows came from. It stays with the block, and is used again when that is.</summary>
    private sealed class Places
    {
        public Places(TableRows reader, RowBlock block)
        {
            Reader = reader;
            Lines = Array.ConvertAll(reader.tables, _ => new long[block.Capacity]);
            block.Locate = Locate;
        }

        public TableRows Reader { get; }

        public long[][] Lines { get; }

        public int FirstRow { get; set; }

        private string Locate(int row, int column)
        {
            TermReader term = Reader.terms[column];
            return term.Table.Locate(FirstRow + row, Lines[Array.IndexOf(Reader.tables, term.Table)][row], term.Column);
        }
    }
}
