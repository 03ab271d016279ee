using Catena.Modeling.Data;
using Catena.Modeling.Lowering;
using Catena.Modeling.Models;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Rows;

/// <summary>A split program bound to its values and to no rows. That settles every size but the number of rows.</summary>
internal sealed record EmptyBinding(RowPlan Plan, BoundProgram Program)
{
    /// <summary>The whole program, with its transformed data run.</summary>
    public static EmptyBinding Of(RowPlan plan, DataSet values, ulong seed, Action<string>? print, Pipeline pipeline) => new(
        plan,
        DataBinder.Bind(plan.Shared, Counted(plan, values, 0), seed, print, pipeline) with { DensityParameters = plan.DensityParameters });

    /// <summary>The data block alone.</summary>
    public static EmptyBinding OfData(RowPlan plan, DataSet values, Pipeline pipeline) =>
        new(plan, BindData(plan, plan.Shared.Data, values, 0, pipeline));

    /// <summary>Binds some declarations to the values other than rows, and to a count.</summary>
    public static BoundProgram BindData(RowPlan plan, IEnumerable<Declaration> data, DataSet values, long count, Pipeline pipeline) =>
        DataBinder.Bind(
            new ProgramSyntax(plan.Shared.Functions, [.. data], [], [], [], [], []), Counted(plan, values, count), 0, null, pipeline);

    public int[] ShapeOf(string variable) => Program.Data.First(value => value.Name == variable).Shape;

    /// <summary>How many numbers of a variable belong to one row.</summary>
    public long WidthOf(RowAxis variable) =>
        ShapeOf(variable.Name).Where((_, d) => d != variable.Axis).Aggregate(1L, (width, size) => width * size);

    /// <summary>The layout for code that reads so many rows of the data block.</summary>
    public RowColumns DataColumns(int rows) => new(Plan.Count, Plan.RowData.Select(each => new RowAxis(each.Name, 0)), Program, rows);

    /// <summary>The layout for the log density of so many rows.</summary>
    public RowColumns StoredColumns(int rows) => new(Plan.Count, Plan.Stored, Program, rows);

    /// <summary>For each of the <see cref="DataColumns"/>, the column of a layout that gives it.</summary>
    /// <exception cref="InputException">The layout lacks a variable, or gives it in another shape.</exception>
    public int[] SourcesIn(RowLayout layout) => [.. Plan.RowData.SelectMany(declaration => ColumnsIn(layout, declaration))];

    /// <exception cref="InputException">The layout lacks the variable, or gives it in another shape.</exception>
    public IEnumerable<int> ColumnsIn(RowLayout layout, Declaration declaration)
    {
        int[] shape = ShapeOf(declaration.Name)[1..];
        RowVariable? given = layout.Variables.FirstOrDefault(variable => variable.Name == declaration.Name);
        if (given is null)
            return shape.Contains(0) ? [] : throw new InputException(declaration.Span, $"the rows do not give '{declaration.Name}'");
        if (!given.Shape.Where(size => size != 1).SequenceEqual(shape.Where(size => size != 1)))
        {
            throw new InputException(declaration.Span, $"'{declaration.Name}' is declared with {Describe(shape)} in each row, "
                + $"but the rows give it {Describe(given.Shape)}");
        }

        return Enumerable.Range(layout.Variables.TakeWhile(variable => variable != given).Sum(variable => variable.Width), given.Width);
    }

    private static string Describe(IReadOnlyList<int> shape) => shape is [] or [1] ? "one number" : $"{string.Join(" x ", shape)} numbers";

    private static DataSet Counted(RowPlan plan, DataSet values, long count) =>
        values.WithCount(plan.Count, count, plan.RowData.Select(each => each.Name));
}
