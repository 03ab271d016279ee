using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>A store that runs in every iteration of some nested loops of known length, each time at another index.</summary>
internal sealed class StorePattern
{
    private readonly Affine index;

    /// <summary>By falling stride.</summary>
    private readonly Axis[] axes;

    private StorePattern(Access store, Affine index, Axis[] axes) => (Store, this.index, this.axes) = (store, index, axes);

    public Access Store { get; }

    /// <summary>How many elements it sets.</summary>
    public long Count => axes.Aggregate(1L, (count, axis) => count * axis.Count);

    /// <summary>The pattern of the store within one run of <paramref name="outer"/>; null if it has none.</summary>
    public static StorePattern? Of(Node write, Block outer)
    {
        if (write is not Access { Op: Op.Store } store)
            return null;
        Affine index = new(store[0]);
        List<Axis> axes = [];
        Block top = outer;
        for (Block block = store.Parent!; block != outer; block = block.Parent!)
        {
            if (block.Owner is not ForLoop { Count: Constant count } loop || !index.Multiples.Remove(loop.Index, out long stride))
                return null;
            axes.Add(new Axis(loop.Index, stride, count.Integer));
            top = block;
        }

        long reach = 0;
        foreach (Axis axis in axes.OrderBy(axis => axis.Stride))
        {
            if (axis.Stride <= reach)
                return null;
            reach += axis.Stride * (axis.Count - 1);
        }

        return top != outer && index.Multiples.Keys.Any(value => top.Contains(value.Parent))
            ? null
            : new StorePattern(store, index, [.. axes.OrderByDescending(axis => axis.Stride)]);
    }

    /// <summary>Whether it sets every element of its buffer.</summary>
    public bool CoversBuffer => index.Offset == 0 && index.Multiples.Count == 0 && Count == Store.Buffer.Size
        && axes.Sum(axis => axis.Stride * (axis.Count - 1)) == Count - 1;

    /// <summary>The iteration, by each loop's index, that stores at the given index; null unless it is certain that there is one.</summary>
    public Dictionary<Node, Affine>? IterationAt(Node place)
    {
        Affine rest = new(place);
        rest.Add(index, -1);
        Dictionary<Node, Affine> iteration = [];
        foreach ((Node loopIndex, long stride, int count) in axes)
        {
            Affine coordinate = rest.TakeMultiplesOf(stride);
            if (coordinate.Range is not { Low: >= 0 } range || range.High >= count)
                return null;
            iteration[loopIndex] = coordinate;
        }

        return rest.Offset == 0 && rest.Multiples.Count == 0 ? iteration : null;
    }

    private sealed record Axis(Node Index, long Stride, int Count);
}
