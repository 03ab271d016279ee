using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>A value that each of several branches sets, possibly with different sizes, and that is read where they meet.</summary>
internal sealed class Junction(Builder builder, Containers containers, StanType type)
{
    private readonly Leaf[] leaves = [.. type.Leaves.Select(leaf => new Leaf(builder, containers, leaf))];

    public IEnumerable<Buffer> Cells => leaves.SelectMany(leaf => leaf.Cells);

    public Operand Value
    {
        get
        {
            int next = 0;
            return Operand.FromLeaves(type, _ => leaves[next++].Value);
        }
    }

    public void Set(Operand value)
    {
        foreach ((Leaf leaf, Operand part) in leaves.Zip((type.IsComposite ? containers.As(value, type) : value).Leaves))
            leaf.Set(part);
    }

    private sealed class Leaf(Builder builder, Containers containers, StanType type)
    {
        private readonly Buffer? heap = type.Rank == 0
            ? null
            : builder.Declare(new Buffer("result", Space.Heap) { Kind = Operand.KindOf(type) });

        /// <summary>A scalar itself, or where on the heap a container starts.</summary>
        private readonly Buffer content = builder.Cell("result", type.Rank == 0 ? Operand.KindOf(type) : ValueKind.Int);

        private readonly Buffer[] sizes = [.. Enumerable.Range(0, type.Rank).Select(_ => builder.Cell("size", ValueKind.Int))];

        public IEnumerable<Buffer> Cells => [content, .. sizes];

        public Operand Value => heap is null
            ? Operand.Scalar(builder.Load(content))
            : containers.View(
                heap, containers.AsSize(builder.Load(content)), type,
                Array.ConvertAll(sizes, size => containers.AsSize(builder.Load(size))));

        public void Set(Operand value)
        {
            if (heap is null)
            {
                builder.Store(content, value.Value);
                return;
            }

            Node start = builder.Allocate(heap, containers.Length(value.Sizes));
            containers.Copy(containers.View(heap, start, type, value.Sizes), value);
            builder.Store(content, start);
            for (int d = 0; d < sizes.Length; d++)
                builder.Store(sizes[d], value.Sizes[d]);
        }
    }
}
