using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>A variable whose value is in memory at compile time, in storage order: data, transformed data or a starting value.</summary>
internal sealed record KnownValue(string Name, StanType Type, int[] Shape, PinnedMemory Memory)
{
    /// <summary>A value of the given shape, all zero.</summary>
    public KnownValue(string name, StanType type, int[] shape)
        : this(name, type, shape, new PinnedMemory(shape.Aggregate(1, (length, size) => length * size)))
    {
    }

    /// <summary>The value whose elements a data file lists, last index fastest.</summary>
    public static KnownValue FromFile(Declaration declaration, int[] shape, double[] elements)
    {
        KnownValue value = new(declaration.Name, declaration.Type.Unsized, shape);
        Span<double> stored = value.Memory.Span;
        for (int position = 0; position < stored.Length; position++)
            stored[position] = elements[value.PositionInFile(position)];
        return value;
    }

    public int PositionInFile(int position)
    {
        if (Type.Base != BaseType.Matrix)
            return position;
        int rows = Shape[^2], columns = Shape[^1], within = position % (rows * columns);
        return position - within + within % rows * columns + within / rows;
    }

    public Buffer BufferIn(Space space) => Buffer.Over(Name, space, Memory, Operand.KindOf(Type));

    /// <param name="lowerer">The procedure that will use it.</param>
    /// <param name="space"><see cref="Space.Constant"/>, or <see cref="Space.Table"/> while it may still change.</param>
    public Operand In(Lowerer lowerer, Space space) =>
        lowerer.Containers.View(BufferIn(space), lowerer.Builder.Int(0), Type, [.. Shape.Select(lowerer.Builder.Int)]);
}
