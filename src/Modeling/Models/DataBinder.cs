using Catena.Modeling.Data;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Models;

/// <summary>
/// Reads and checks a program's data, runs its transformed data, and works out the sizes of everything declared after them. Code is
/// gathered until a declaration needs a size that the code computes; then it runs, and the size is a constant from there on.
/// </summary>
internal sealed class DataBinder
{
    private readonly ProgramSyntax syntax;
    private readonly UserFunctions functions;
    private readonly Pipeline pipeline;
    private readonly Action<string>? print;
    private readonly List<KnownValue> data = [], transformed = [];
    private Rng rng;
    private Lowerer lowerer;
    private long elements;

    private DataBinder(ProgramSyntax syntax, ulong seed, Action<string>? print, Pipeline pipeline)
    {
        (this.syntax, this.print, this.pipeline) = (syntax, print, pipeline);
        functions = new UserFunctions(syntax);
        rng = Rng.ForStream(seed, StreamPurpose.TransformedData, 0);
        lowerer = NewLowerer();
    }

    /// <exception cref="InputException">The data do not fit the program, or its transformed data fail.</exception>
    public static BoundProgram Bind(ProgramSyntax syntax, DataSet source, ulong seed, Action<string>? print, Pipeline pipeline) =>
        new DataBinder(syntax, seed, print, pipeline).Bind(source);

    private BoundProgram Bind(DataSet source)
    {
        foreach (Declaration declaration in syntax.Data)
            Read(declaration, source);
        foreach (Statement statement in syntax.TransformedData)
        {
            if (statement is Declaration declaration)
                Declare(declaration);
            else
                lowerer.Lower(statement);
        }

        foreach (Declaration declaration in syntax.TransformedData.OfType<Declaration>())
            new Constraints(lowerer, declaration).Check(lowerer.Read(declaration.Name));
        RunGathered();
        data.AddRange(transformed);
        transformed.Clear();
        lowerer = NewLowerer();

        elements = 0;
        Dictionary<string, int[]> shapes = syntax.Parameters
            .Concat(syntax.TransformedParameters.Concat(syntax.GeneratedQuantities).OfType<Declaration>())
            .ToDictionary(declaration => declaration.Name, declaration => Counted(declaration, ShapeOf(declaration), "a draw"));
        RunGathered();
        return new BoundProgram(syntax, functions, data, shapes);
    }

    private void Read(Declaration declaration, DataSet source)
    {
        int[] shape = ShapeOf(declaration);
        KnownValue value = KnownValue.FromFile(
            declaration, shape, source.Require(declaration.Name, shape, declaration.Type.Unsized.Base == BaseType.Int, declaration.Span));
        CheckBound(declaration, value, source, isLower: true);
        CheckBound(declaration, value, source, isLower: false);
        data.Add(value);
        lowerer.Frame.Bind(value.Name, value.In(lowerer, Space.Constant));
        new Constraints(lowerer, declaration).CheckStructure(lowerer.Read(value.Name));
    }

    /// <summary>Done here rather than in generated code, so that the message can show the element in the data file.</summary>
    private void CheckBound(Declaration declaration, KnownValue value, DataSet source, bool isLower)
    {
        if ((isLower ? declaration.Type.Lower : declaration.Type.Upper) is not { } expression)
            return;
        double[] bounds = Evaluate(new Constraints(lowerer, declaration).Setting(expression, value.In(lowerer, Space.Constant)));
        Span<double> stored = value.Memory.Span;
        for (int position = 0; position < stored.Length; position++)
        {
            double bound = bounds[bounds.Length == 1 ? 0 : position];
            if (isLower ? stored[position] >= bound : stored[position] <= bound)
                continue;
            int element = value.PositionInFile(position);
            string message = $"{DataSet.ElementName(value.Name, value.Shape, element)} is {PrintBuffer.Exact(stored[position])}, "
                + $"but must be at {(isLower ? "least" : "most")} {PrintBuffer.Exact(bound)}";
            throw new InputException(source.Locate(value.Name, element) is { } place
                ? $"{place.Annotate(message)}\n{declaration.Span.Annotate("it is declared here")}"
                : declaration.Span.Annotate(source.RowOf(value.Name, element) + message));
        }
    }

