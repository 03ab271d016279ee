using System.Globalization;
using System.Text;
using Catena.Modeling.Data;
using Catena.Modeling.Emission;
using Catena.Modeling.Models;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Rows;

/// <summary>
/// A program that is a sum over rows: with F for its whole log density on some rows, F(A and B) = F(A) + F(B) - F(no rows). So no term is
/// ever classed as prior or likelihood. Wherever a method takes values, it ignores the count and the rows among them, unless it says not.
/// </summary>
internal sealed class RowProgram
{
    private readonly ProgramSyntax syntax;
    private CheckerFor? checker;

    private RowProgram(ProgramSyntax syntax, RowPlan plan) => (this.syntax, Plan) = (syntax, plan);

    public RowPlan Plan { get; }

    /// <summary>The integer of the data block that counts the rows.</summary>
    public string Count => Plan.Count;

    /// <summary>The transformed parameters and generated quantities that depend on the rows, and that no draw has.</summary>
    public IReadOnlyList<string> Omitted => Plan.Omitted;

    /// <exception cref="InputException">The program is not a sum over the rows that this variable counts; the message says why.</exception>
    public static RowProgram Split(StanProgram program, string count)
    {
        if (program.Data.FirstOrDefault(each => each.Name == count) is not { } declaration)
        {
            string[] sizes = [.. Candidates(program)];
            throw new InputException($"the data block has no {Printable.Quote(count)} to count the rows" + (sizes.Length == 0
                ? ", nor any integer that is the first size of some data"
                : $"; the first sizes of its data are {string.Join(", ", sizes)}"));
        }

        return declaration.Type.Unsized == StanType.Int
            ? DeepStack.Run(() => new RowProgram(program.Syntax, RowPlan.Of(program.Syntax, count)))
            : throw new InputException(declaration.Span, $"'{count}' cannot count the rows, since it is not a single integer");
    }

    /// <summary>The split by the only size whose rows the log density reads and is a sum over; null if there is not exactly one.</summary>
    public static RowProgram? Guess(StanProgram program) =>
        Candidates(program).Select(count => TrySplit(program, count)).Where(split => split is { Plan.Stored.IsEmpty: false }).ToArray()
            is [var only] ? only : null;

    /// <summary>The rows that a JSON or R data file gives, as many as its count says.</summary>
    /// <exception cref="InputException">The data do not fit their declarations.</exception>
    public IRowReader RowsOf(DataSet data) => new CompletedRows(BindData(data), null, data);

    /// <summary>A table's rows, with any variable that it lacks added from the values. Disposing the result disposes the table.</summary>
    /// <exception cref="InputException">Neither gives some variable, or a shape is wrong.</exception>
    public IRowReader Complete(IRowReader table, DataSet values) => new CompletedRows(BindData(values), table, values);

    /// <summary>The declared data other than the count and the rows, as JSON that reads back to the same bits.</summary>
    /// <exception cref="InputException">They do not fit their declarations.</exception>
    public SourceText WithoutRows(DataSet values)
    {
        EmptyBinding empty = BindData(values);
        StringBuilder json = new("{");
        foreach (Declaration declaration in syntax.Data.Where(each => each.Name != Count && !HasRows(each)))
        {
            int[] shape = empty.ShapeOf(declaration.Name);
            json.Append(json.Length > 1 ? ",\n\"" : "\n\"").Append(declaration.Name).Append("\": ");
            Write(json, values.Require(declaration.Name, shape, isInteger: false, declaration.Span), shape);
        }

        return new SourceText(values.Name, json.Append("\n}\n").ToString());
    }

    /// <summary>Holds rows against their declarations. It is quick when called again with the same values and layout.</summary>
    /// <exception cref="InputException">A row does not fit; the message says where the user's file has it.</exception>
    public void Check(DataSet values, RowLayout layout, RowBlock rows, CancellationToken cancellation)
    {
        if (checker is not { } known || known.Values != values || !ReferenceEquals(known.Layout, layout))
        {
            Pipeline pipeline = NewPipeline(cancellation);
            checker = known = new CheckerFor(
                values, layout, StanProgram.Compile(() => new RowChecker(EmptyBinding.OfData(Plan, values, pipeline), layout, pipeline)));
        }

        known.Checker.Check(rows, cancellation);
    }

