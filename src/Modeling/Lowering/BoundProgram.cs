using Catena.Modeling.Ir;
using Catena.Modeling.Models;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>
/// A program whose data and transformed data are known, and with them the sizes of all its results. It yields the procedures.
/// </summary>
internal sealed record BoundProgram
{
    private readonly ProgramSyntax syntax;
    private readonly UserFunctions functions;

    public BoundProgram(
        ProgramSyntax syntax, UserFunctions functions, IReadOnlyList<KnownValue> data, IReadOnlyDictionary<string, int[]> shapes)
    {
        (this.syntax, this.functions, Data, Shapes) = (syntax, functions, data, shapes);
        DensityParameters = syntax.TransformedParameters;
        List<Coordinates> coordinates = [];
        foreach (Declaration parameter in syntax.Parameters)
        {
            coordinates.Add(new Coordinates(parameter, Dimension, Constraints.FreeShape(parameter, shapes[parameter.Name])));
            Dimension += coordinates[^1].Length;
        }

        Parameters = coordinates;
    }

    /// <summary>The data and the transformed data.</summary>
    public IReadOnlyList<KnownValue> Data { get; }

    /// <summary>The transformed parameters as the log density has them. A split run's draws have fewer.</summary>
    public IReadOnlyList<Statement> DensityParameters { get; init; }

    /// <summary>Replaces some of the data, for the log density alone.</summary>
    public Action<Lowerer>? Rebind { get; init; }

    public int Dimension { get; }

    public IReadOnlyList<Coordinates> Parameters { get; }

    public IReadOnlyList<FreeParameter> FreeParameters =>
    [
        .. Parameters.Select(each =>
            new FreeParameter(each.Declaration.Name, each.Length, Shapes[each.Declaration.Name] is [int length] && length == each.Length)),
    ];

    /// <summary>Of each parameter, transformed parameter and generated quantity.</summary>
    public IReadOnlyDictionary<string, int[]> Shapes { get; }

    /// <summary>The sum of the chosen terms, as a function of <paramref name="position"/>.</summary>
    public Procedure Density(Buffer position, TermKinds parts, bool checksTerms, CancellationToken cancellation)
    {
        Lowerer lowerer = Start(new Compilation(functions, parts, cancellation) { ChecksTerms = checksTerms });
        Rebind?.Invoke(lowerer);
        DefineParameters(lowerer, position, DensityParameters);
        foreach (Statement statement in syntax.Model)
            lowerer.Lower(statement);
        return new Procedure("log density") { Body = lowerer.Builder.Root };
    }

    /// <summary>Writes a draw: the parameters and transformed parameters, then the generated quantities if none is rejected.</summary>
    public Procedure Draw(Buffer position, CancellationToken cancellation)
    {
        Lowerer lowerer = Start(cancellation);
        Buffer draw = new("draw", Space.Output);
        int column = 0;
        DefineParameters(lowerer, position, syntax.TransformedParameters);
        Write(syntax.Parameters, VariableKind.Parameter);
        Write(syntax.TransformedParameters, VariableKind.TransformedParameter);
        LowerBlock(lowerer, syntax.GeneratedQuantities);
        Write(syntax.GeneratedQuantities, VariableKind.GeneratedQuantity);
        return new Procedure("draw") { Body = lowerer.Builder.Root };

        void Write(IEnumerable<Statement> block, VariableKind kind)
        {
            Builder builder = lowerer.Builder;
            Queue<Declaration> leaves = new(block.OfType<Declaration>());
            foreach (ModelVariable variable in Describe(block, kind))
            {
                foreach ((int start, int[] steps) in variable.Leaves(column))
                {
                    Operand value = lowerer.Read(leaves.Dequeue().Name);
                    Node ColumnOf(Node[] at) =>
                        at.Zip(steps.Select(builder.Int), builder.Multiply).Aggregate((Node)builder.Int(start), builder.Add);
                    lowerer.Containers.ForEach(value, [], at => builder.Store(draw, ColumnOf(at), value.At(at)));
                }

                column += variable.Length;
            }
        }
    }

