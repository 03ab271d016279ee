using Catena.Modeling.Ir;
using Origin = Catena.Modeling.Passes.Origins.Origin;

namespace Catena.Modeling.Passes;

/// <summary>
/// Does away with an array that one statement fills and a later one reads, by computing each element where it is read. The reader's
/// loop then gets value and gradient in one pass, and shows the data rewrites everything that its terms depend on.
/// </summary>
internal sealed class Fusion : Rewriter
{
    /// <summary>Each round reaches one more array in a chain of them.</summary>
    private const int MaxRounds = 8;

    /// <summary>Bounds the search, which compares every load of an array with every store.</summary>
    private const int MaxAccesses = 256;

    /// <summary>What an element costs in memory, for the value and its adjoint: when it is stored, and each time it is loaded.</summary>
    private const int StoreEffort = 8, LoadEffort = 3;

    private readonly Dictionary<Node, Origin> origins = [];

    private Fusion(Block root)
        : base(BuildMode.Optimising) => Choose(root);

    public static Block Run(Block root)
    {
        for (int round = 0; round < MaxRounds && new Fusion(root) is { origins.Count: > 0 } fusion; round++)
            root = fusion.Rewrite(root);
        return root;
    }

    protected override void Visit(Node node)
    {
        if (origins.TryGetValue(node, out Origin? origin))
            Bind(node, Expand(origin, Map));
        else
            base.Visit(node);
    }

    /// <summary>What the producer goes on computing for the sake of its other effects.</summary>
    private static HashSet<Node> StillNeeded(Node producer, Buffer buffer)
    {
        HashSet<Node> needed = [];
        foreach (Node node in producer.Blocks.SelectMany(block => block.Descendants()).Reverse())
        {
            if (needed.Contains(node) || (node.Kind == ValueKind.None && !node.Writes.Contains(buffer)))
                needed.UnionWith(node.Arguments);
        }

        return needed;
    }

    private static bool Pays(Buffer buffer, List<Node> loads, Origins tracer)
    {
        double extra = 0;
        foreach (IGrouping<Access, Access> readers in loads.Cast<Access>().GroupBy(load => tracer.Of(load)!.Pattern.Store))
        {
            Origin first = tracer.Of(readers.First())!;
            HashSet<Node> needed = StillNeeded(first.Producer, buffer);
            long stores = first.Pattern.Count;
            extra -= stores * (StoreEffort + first.Effort - first.Nodes.Where(needed.Contains).Sum(Effort.Of));
            foreach (Access load in readers)
            {
                Origin origin = tracer.Of(load)!;
                double runs = Effort.Runs(load, origin.Producer.Parent!);

                // What ran in lanes must not move into a recurrence, nor a few elements' work into a loop that gathers them often.
                bool isSerial =
                    load.Parent!.Loops().FirstOrDefault() is { } loop && !(loop is ForLoop each && Dependence.AreIndependent(each));
                if (isSerial || (runs > stores && Effort.IsScattered(load)))
                    return false;
                extra += runs * (origin.Effort - LoadEffort);
            }
        }

        return extra <= 0;
    }

    private void Choose(Block root)
    {
        Dictionary<Buffer, List<Node>> readers = [], writers = [];
        foreach (Node node in root.Descendants())
        {
            foreach (Buffer buffer in node.Reads.Where(buffer => buffer.Space == Space.Work))
                readers.ListOf(buffer).Add(node);
            foreach (Buffer buffer in node.Writes.Where(buffer => buffer.Space == Space.Work))
                writers.ListOf(buffer).Add(node);
        }

        ProgramOrder order = new(root);
        HashSet<Buffer> chosen = [], inputs = [];
        foreach ((Buffer buffer, List<Node> loads) in readers)
        {
            List<Node> writes = writers.ListOf(buffer);
            Origins tracer = new(order, writes);
            if (inputs.Contains(buffer) || loads.Count + writes.Count > MaxAccesses || !writes.TrueForAll(write => write is Access)
                || !loads.TrueForAll(node => node is Access load && tracer.Of(load) is not null) || !Pays(buffer, loads, tracer))
                continue;

            // An array that is computed from one that goes in this round, or the reverse, waits for the next.
            Buffer[] sources = [.. loads.SelectMany(load => tracer.Of((Access)load)!.Inputs).Select(input => input.Buffer)];
            if (chosen.Overlaps(sources))
                continue;
            chosen.Add(buffer);
            inputs.UnionWith(sources);
            foreach (Node load in loads)
                origins[load] = tracer.Of((Access)load)!;
        }
    }

    /// <param name="origin">What to compute.</param>
    /// <param name="outer">The copy of a value at the place of the load.</param>
    private Node Expand(Origin origin, Func<Node, Node> outer)
    {
        Dictionary<Node, Node> copies = origin.Iteration.ToDictionary(pair => pair.Key, pair => pair.Value.Build(Builder, outer));
        return Copy(origin.Pattern.Store[1]);

        Node Copy(Node value) => !origin.Defines(value) ? Map(value) : copies.GetOrAdd(value, () =>
            origins.TryGetValue(value, out Origin? inner)
                ? Expand(inner, Copy)
                : Recompute(value, Array.ConvertAll(value.Arguments, Copy)));
    }
}