    private void Declare(Declaration declaration)
    {
        KnownValue value =
            new(declaration.Name, declaration.Type.Unsized, Counted(declaration, ShapeOf(declaration), "the transformed data"));
        transformed.Add(value);
        Expose(lowerer, value);
        lowerer.Initialize(declaration);
    }

    private int[] Counted(Declaration declaration, int[] shape, string what) =>
        (elements += shape.Aggregate(1L, (length, size) => length * size)) <= Buffer.MaxSize
            ? shape
            : throw new InputException(
                declaration.Span, $"with this, {what} would have {elements} elements; the limit is {Buffer.MaxSize}");

    private int[] ShapeOf(Declaration declaration)
    {
        int nodes = lowerer.Builder.Root.Nodes.Count;
        Node[] sizes = lowerer.SizesOf(declaration);
        bool isSettled = Array.TrueForAll(sizes, size => size is Constant)
            && !lowerer.Builder.Root.Nodes.Skip(nodes).Any(node => node is Check);
        if (isSettled)
            return Array.ConvertAll(sizes, size => ((Constant)size).Integer);
        Operand gathered = lowerer.Containers.Allocate("sizes", StanType.Vector, [lowerer.Builder.Int(sizes.Length)]);
        for (int d = 0; d < sizes.Length; d++)
            lowerer.Builder.Store(gathered.Storage!.Buffer, lowerer.Builder.Int(d), sizes[d]);
        return Array.ConvertAll(Evaluate(gathered), size => (int)size);
    }

    /// <summary>The elements of a real value whose sizes are constant, in storage order.</summary>
    private double[] Evaluate(Operand value)
    {
        if (value.Rank == 0 && value.Value is Constant constant)
            return [constant.Value];
        KnownValue result = new("result", StanType.Vector, [value.Sizes.Aggregate(1, (length, size) => length * ((Constant)size).Integer)]);
        lowerer.Containers.Copy(
            result.In(lowerer, Space.Table),
            value.Rank == 0
                ? new Operand(StanType.Vector, [lowerer.Builder.Int(1)], _ => value.Value)
                : lowerer.Containers.Flattened(value, StanType.Vector));
        RunGathered();
        return result.Memory.Span.ToArray();
    }

    private void RunGathered()
    {
        foreach (KnownValue scalar in transformed.Where(value => value.Type.Rank == 0))
        {
            Node last = lowerer.Read(scalar.Name).Value;
            if (last is Constant constant)
                scalar.Memory.Span[0] = constant.Value;
            else
                lowerer.Builder.Store(scalar.BufferIn(Space.Table), lowerer.Builder.Int(0), last);
        }

        pipeline.RunOnce(new Procedure("transformed data") { Body = lowerer.Builder.Root }, ref rng, print);
        lowerer = NewLowerer();
    }

    private Lowerer NewLowerer()
    {
        Lowerer fresh = new(new Compilation(functions, TermKinds.None, pipeline.Cancellation));
        data.ForEach(value => fresh.Frame.Bind(value.Name, value.In(fresh, Space.Constant)));
        transformed.ForEach(value => Expose(fresh, value));
        return fresh;
    }

    /// <summary>Makes a variable of the transformed data assignable, with the value that it has so far.</summary>
    private static void Expose(Lowerer to, KnownValue value)
    {
        if (value.Type.Rank > 0)
        {
            to.Frame.Bind(value.Name, value.In(to, Space.Table));
            return;
        }

        Buffer cell = to.Frame.Cells[value.Name] = to.Builder.Cell(value.Name, Operand.KindOf(value.Type));
        to.Builder.Store(cell, to.Builder.Number(cell.Kind, value.Memory.Span[0]));
    }
}
