using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

internal sealed partial class Lowerer
{
    /// <summary>
    /// Gives a declared variable, whose memory exists, its first value: Stan's mark of "not set" unless it has an initializer.
    /// </summary>
    public void Initialize(Declaration declaration)
    {
        StanType type = declaration.Type.Unsized;
        Node unset = type.Base == BaseType.Int ? Builder.Int(int.MinValue) : Builder.Real(double.NaN);
        if (type.Rank == 0)
        {
            Builder.Store(Frame.Cells[declaration.Name], declaration.Initializer is null ? unset : Lower(declaration.Initializer).Value);
            return;
        }

        Operand variable = Frame.Values[declaration.Name];
        Storage storage = variable.Storage!;
        if (declaration.Initializer is null)
            Builder.Fill(storage.Buffer, storage.Start!, Builder.Convert(unset, ValueKind.Real), Containers.Length(variable.Sizes));
        else
            Store(variable, Lower(declaration.Initializer), SiteOf(declaration.Span));
    }

    public Node[] SizesOf(Declaration declaration) =>
        Containers.CheckedSizes([.. declaration.Type.Sizes.Select(size => Lower(size).Value)], SiteOf(declaration.Span));

    private void Declare(Declaration declaration)
    {
        StanType type = declaration.Type.Unsized;
        if (type.Rank == 0)
            Frame.Cells[declaration.Name] = Builder.Cell(declaration.Name, Operand.KindOf(type));
        else
            Frame.Bind(declaration.Name, Containers.Allocate(declaration.Name, type, SizesOf(declaration)));
        Initialize(declaration);
    }

    private void Assign(Assignment assignment)
    {
        if (assignment.Destination.Type is { IsComposite: true } type)
        {
            AssignParts(assignment.Destination, Containers.CopyOf(Containers.As(Lower(assignment.Value), type)), SiteOf(assignment.Span));
            return;
        }

        string name = SyntaxQueries.RootOf(assignment.Destination);
        if (Frame.Cells.TryGetValue(name, out Buffer? cell))
        {
            AssignCell(cell, name, assignment.Value);
            return;
        }

        Operand value = Lower(assignment.Value);
        if (value.Rank == 0)
        {
            Indexed element = (Indexed)assignment.Destination;
            Operand container = Destination(element.Container, name);
            Node[] at = Array.ConvertAll(Selections(container, element, copyIndices: false), selection => selection.Index(Builder.Int(0)));
            Builder.Store(container.Storage!.Buffer, container.Storage.IndexOf(at), value.Value);
            return;
        }

        // The right side is read before anything is assigned, so one that might see its own results is computed first.
        if (!IsSafeInPlace(assignment.Value, assignment.Destination, name))
            value = Containers.CopyOf(value);
        Store(Destination(assignment.Destination, name), value, SiteOf(assignment.Span));
    }

    /// <summary>Stores a value that shares no memory with any variable. Each index is evaluated once, for all the parts.</summary>
    private void AssignParts(Expression destination, Operand value, Site site)
    {
        if (destination is Composite composite)
        {
            foreach ((Expression place, Operand part) in composite.Parts.Zip(value.Parts))
                AssignParts(place, part, site);
        }
        else if (destination is Indexed indexed)
        {
            Operand container = Lower(indexed.Container);
            Selection[] selections = Selections(container, indexed, copyIndices: true);
            foreach ((Operand place, Operand leaf) in container.Leaves.Zip(value.Leaves))
            {
                Storage storage = place.Storage!;
                if (leaf.Rank > 0)
                    Store(Indexing.Apply(place, selections, leaf.Type), leaf, site);
                else
                    Builder.Store(storage.Buffer, storage.IndexOf([.. selections.Select(each => each.Index(Builder.Int(0)))]), leaf.Value);
            }
        }
        else if (value.Rank == 0)
        {
            Builder.Store(Frame.Cells[SyntaxQueries.RootOf(destination)], value.Value);
        }
        else
        {
            Store(Lower(destination), value, site);
        }
    }

    /// <summary><c>x = x + e</c> stays an addition to x, so that a loop of them is recognised as a sum.</summary>
    private void AssignCell(Buffer cell, string name, Expression value)
    {
        List<Binary> additions = [];
        Expression first = value;
        while (first is Binary { Operator: BinaryOperator.Add or BinaryOperator.Subtract } sum && !SyntaxQueries.Mentions(sum.Right, name))
        {
            additions.Add(sum);
            first = sum.Left;
        }

        if (first is not Variable variable || variable.Name != name)
        {
            Builder.Store(cell, Lower(value).Value);
            return;
        }

        foreach (Binary addition in Enumerable.Reverse(additions))
        {
            Node amount = Builder.Convert(Lower(addition.Right).Value, cell.Kind);
            Builder.AddTo(cell, addition.Operator == BinaryOperator.Add ? amount : Builder.Negate(amount));
        }
    }

    private Operand Destination(Expression destination, string name)
    {
        if (destination is not Indexed indexed)
            return Frame.Values[name];
        bool indexesItself = indexed.Subscripts.SelectMany(Subtrees.Of).Any(index => SyntaxQueries.Mentions(index, name));
        return Select(Destination(indexed.Container, name), indexed, copyIndices: indexesItself);
    }

    private void Store(Operand destination, Operand value, Site site)
    {
        for (int d = 0; d < destination.Rank; d++)
            Containers.Match(value.Sizes[d], destination.Sizes[d], site, "a value of size {} cannot be assigned to a place of size {}");
        Containers.Copy(destination, value);
    }

    /// <summary>Whether each element of the value reads no element of the variable but the one that it will replace.</summary>
    private static bool IsSafeInPlace(Expression value, Expression destination, string name) => value switch
    {
        // Scalars are computed before the loop.
        _ when value.Type.Rank == 0 || !SyntaxQueries.Mentions(value, name) => true,
        Variable => destination is Variable,
        Binary { Operator: not (BinaryOperator.Multiply or BinaryOperator.Divide or BinaryOperator.LeftDivide) }
            or Binary { Operator: BinaryOperator.Multiply, Left.Type.Rank: 0 } or Binary { Right.Type.Rank: 0 } =>
            Subtrees.Of(value).All(operand => IsSafeInPlace(operand, destination, name)),
        _ => false,
    };
}
