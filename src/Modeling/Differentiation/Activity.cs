using Catena.Modeling.Ir;

namespace Catena.Modeling.Differentiation;

/// <summary>
/// Finds the values and buffers that need an adjoint: those that both depend on the parameters and reach the log density.
/// </summary>
internal sealed class Activity
{
    private readonly HashSet<object> varied, active;
    private readonly HashSet<Block> blocksWithWork = [];

    /// <param name="root">The procedure's body.</param>
    /// <param name="source">The buffer to differentiate with respect to: the position, or a function's frame. Null for none.</param>
    public Activity(Block root, Buffer? source)
    {
        List<Node> nodes = root.Descendants();
        Dictionary<object, List<object>> forward = [], backward = [];
        List<object> sinks = source is null ? [] : [source];
        foreach (Node node in nodes)
        {
            if (node is Term)
                sinks.Add(node[0]);
            else if (node is ProcedureCall call)
                sinks.Add(call.Frame);
            foreach ((object from, object to) in Flows(node))
            {
                forward.ListOf(from).Add(to);
                backward.ListOf(to).Add(from);
            }
        }

        varied = Reachable(source is null ? [] : [source], forward);
        active = Reachable(sinks, backward);
        active.IntersectWith(varied);
        foreach (Node node in nodes.Where(HasAdjointWork))
        {
            for (Block? block = node.Parent; block is not null && blocksWithWork.Add(block);)
                block = block.Parent;
        }
    }

    /// <summary>Whether the value depends on the parameters, whatever it reaches.</summary>
    public bool Varies(Node value) => varied.Contains(value);

    public bool IsActive(Node value) => active.Contains(value);

    public bool IsActive(Buffer buffer) => active.Contains(buffer);

    /// <summary>Whether the reverse sweep has anything to do for the node or inside it.</summary>
    public bool HasAdjointWork(Node node) =>
        IsActive(node) || (node is Term && IsActive(node[0])) || Array.Exists(node.Writes, IsActive)
            || Array.Exists(node.Blocks, blocksWithWork.Contains);

    private static IEnumerable<Flow> Flows(Node node) => node switch
    {
        Access { Op: Op.Load } load => [new(load.Buffer, load)],
        Access { Op: Op.Store or Op.AddTo } store => [new(store[1], store.Buffer)],
        KernelCall call => call.Reads.Select(input => new Flow(input, call.Writes[0])),
        { Op: Op.Chain } => node.Arguments.Where((_, i) => i % 2 == 1).Select(input => new Flow(input, node)),
        { IsPure: true, Kind: ValueKind.Real, Op: not Op.Apply } => node.Arguments.Select(input => new Flow(input, node)),
        _ => [],
    };

    private static HashSet<object> Reachable(List<object> starts, Dictionary<object, List<object>> edges)
    {
        HashSet<object> seen = [];
        Stack<object> pending = new(starts);
        while (pending.TryPop(out object? item))
        {
            if (seen.Add(item) && edges.TryGetValue(item, out List<object>? next))
                next.ForEach(pending.Push);
        }

        return seen;
    }

    private sealed record Flow(object From, object To);
}
