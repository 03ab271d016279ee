using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>What one subscript takes from a dimension.</summary>
/// <param name="Count">How many it takes; null for a single index, which removes the dimension.</param>
/// <param name="Index">The zero-based index in the source of each one taken.</param>
/// <param name="IsRun">Whether those indices are consecutive.</param>
internal sealed record Selection(Node? Count, Func<Node, Node> Index, bool IsRun)
{
    public static Selection Single(Node index) => new(null, _ => index, IsRun: true);

    public static Selection All(Node size) => new(size, i => i, IsRun: true);
}

/// <summary>Checks subscripts and applies them. Nothing is copied: a part of a variable is still that variable's memory.</summary>
internal sealed class Indexing(Builder builder, Containers containers)
{
    /// <summary>A one-based index, or an array of them.</summary>
    public Selection Pick(Operand index, Node size, Site site) => index.Rank == 0
        ? Selection.Single(Checked(index.Value, size, site))
        : new Selection(index.Sizes[0], i => Checked(index.At([i]), size, site), IsRun: false);

    /// <summary><paramref name="count"/> elements from the one-based index <paramref name="first"/>.</summary>
    public Selection Run(Node first, Node count, Node size, Site site)
    {
        Node start = builder.Add(first, builder.Int(-1)), zero = builder.Int(0);
        Node fits = builder.And(
            builder.And(builder.Less(zero, count), builder.LessOrEqual(zero, start)),
            builder.LessOrEqual(start, builder.Subtract(size, count)));
        Node isValid = builder.Pure(Op.Or, builder.Equal(count, zero), fits);
        builder.Check(isValid, site.Fatal("the range {}:{} is out of range; the size is {}"), first, builder.Add(start, count), size);
        count = isValid.Is(0) ? zero : count is Constant ? count : builder.Min(containers.AsSize(count), size);
        return new Selection(count, i => builder.Add(start, i), IsRun: true);
    }

    /// <summary>The element of an array at a zero-based index that is known to be in range, or the row of a matrix.</summary>
    public Operand Element(Operand source, Node index) => Apply(source, [Selection.Single(index)], source.Type switch
    {
        { IsArray: true } type => type.ArrayOf(-1),
        { Base: BaseType.Matrix } => StanType.RowVector,
        { Base: BaseType.ComplexMatrix } => StanType.RowVector.AsComplex,
        { IsComplex: true } => StanType.Complex,
        _ => StanType.Real,
    });

    public Operand Apply(Operand source, Selection[] leading, StanType type)
    {
        if (type.IsComposite)
            return source.MapParts(type, (part, partType) => Apply(part, leading, partType));
        Selection[] selections = [.. leading, .. source.Sizes.Skip(leading.Length).Select(Selection.All)];
        Node[] sizes = [.. selections.Select(selection => selection.Count).OfType<Node>()];
        Node[] SourceIndices(Node[] at)
        {
            int next = 0;
            return Array.ConvertAll(selections, selection => selection.Index(selection.Count is null ? builder.Int(0) : at[next++]));
        }

        if (sizes.Length == 0)
            return Operand.Scalar(source.At(SourceIndices([])));
        if (source.Storage is not { } storage)
            return new Operand(type, sizes, at => source.At(SourceIndices(at)));
        Node? start = storage.Start is not null && IsConsecutive(source, selections)
            ? storage.IndexOf(SourceIndices(Array.ConvertAll(sizes, _ => (Node)builder.Int(0))))
            : null;
        return containers.Stored(new Storage(storage.Buffer, at => storage.IndexOf(SourceIndices(at)), start), type, sizes);
    }

    /// <summary>From the slowest dimension: single indices, then one run, then only whole dimensions.</summary>
    private static bool IsConsecutive(Operand source, Selection[] selections) =>
        Array.TrueForAll(selections, selection => selection.IsRun)
        && Operand.StorageOrder(source.Type).SkipWhile(d => selections[d].Count is null)
            .Skip(1).All(d => selections[d].Count == source.Sizes[d]);

    private Node Checked(Node index, Node size, Site site)
    {
        builder.Check(
            builder.And(builder.Less(builder.Int(0), index), builder.LessOrEqual(index, size)),
            site.Fatal("the index {} is out of range; the size is {}"), index, size);
        return builder.Add(index, builder.Int(-1));
    }
}