    /// <summary>Checks the bounds on the total number of rows, and the bounds that it sets. No part of the rows is held to them.</summary>
    /// <exception cref="InputException">One is broken.</exception>
    public void CheckCount(DataSet values, long rows)
    {
        static Declaration Emptied(Declaration declaration) => RowPlan.Unconstrained(declaration with
        {
            Type = declaration.Type with { Sizes = declaration.Type.Sizes.SetItem(0, new IntLiteral(declaration.Span, 0)) },
        });
        IEnumerable<Declaration> data = syntax.Data.Select(each => HasRows(each) ? Emptied(each) : each);
        StanProgram.Compile(() => EmptyBinding.BindData(Plan, data, values, rows, NewPipeline(CancellationToken.None)));
    }

    /// <summary>Confirms in numbers, on a few hundred rows, what the analysis proved.</summary>
    /// <exception cref="InputException">The log density is not a sum over these rows, or they cannot be used.</exception>
    public void Verify(DataSet values, RowLayout layout, RowBlock sample, ulong seed, CancellationToken cancellation) =>
        StanProgram.Compile(() =>
        {
            RowVerifier.Verify(Plan, values, layout, sample, seed, NewPipeline(cancellation));
            return this;
        });

    /// <summary>The model without rows: the part that counts once, and the draws of a split run.</summary>
    /// <exception cref="InputException">The values do not fit, or code that depends on them alone fails.</exception>
    public IModel BindShared(DataSet values, RowLayout layout, ulong seed, Action<string>? print, CancellationToken cancellation) =>
        StanProgram.Compile(() =>
        {
            Pipeline pipeline = NewPipeline(cancellation);
            EmptyBinding empty = EmptyBinding.Of(Plan, values, seed, print, pipeline);
            _ = empty.SourcesIn(layout);
            return StanModel.ForSampling(Plan.Shared, empty.Program, pipeline);
        });

    /// <summary>The model on some rows. The blocks are read once, on another thread, and none is kept.</summary>
    /// <exception cref="InputException">The rows do not fit the program or the memory.</exception>
    public IShardModel BindRows(
        DataSet values, RowLayout layout, int rows, IEnumerable<RowBlock> blocks, ulong seed, CancellationToken cancellation) =>
        StanProgram.Compile(() =>
        {
            Pipeline pipeline = NewPipeline(cancellation);
            return new ShardModel(EmptyBinding.Of(Plan, values, seed, null, pipeline), layout, rows, blocks, seed, pipeline);
        });

    private static Pipeline NewPipeline(CancellationToken cancellation) => new(VectorApi.NativeBits, cancellation);

    private static IEnumerable<string> Candidates(StanProgram program) =>
        program.Data.Select(each => each.Type.Sizes.FirstOrDefault()).OfType<Variable>().Select(size => size.Name).Distinct();

    private static RowProgram? TrySplit(StanProgram program, string count)
    {
        try
        {
            return Split(program, count);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static void Write(StringBuilder json, ReadOnlySpan<double> numbers, ReadOnlySpan<int> shape)
    {
        if (shape.IsEmpty)
        {
            double number = numbers[0];
            json.Append(double.IsFinite(number) ? number.ToString("R", CultureInfo.InvariantCulture)
                : double.IsNaN(number) ? "\"NaN\"" : number > 0 ? "\"Inf\"" : "\"-Inf\"");
            return;
        }

        json.Append('[');
        for (int start = 0, step = numbers.Length / Math.Max(1, shape[0]); start < numbers.Length; start += step)
            Write(json.Append(start > 0 ? "," : ""), numbers.Slice(start, step), shape[1..]);
        json.Append(']');
    }

    private bool HasRows(Declaration declaration) => Plan.RowData.Any(each => each.Name == declaration.Name);

    private EmptyBinding BindData(DataSet values) =>
        StanProgram.Compile(() => EmptyBinding.OfData(Plan, values, NewPipeline(CancellationToken.None)));

    private sealed record CheckerFor(DataSet Values, RowLayout Layout, RowChecker Checker);
}
