using System.Runtime.CompilerServices;
using Catena.Modeling.Data;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Models;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Rows;

/// <summary>
/// Holds rows against the data block. Types, and bounds that are the same for every row, are checked a column at a time; other bounds and
/// structures by code for one row.
/// </summary>
internal sealed class RowChecker
{
    private readonly EmptyBinding empty;
    private readonly RowColumns columns;
    private readonly int[] sources;

    /// <summary>The lower bounds of one row's numbers, then the upper ones; NaN where there is none.</summary>
    private readonly double[] fixedBounds;

    /// <summary>For each variable that needs it, code that checks its structure and writes the bounds that depend on the row.</summary>
    private readonly Executable?[] perRow;

    public RowChecker(EmptyBinding empty, RowLayout layout, Pipeline pipeline)
    {
        (this.empty, columns, sources) = (empty, empty.DataColumns(1), empty.SourcesIn(layout));
        fixedBounds = NoBounds();
        if (Compile(Enumerable.Range(0, columns.Places.Count), ofRow: false, pipeline) is { } code)
        {
            using Machine machine = new(code, null, pipeline.Cancellation);
            if (!machine.Run([], fixedBounds, clearOutput: false))
                throw new InputException(machine.Failure!);
        }

        perRow = [.. columns.Places.Select((_, variable) => Compile([variable], ofRow: true, pipeline))];
    }

    /// <exception cref="InputException">A row does not fit.</exception>
    public void Check(RowBlock block, CancellationToken cancellation)
    {
        foreach ((int variable, RowColumns.Place place) in columns.Places.Index())
        {
            for (int column = place.FirstColumn; column < place.FirstColumn + place.Width; column++)
            {
                double lower = fixedBounds[columns.Starts[column]], upper = fixedBounds[columns.Length + columns.Starts[column]];
                if (!place.IsInteger && double.IsNaN(lower) && double.IsNaN(upper))
                    continue;
                Span<double> numbers = block.Column(sources[column]);
                if (FirstMisfit(numbers, place.IsInteger, lower, upper) is (int row, string cause))
                    throw Fault(block, row, column, variable, cause);
            }
        }

        foreach ((int variable, Executable? code) in perRow.Index())
        {
            if (code is not null)
                CheckEach(block, variable, code, cancellation);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Row, string Cause)? FirstMisfit(ReadOnlySpan<double> numbers, bool isInteger, double lower, double upper)
    {
        for (int row = 0; row < numbers.Length; row++)
        {
            if (Misfit(numbers[row], isInteger, lower, upper) is { } cause)
                return (row, cause);
        }

        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static string? Misfit(double number, bool isInteger, double lower, double upper) =>
        isInteger && number != double.ConvertToInteger<int>(number) ? DataSet.WhyNotInteger(number)
        : !(number >= lower || double.IsNaN(lower)) ? "but must be at least " + PrintBuffer.Exact(lower)
        : !(number <= upper || double.IsNaN(upper)) ? "but must be at most " + PrintBuffer.Exact(upper)
        : null;

    private double[] NoBounds() => [.. Enumerable.Repeat(double.NaN, 2 * columns.Length)];

    private void CheckEach(RowBlock block, int variable, Executable code, CancellationToken cancellation)
    {
        RowColumns.Place place = columns.Places[variable];
        PinnedMemory one = new(columns.Length);
        double[] bounds = NoBounds();
        using Machine machine = new(code, null, cancellation);
        machine.Rows = one.Address;
        for (int row = 0; row < block.Count && place.Width > 0; row++)
        {
            Span<double> numbers = one.Span;
            for (int column = 0; column < sources.Length; column++)
                numbers[columns.Starts[column]] = block[row, sources[column]];
            if (Failure(machine, bounds) is { } failure)
                throw new InputException($"{Locate(block, row, place.FirstColumn)}: this row does not fit '{place.Name}'\n{failure}");
            for (int column = place.FirstColumn; column < place.FirstColumn + place.Width; column++)
            {
                int at = columns.Starts[column];
                if (Misfit(numbers[at], isInteger: false, bounds[at], bounds[columns.Length + at]) is { } cause)
                    throw Fault(block, row, column, variable, cause);
            }
        }
    }

    private static string? Failure(Machine machine, double[] bounds)
    {
        try
        {
            return machine.Run([], bounds, clearOutput: false) ? null : machine.Failure;
        }
        catch (ModelException failure)
        {
            return failure.Message;
        }
    }

    private Executable? Compile(IEnumerable<int> variables, bool ofRow, Pipeline pipeline)
    {
        bool IsWanted(Expression? bound) =>
            bound is not null && columns.Places.Exists(place => SyntaxQueries.Mentions(bound, place.Name)) == ofRow;
        Lowerer lowerer = empty.Program.Start(pipeline.Cancellation);
        columns.Bind(lowerer);
        Buffer bounds = new("bounds", Space.Output, 2 * columns.Length);
        foreach (int variable in variables)
        {
            (Declaration declaration, RowColumns.Place place) = (empty.Plan.RowData[variable], columns.Places[variable]);
            Constraints constraints = new(lowerer, declaration);
            Operand value = lowerer.Read(place.Name);
            if (ofRow)
                constraints.CheckStructure(value);
            foreach ((int side, Expression? bound) in new[] { declaration.Type.Lower, declaration.Type.Upper }.Index())
            {
                if (!IsWanted(bound))
                    continue;
                Operand setting = constraints.Setting(bound!, value);
                lowerer.Containers.Copy(
                    place.View(lowerer, bounds, side * columns.Length + place.Start),
                    setting.Rank > 0 ? setting : new Operand(place.Type.Promoted, value.Sizes, _ => setting.Value));
            }
        }

        Block body = lowerer.Builder.Root;
        return body.Nodes.Count == 0 ? null : pipeline.CompileResults(new Procedure("row checks") { Body = body });
    }

    private string Locate(RowBlock block, int row, int column) => block.Locate?.Invoke(row, sources[column]) ?? $"row {row + 1}";

    private InputException Fault(RowBlock block, int row, int column, int variable, string cause)
    {
        RowColumns.Place place = columns.Places[variable];
        string element = place.Shape.Length == 1
            ? $"'{place.Name}'"
            : $"element {DataSet.ElementName("", place.Shape[1..], column - place.FirstColumn)} of this row of '{place.Name}'";
        return new InputException($"{Locate(block, row, column)}: {element} is {PrintBuffer.Exact(block[row, sources[column]])}, {cause}\n"
            + empty.Plan.RowData[variable].Span.Annotate("it is declared here"));
    }
}
