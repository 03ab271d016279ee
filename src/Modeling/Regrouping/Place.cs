using Catena.Modeling.Ir;

namespace Catena.Modeling.Regrouping;

/// <summary>
/// A block in a nest of loops, such that the data alone decide when it runs. Each run of it is a <em>row</em>, and a value that the
/// data alone decide is <em>known</em>: it can be worked out here for any row.
/// </summary>
internal sealed class Place
{
    /// <summary>These bound the time and memory that the rewrites spend on a nest.</summary>
    private const int MaxRows = 1 << 24, MaxPlaces = 64;

    /// <summary>Known values are worked out as trees, so one with more operations than this counts as unknown.</summary>
    private const int MaxOperations = 48;

    private const int LaneCount = Execution.MachineState.LaneCount;

    private readonly Dictionary<Node, Func<int, double>> indices;
    private readonly Dictionary<Node, int> sizes = [];

    private Place(Block[] path, int rows, Dictionary<Node, Func<int, double>> indices) =>
        (Path, Rows, this.indices) = (path, rows, indices);

    /// <summary>From the body of the outermost loop to this block.</summary>
    public Block[] Path { get; }

    public Block Block => Path[^1];

    public int Rows { get; }

    /// <summary>The rows with the idle lanes beside them, which short loops and branches leave.</summary>
    public long Slots { get; private init; }

    /// <summary>For each row, a number that it shares with the rows that run in lanes with it.</summary>
    private Func<int, int> Batch { get; init; } = static row => row / LaneCount;

    /// <summary>
    /// The outermost loops of known length, each with its places. Checks will move to after the loop, so one is passed over if it
    /// prints, or holds what might fail or never end without them.
    /// </summary>
    public static IEnumerable<(ForLoop Nest, List<Place> Places)> Nests(Block block) => block.Nodes.SelectMany(node =>
        node is ForLoop { Count: Constant { Integer: <= MaxRows } } nest
        && !nest.Body.Descendants().Exists(each =>
            each is Print or ProcedureCall or WhileLoop or KernelCall { Kernel.Hosted: not null } or Check { Fault.IsFatal: true })
            ? [(nest, Of(nest).WithInner())]
            : node.Blocks.SelectMany(Nests));

    /// <summary>The body of a loop of known length.</summary>
    public static Place Of(ForLoop nest)
    {
        int count = ((Constant)nest.Count).Integer;
        return new Place([nest.Body], count, new() { [nest.Index] = static row => row }) { Slots = count };
    }

    /// <summary>Whether the node belongs to the nest.</summary>
    public bool Holds(Node node) => Path[0].Contains(node.Parent);

    public bool IsKnown(Node value) => Size(value) <= MaxOperations;

    /// <summary>A known value by row. Where a branch keeps a load from running, its index may be out of range, and it gives zero.</summary>
    public Func<int, double> Column(Node value)
    {
        if (value is Constant { Value: var number })
            return _ => number;
        if (value.Op == Op.Index)
            return indices[value];
        Func<int, double>[] x = Array.ConvertAll(value.Arguments, Column);
        Func<int, double> a = x[0], b = x[^1];
        (Op op, ValueKind kind) = (value.Op, value.Kind);
        return value switch
        {
            Access { Buffer.Memory: { } memory } => row => (int)a(row) is var at && (uint)at < (uint)memory.Length ? memory.Span[at] : 0,
            Apply apply => row => apply.Function.Evaluate([a(row), x[x.Length / 2](row), b(row)]),
            { Op: Op.Chain or Op.ToReal } => a,
            { Op: Op.Select } => row => a(row) != 0 ? x[1](row) : b(row),
            { Op: Op.Add, Kind: ValueKind.Int, Arguments: [_, Constant { Integer: var step }] } => row => unchecked((int)a(row) + step),
            { Arguments.Length: 1 } => row => Arithmetic.Evaluate(op, kind, [a(row)]),
            _ => row => Arithmetic.Evaluate(op, kind, [a(row), b(row)]),
        };
    }

    private int Size(Node value) => value is Constant || indices.ContainsKey(value) ? 0 : sizes.GetOrAdd(value, () =>
        Holds(value) && value is { IsPure: true } or Access { Op: Op.Load, Buffer.Space: Space.Constant }
        && (value as Apply)?.Function != Primitive.Varies
            ? Math.Min(MaxOperations + 1, 1 + value.Arguments.Sum(Size))
            : MaxOperations + 1);

    /// <summary>This place and those inside it, outer ones first, for as long as the limits allow.</summary>
    private List<Place> WithInner()
    {
        List<Place> places = [this];
        long budget = MaxRows;
        for (int i = 0; i < places.Count; i++)
        {
            Place outer = places[i];
            foreach (Block inner in outer.Block.Nodes.Where(node => node is ForLoop or Branch && outer.IsKnown(node[0]))
                .SelectMany(node => node.Blocks))
            {
                if (places.Count == MaxPlaces || !inner.Descendants().Exists(node => node is Term or Check or Apply)
                    || outer.Enter(inner, budget) is not { } place)
                    continue;
                places.Add(place);
                budget -= place.Rows;
            }
        }

        return places;
    }

    private Place? Enter(Block inner, long most)
    {
        Func<int, double> control = Column(inner.Owner![0]);
        ForLoop? loop = inner.Owner as ForLoop;
        List<int> parents = [], steps = [], batches = [];
        int batch = -1;
        for (int row = 0; row < Rows; row++)
        {
            int runs = inner.Owner is Branch branch ? (control(row) != 0 == (inner == branch.Then) ? 1 : 0) : (int)control(row);
            if (runs > most - parents.Count)
                return null;
            for (int step = 0; step < runs; step++)
            {
                bool isNew = loop is null ? parents.Count == 0 || Batch(parents[^1]) != Batch(row) : step % LaneCount == 0;
                batches.Add(batch += isNew ? 1 : 0);
                parents.Add(row);
                steps.Add(step);
            }
        }

        Dictionary<Node, Func<int, double>> inside = [];
        foreach ((Node index, Func<int, double> outer) in indices)
            inside[index] = row => outer(parents[row]);
        if (loop is not null)
            inside[loop.Index] = row => steps[row];
        return new Place([.. Path, inner], parents.Count, inside) { Slots = (batch + 1L) * LaneCount, Batch = row => batches[row] };
    }
}
