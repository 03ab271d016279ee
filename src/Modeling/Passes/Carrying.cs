using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>
/// Where an iteration loads what the one before stored, passes the value on in a cell too. The recurrence and its adjoint then wait for a
/// register and not for memory.
/// </summary>
internal sealed class Carrying() : Rewriter(BuildMode.Optimising)
{
    /// <summary>More than fit in registers would gain nothing.</summary>
    private const int MaxCarried = 8;

    private readonly Dictionary<Node, Buffer> cells = [];

    public static Block Run(Block root) => new Carrying().Rewrite(root);

    protected override LoopWrites WritesOf(Loop loop) =>
        new([.. loop.Body.Written, .. loop.Body.Nodes.Select(cells.GetValueOrDefault).OfType<Buffer>()], IsComplete: true);

    protected override void Visit(Node node)
    {
        if (node is ForLoop loop)
            Prepare(loop);
        if (node.Op == Op.Load && cells.TryGetValue(node, out Buffer? cell))
            Bind(node, Builder.Load(cell));
        else
            base.Visit(node);
    }

    protected override void VisitBlock(Block block)
    {
        base.VisitBlock(block);
        foreach (Node store in block.Nodes.Where(node => node.Op == Op.Store && cells.ContainsKey(node)))
            Builder.Store(cells[store], Map(store[1]));
    }

    /// <summary>The store of the iteration before, if it is the only one in the loop that can reach the load's place.</summary>
    private static Access? Source(Access load, ForLoop loop, List<Node> writes)
    {
        Affine place = new(load[0]);
        if (place.StrideIn(loop) is not { } stride || stride == 0
            || !writes.TrueForAll(write => write.Op == Op.Store && new Affine(write[0]).DiffersByConstantFrom(place)))
            return null;
        return writes.FindAll(write => (new Affine(write[0]).Offset - place.Offset) % stride == 0) is [Access store]
            && store.Parent == loop.Body && new Affine(store[0]).Offset == place.Offset + stride ? store : null;
    }

    private void Prepare(ForLoop loop)
    {
        Access[] loads = [.. loop.Body.Nodes.OfType<Access>().Where(access => access is { Op: Op.Load, Buffer.Space: Space.Work }
            && loop.Body.Written.Contains(access.Buffer) && access.Buffer.Contains(access[0])
            && !loop.Body.Locals.Contains(access.Buffer))];
        foreach (Access load in loads.Length <= MaxCarried ? loads : [])
        {
            if (Source(load, loop, loop.Body.Descendants().FindAll(node => node.Writes.Contains(load.Buffer))) is not { } store)
                continue;
            cells[load] = cells.GetOrAdd(store, () =>
            {
                Buffer cell = Builder.Cell("carried", ValueKind.Real);
                Builder.Store(
                    cell, Builder.Load(load.Buffer, new Affine(load[0]).Build(Builder, x => x == loop.Index ? Builder.Int(0) : Map(x))));
                return cell;
            });
        }
    }
}