    /// <summary>A block's variables in a draw, with tuples and complex values whole again.</summary>
    public IEnumerable<ModelVariable> Describe(IEnumerable<Statement> block, VariableKind kind)
    {
        return block.OfType<Declaration>().Select(each => each.Whole ?? each).DistinctBy(each => each.Name)
            .Select(each => Variable(each.Name, each.Name, each.Type.Unsized, 0));

        // The type includes the dimensions of the arrays around it, which the variable's own shape leaves out.
        ModelVariable Variable(string label, string name, StanType type, int outer)
        {
            string leaf = name;
            for (StanType first = type; first.IsComposite; first = first.Parts[0])
                leaf = first.NameOfPart(leaf, 0);
            return new ModelVariable(label, kind, [.. Shapes[leaf][outer..type.Rank]], type.Base == BaseType.Int)
            {
                Parts = [.. type.Parts.Select((part, i) =>
                    Variable(type.IsTuple ? $":{i + 1}" : type.NameOfPart("", i), type.NameOfPart(name, i), part, type.Rank))],
            };
        }
    }

    /// <summary>Overwrites the coordinates, in the output, of the parameters whose values are given.</summary>
    public Procedure Unconstrain(IReadOnlyDictionary<string, KnownValue> given, CancellationToken cancellation)
    {
        Lowerer lowerer = Start(cancellation);
        Buffer position = new("position", Space.Output, Dimension);
        foreach (Coordinates parameter in Parameters)
        {
            // Every parameter is defined, given or not, since a later one's bounds may use it.
            if (!given.TryGetValue(parameter.Declaration.Name, out KnownValue? known))
            {
                Define(lowerer, parameter, position);
                continue;
            }

            Operand value = known.In(lowerer, Space.Constant);
            Constraints constraints = new(lowerer, parameter.Declaration);
            constraints.Check(value);
            constraints.Unconstrain(value, parameter.Place(lowerer, position));
            lowerer.Frame.Bind(known.Name, value);
        }

        return new Procedure("unconstrain") { Body = lowerer.Builder.Root };
    }

    /// <summary>Begins a procedure that sees the data and keeps no terms.</summary>
    public Lowerer Start(CancellationToken cancellation) => Start(new Compilation(functions, TermKinds.None, cancellation));

    /// <summary>Lowers the statements, then the checks of what they declare.</summary>
    public static void LowerBlock(Lowerer lowerer, IReadOnlyList<Statement> block)
    {
        foreach (Statement statement in block)
            lowerer.Lower(statement);
        foreach (Declaration declaration in block.OfType<Declaration>())
            new Constraints(lowerer, declaration).Check(lowerer.Read(declaration.Name));
    }

    private Lowerer Start(Compilation compilation)
    {
        Lowerer lowerer = new(compilation);
        foreach (KnownValue value in Data)
            lowerer.Frame.Bind(value.Name, value.In(lowerer, Space.Constant));
        IEnumerable<Statement> code =
            [.. syntax.Functions.Select(function => function.Body!), .. DensityParameters, .. syntax.Model];
        if (code.SelectMany(SyntaxQueries.Expressions).Any(expression => expression is TargetValue))
            lowerer.Containers.KeepRunningTarget();
        return lowerer;
    }

    private void DefineParameters(Lowerer lowerer, Buffer position, IReadOnlyList<Statement> transformed)
    {
        lowerer.Frame.Parameters.UnionWith(
            syntax.Parameters.Concat(transformed.OfType<Declaration>()).Select(declaration => declaration.Name));
        foreach (Coordinates parameter in Parameters)
            Define(lowerer, parameter, position);
        LowerBlock(lowerer, transformed);
    }

    private void Define(Lowerer lowerer, Coordinates parameter, Buffer position)
    {
        Declaration declaration = parameter.Declaration;
        Operand place = parameter.Place(lowerer, position), free = place.Rank == 0 ? Operand.Scalar(place.Value) : place;
        Node[] sizes = [.. Shapes[declaration.Name].Select(lowerer.Builder.Int)];
        lowerer.Frame.Bind(declaration.Name, new Constraints(lowerer, declaration).Constrain(free, sizes));
    }
}

/// <summary>Where a parameter's free coordinates lie in the position.</summary>
internal sealed record Coordinates(Declaration Declaration, int Start, int[] Shape)
{
    public int Length => Shape.Aggregate(1, (length, size) => length * size);

    /// <summary>The coordinates as memory, which can be written even for a scalar.</summary>
    public Operand Place(Lowerer lowerer, Buffer position)
    {
        Node start = lowerer.Builder.Int(Start);
        if (Shape.Length > 0)
            return lowerer.Containers.View(position, start, Constraints.FreeType(Declaration), [.. Shape.Select(lowerer.Builder.Int)]);
        Storage storage = new(position, _ => start, start);
        return new Operand(StanType.Real, [], _ => lowerer.Builder.Load(position, start)) { Storage = storage };
    }
}
