using Catena.Modeling.Ir;

namespace Catena.Modeling.Regrouping;

/// <summary>All that one row of a place computes for the sake of some of its values or effects, down to the known values.</summary>
internal sealed class Slice
{
    private Slice()
    {
    }

    public HashSet<Node> Nodes { get; } = [];

    /// <summary>The known values that it starts from. Rows that agree in them compute the same.</summary>
    public HashSet<Node> Inputs { get; } = [];

    public HashSet<Node> Everything => [.. Nodes, .. Inputs];

    /// <summary>Null if a row depends on another, or does anything but compute.</summary>
    public static Slice? Of(Place place, IEnumerable<Node> roots)
    {
        Slice slice = new();
        Stack<Node> pending = new(roots);
        HashSet<Buffer> read = [];
        while (pending.TryPop(out Node? node))
        {
            if (node is Constant || !place.Holds(node) || Array.Exists(node.Blocks, place.Path.Contains))
                continue;

            // Indices that are worked out from one integer and constants share it as their input.
            if (place.IsKnown(node) && node is not { Op: Op.Add or Op.Multiply, Kind: ValueKind.Int, Arguments: [_, Constant] })
            {
                slice.Inputs.Add(node);
                continue;
            }

            if (!slice.Nodes.Add(node))
                continue;
            if (!(node.IsPure || node is Term or Check or Branch or ForLoop or Access { Op: not Op.Allocate } or { Op: Op.Index }))
                return null;
            Array.ForEach(node.Arguments, pending.Push);
            pending.Push(node.Parent!.Owner!);
            if (node is not Access { Op: Op.Load, Buffer: var buffer } || !place.Path[0].Written.Contains(buffer) || !read.Add(buffer))
                continue;
            foreach (Node write in place.Path[0].Descendants().Where(each => each.Writes.Contains(buffer)))
            {
                if (!StaysInRow(place, write, buffer))
                    return null;
                pending.Push(write);
            }
        }

        return slice;
    }

    /// <summary>What one row costs, leaving out the nodes that are paid for anyway.</summary>
    /// <param name="place">Where the slice is from.</param>
    /// <param name="isRegrouped">Counts every indexed load as a gather, as it is once the rows come from a table.</param>
    /// <param name="paid">Those nodes.</param>
    public double Effort(Place place, bool isRegrouped, IReadOnlySet<Node> paid) => Nodes.Where(node => !paid.Contains(node)).Sum(node =>
        (isRegrouped && node is Access { Buffer.IsCell: false } && node[0] is not Constant ? Passes.Effort.Gather : Passes.Effort.Of(node))
        * Passes.Effort.Runs(node, place.Path.Last(block => block.Contains(node.Parent)))
        / (isRegrouped ? 1 : Reuse(place, node)))
        + Inputs.Count(input => !paid.Contains(input));

    /// <summary>A value from an outer loop is computed once for many rows.</summary>
    private static double Reuse(Place place, Node node) => place.Block.Loops().TakeWhile(loop => !loop.Body.Contains(node.Parent))
        .Aggregate(1.0, (runs, loop) => runs * loop[0].Range.High);

    /// <summary>Whether the buffer is declared inside the last of the place's loops that the write is in.</summary>
    private static bool StaysInRow(Place place, Node write, Buffer buffer) =>
        place.Path.Last(block => block.Owner is Loop && block.Contains(write.Parent)).AllLocals().Contains(buffer);
}
