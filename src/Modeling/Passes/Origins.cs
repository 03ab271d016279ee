using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>Traces a load to the store whose value it reads, where that value could be computed again in the load's place.</summary>
internal sealed class Origins(ProgramOrder order, List<Node> writers)
{
    private const int MaxOperations = 400;

    private readonly Dictionary<Access, Origin?> found = [];

    public Origin? Of(Access load) => found.GetOrAdd(load, () => Find(load));

    /// <summary>Whether the two can never be at one index.</summary>
    private static bool AreApart(Node write, Access load)
    {
        if (write is not Access { Op: Op.Store } store)
            return false;
        Affine a = new(store[0]), b = new(load[0]);
        long step = a.Multiples.Values.Concat(b.Multiples.Values)
            .Aggregate(0L, (gcd, multiple) => (long)System.Numerics.BigInteger.GreatestCommonDivisor(gcd, multiple));
        (IntRange first, IntRange second) = (store[0].Range, load[0].Range);
        return first.High < second.Low || second.High < first.Low
            || (!first.MayWrap && !second.MayWrap && step > 1 && (a.Offset - b.Offset) % step != 0);
    }

    /// <summary>Looks back through the load's block, and then through each block around it.</summary>
    private Origin? Find(Access load)
    {
        for (Node? reader = load; reader is not null; reader = reader.Parent!.Owner)
        {
            Block block = reader.Parent!;

            // Earlier iterations of a loop around the load have run all its body. A store that replaces what was loaded is harmless.
            bool MayComeFirst(Node write) => write.StatementIn(block) == reader && !AreApart(write, load)
                && !(write[0] == load[0] && order.Precedes(load, write) && StorePattern.Of(write, block) is not null);
            if (reader is Loop && writers.Exists(MayComeFirst))
                return null;
            List<Node> earlier = writers.FindAll(write =>
                write.StatementIn(block) is { } statement && order.Precedes(statement, reader) && !AreApart(write, load));
            if (earlier.Count == 0)
                continue;
            Node producer = earlier[^1].StatementIn(block)!;
            return (earlier.Count == 1 || earlier[^2].StatementIn(block) != producer)
                && StorePattern.Of(earlier[^1], block) is { } pattern && pattern.IterationAt(load[0]) is { } iteration
                    ? Trace(new Origin(pattern, iteration, producer), reader)
                    : null;
        }

        return null;
    }

    /// <summary>Completes the origin, unless its value is not a plain expression of memory that lasts until the reader ends.</summary>
    private Origin? Trace(Origin origin, Node reader)
    {
        Stack<Node> pending = new([origin.Pattern.Store[1]]);
        while (pending.TryPop(out Node? node))
        {
            if (node.Op == Op.Index || !origin.Defines(node) || !origin.Nodes.Add(node))
                continue;
            if (node is Access { Op: Op.Load, Buffer.IsCell: false } load)
            {
                if (load.Buffer != origin.Pattern.Store.Buffer)
                    origin.Inputs.Add(new Input(load.Buffer, origin.Producer));
                else if (Of(load) is { } inner)
                    origin.Include(inner);
                else
                    return null;
            }
            else if (!node.IsPure)
            {
                return null;
            }

            origin.Operations++;
            origin.Effort += Passes.Effort.Of(node);
            Array.ForEach(node.Arguments, pending.Push);
        }

        return origin.Operations <= MaxOperations && !origin.Inputs.Any(input => order.IsWritten(input.Buffer, input.Since, reader))
            ? origin
            : null;
    }

    /// <summary>A buffer that the value was computed from, and the statement that did so.</summary>
    internal sealed record Input(Buffer Buffer, Node Since);

    /// <param name="Pattern">The store.</param>
    /// <param name="Iteration">The index of each of its loops.</param>
    /// <param name="Producer">The outermost of those loops, or the store itself if there are none.</param>
    internal sealed record Origin(StorePattern Pattern, Dictionary<Node, Affine> Iteration, Node Producer)
    {
        /// <summary>The producer's operations that make the value.</summary>
        public HashSet<Node> Nodes { get; } = [];

        public HashSet<Input> Inputs { get; } = [];

        public int Operations { get; set; }

        public int Effort { get; set; }

        public bool Defines(Node value) => Producer is ForLoop loop && loop.Body.Contains(value.Parent);

        public void Include(Origin inner)
        {
            Inputs.UnionWith(inner.Inputs);
            Operations += inner.Operations;
            Effort += inner.Effort;
        }
    }
}
