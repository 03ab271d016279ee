using Catena.Modeling.Data;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Rows;

/// <summary>Every variable that has rows, in the order declared: from a table where that gives it, and otherwise from values.</summary>
internal sealed class CompletedRows : IRowReader
{
    private readonly IRowReader? table;
    private readonly DataSet values;
    private readonly List<Column> columns = [];

    /// <summary>The number of rows that the values have; null if they give none.</summary>
    private readonly int? length;

    private RowBlock? fromTable;
    private long first, next;

    /// <exception cref="InputException">A variable is missing or has the wrong shape, or the table gives one that has no rows.</exception>
    public CompletedRows(EmptyBinding empty, IRowReader? table, DataSet values)
    {
        (this.table, this.values) = (table, values);
        RowPlan plan = empty.Plan;
        if (table is null)
            length = (int)values.Require(plan.Count, [], isInteger: true, plan.Shared.Data.First(each => each.Name == plan.Count).Span)[0];
        if (table?.Layout.Variables.FirstOrDefault(given => !plan.RowData.Any(each => each.Name == given.Name)) is { } stray)
            throw new InputException($"{Printable.Of(Name)} gives '{stray.Name}' for each row, but its first size is not {plan.Count}");

        List<RowVariable> variables = [];
        foreach (Declaration declaration in plan.RowData)
        {
            string name = declaration.Name;
            RowVariable variable = new(name, [.. empty.ShapeOf(name)[1..]]);
            variables.Add(variable);
            if (table is not null && (variable.Width == 0 || table.Layout.Variables.Any(given => given.Name == name)))
            {
                columns.AddRange(empty.ColumnsIn(table.Layout, declaration).Select(column => new Column(variable, null, column)));
                continue;
            }

            if (table is not null && !values.Contains(name))
                throw new InputException(declaration.Span, $"'{name}' needs a value for each row, but {Printable.Of(Name)} lacks it");
            length ??= values.LengthOf(name);
            bool isInteger = declaration.Type.Unsized.Base == BaseType.Int;
            double[] numbers = values.Require(name, [length.Value, .. variable.Shape], isInteger, declaration.Span);
            columns.AddRange(Enumerable.Range(0, variable.Width).Select(column => new Column(variable, numbers, column)));
        }

        Layout = new RowLayout(plan.Count, [.. variables]);
    }

    public string Name => table?.Name ?? values.Name;

    public RowLayout Layout { get; }

    public double Progress => table?.Progress ?? (length > 0 ? (double)next / length.Value : 1);

    public bool Read(RowBlock block)
    {
        if (table is not null && fromTable?.Capacity != block.Capacity)
            fromTable = new RowBlock(table.Layout.Width, block.Capacity);
        block.Count = table is null ? (int)Math.Clamp(length!.Value - next, 0, block.Capacity)
            : table.Read(fromTable!) ? fromTable!.Count
            : 0;
        (first, next) = (next, next + block.Count);
        if (table is not null && (next > length || (block.Count == 0 && next < length)))
        {
            throw new InputException($"'{columns.First(column => column.Numbers is not null).Variable.Name}' has {length} rows in "
                + $"{Printable.Of(values.Name)}, but {Printable.Of(Name)} has {(next > length ? "more" : next)}");
        }

        for (int column = 0; column < columns.Count && block.Count > 0; column++)
        {
            (RowVariable variable, double[]? numbers, int index) = columns[column];
            Span<double> to = block.Column(column);
            if (numbers is null)
                fromTable!.Column(index).CopyTo(to);
            for (int row = 0, width = variable.Width; numbers is not null && row < to.Length; row++)
                to[row] = numbers[(first + row) * width + index];
        }

        block.Locate = Locate;
        return block.Count > 0;
    }

    public void Dispose() => table?.Dispose();

    private string Locate(int row, int column)
    {
        (RowVariable variable, double[]? numbers, int index) = columns[column];
        if (numbers is null)
            return fromTable!.Locate?.Invoke(row, index) ?? $"{Printable.Of(Name)}, row {first + row + 1}";
        SourceSpan? place = values.Locate(variable.Name, (int)(first + row) * variable.Width + index);
        return $"{place?.ToString() ?? Printable.Of(values.Name)}, row {first + row + 1}";
    }

    /// <summary>A column of a variable's numbers or, without them, of the table.</summary>
    private sealed record Column(RowVariable Variable, double[]? Numbers, int Index);
}
