using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>
/// A Stan value during lowering: its sizes, and a way to generate the code for any one element. A container is not computed until
/// something asks for its elements, so a whole vector expression ends up inside the loop that consumes it.
/// </summary>
/// <remarks>In storage order the array indices vary slowest, first to last, then a matrix's column, then its row.</remarks>
/// <param name="Type">Elements are integer or real values accordingly.</param>
/// <param name="Sizes">One for each index; none is negative.</param>
/// <param name="At">The element at zero-based indices that are known to be in range.</param>
internal sealed record Operand(StanType Type, Node[] Sizes, Func<Node[], Node> At)
{
    public static Operand Void { get; } = new(StanType.Void, [], static _ => throw new InvalidOperationException("There is no value."));

    /// <summary>The element at a position in storage order, where that takes no division.</summary>
    public Func<Node, Node>? AtPosition
    {
        get => field ?? (Sizes.Length == 1 ? position => At([position]) : null);
        init;
    }

    /// <summary>Where the elements are, if they are in memory already.</summary>
    public Storage? Storage { get; init; }

    /// <summary>The content of a string.</summary>
    public string? Text { get; init; }

    /// <summary>A tuple's or complex value's <see cref="StanType.Parts"/>. It has no elements of its own.</summary>
    public Operand[] Parts { get; init; } = [];

    public IEnumerable<Operand> Leaves => Type.IsComposite ? Parts.SelectMany(part => part.Leaves) : [this];

    public int Rank => Sizes.Length;

    public Node Value => At([]);

    public static Operand Scalar(Node value) => new(value.Kind == ValueKind.Real ? StanType.Real : StanType.Int, [], _ => value);

    public static Operand Of(StanType type, params Operand[] parts) =>
        Void with { Type = type, Sizes = parts[0].Sizes[..type.Rank], Parts = parts };

    /// <summary>A value of any type, from a function that makes each leaf in turn.</summary>
    public static Operand FromLeaves(StanType type, Func<StanType, Operand> leaf) =>
        type.IsComposite ? Of(type, [.. type.Parts.Select(part => FromLeaves(part, leaf))]) : leaf(type);

    /// <summary>The value of the given type whose parts are made from this one's.</summary>
    public Operand MapParts(StanType type, Func<Operand, StanType, Operand> map) => Of(type, [.. Parts.Zip(type.Parts, map)]);

    public static Operand OfText(string text) => Void with { Type = StanType.Text, Text = text };

    public static ValueKind KindOf(StanType type) => type.Base == BaseType.Int ? ValueKind.Int : ValueKind.Real;

    /// <summary>The dimensions of the type from slowest to fastest.</summary>
    public static int[] StorageOrder(StanType type) => type.Base == BaseType.Matrix
        ? [.. Enumerable.Range(0, type.ArrayRank), type.ArrayRank + 1, type.ArrayRank]
        : [.. Enumerable.Range(0, type.Rank)];
}

/// <summary>The place of a container's elements.</summary>
/// <param name="Buffer">What holds them.</param>
/// <param name="IndexOf">An element's index in the buffer.</param>
/// <param name="Start">The index of the first element, if all follow it in storage order.</param>
internal sealed record Storage(Buffer Buffer, Func<Node[], Node> IndexOf, Node? Start);
