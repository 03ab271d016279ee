using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>Finds what in a procedure depends only on data, and chooses which of it to compute once and keep.</summary>
internal sealed class DataPlan
{
    /// <summary>A value is kept in a table when computing it costs at least this many cheap operations.</summary>
    private const int WorthKeeping = 3;

    /// <summary>All tables together hold at most this many numbers: 512 MiB.</summary>
    private const long MaxKept = 1 << 26;

    private readonly HashSet<Node> varying = [];
    private readonly HashSet<Buffer> varyingBuffers = [];
    private readonly HashSet<Node> visited = [];
    private readonly Dictionary<Node, int> costs = [];
    private readonly Dictionary<Node, HashSet<Block>> loopsOf = [];
    private readonly Block root;
    private readonly ProgramOrder order;
    private readonly bool onlyFatalChecks, fixesRows;
    private long kept;

    /// <param name="root">The procedure's body.</param>
    /// <param name="onlyFatalChecks">Moves nothing but the checks that would stop a run.</param>
    /// <param name="fixesRows">Counts the rows chosen at run time as data. No table is kept then, since it would grow with them.</param>
    public DataPlan(Block root, bool onlyFatalChecks, bool fixesRows)
    {
        (this.root, this.onlyFatalChecks, this.fixesRows) = (root, onlyFatalChecks, fixesRows);
        order = new ProgramOrder(root);
        List<Node> nodes = root.Descendants();
        FindVarying(nodes);
        foreach (Node node in nodes)
        {
            if (!onlyFatalChecks && !fixesRows && !RunsOnce(node) && (varying.Contains(node) || node is Print or Branch or ForLoop))
                KeepInputsOf(node);
        }
    }

    /// <summary>The values to keep, each with the loops that index its table, innermost first.</summary>
    public Dictionary<Node, Table> Tables { get; } = [];

    /// <summary>Workspace buffers whose final contents are kept.</summary>
    public Dictionary<Buffer, PinnedMemory> Snapshots { get; } = [];

    public bool MovesRejections => !onlyFatalChecks;

    public bool IsFixed(Node node) => !varying.Contains(node);

    /// <summary>Whether the node's effect is had once, ahead, and can be left out of every evaluation.</summary>
    public bool RunsOnce(Node node) => IsFixed(node) && node switch
    {
        Check check => !check.Fault.IsPendingText && (check.Fault.IsFatal || !onlyFatalChecks),
        Term => !onlyFatalChecks,
        _ => false,
    };

    /// <summary>Whether the node may read the buffer's snapshot in place of the buffer.</summary>
    public bool ReadsSnapshot(Node node, Buffer buffer) => Snapshots.ContainsKey(buffer) && order.IsFinal(buffer, node, root);

    private void FindVarying(List<Node> nodes)
    {
        for (int known = -1; known != varying.Count;)
        {
            known = varying.Count;

            // The blocks that have passed a bounds check which the setup cannot make, and which later accesses may rely on.
            HashSet<Block> guarded = [];
            foreach (Node node in nodes)
            {
                bool isGuarded = guarded.Contains(node.Parent!);
                bool varies = node.Op is Op.Random or Op.Call or Op.While or Op.Allocate or Op.Argument
                    || (node.Parent!.Owner is { } owner && varying.Contains(owner))
                    || (isGuarded && MayReachOutside(node))
                    || Array.Exists(node.Arguments, varying.Contains)
                    || Array.Exists(node.Reads, Varies) || Array.Exists(node.Writes, Varies);
                if (isGuarded)
                    guarded.UnionWith(node.Blocks);
                else if (varies && node is Check { Fault.IsFatal: true })
                    guarded.Add(node.Parent!);
                if (!varies || !varying.Add(node))
                    continue;
                varyingBuffers.UnionWith(node.Writes);
                if (node is ForLoop loop)
                    varying.Add(loop.Index);
            }
        }
    }

    private static bool MayReachOutside(Node node) => node is KernelCall || (node is Access access && !access.Buffer.Contains(access[0]));

    private bool Varies(Buffer buffer) => buffer.Space == Space.Rows
        ? !fixesRows
        : buffer.Space is not (Space.Cell or Space.Constant or Space.Work) || varyingBuffers.Contains(buffer);

    private void KeepInputsOf(Node node)
    {
        foreach (Buffer buffer in node.Reads)
        {
            if (buffer.Space == Space.Work && !Varies(buffer) && !Snapshots.ContainsKey(buffer) && order.IsFinal(buffer, node, root)
                && Reserve(buffer.Size))
                Snapshots[buffer] = new PinnedMemory(buffer.Size);
        }

        foreach (Node argument in node.Arguments)
        {
            if (argument is Constant || !IsFixed(argument) || !visited.Add(argument))
                continue;
            if (Cost(argument) < WorthKeeping || !TryTabulate(argument))
                KeepInputsOf(argument);
        }
    }

    /// <summary>What computing the value costs each time its block runs.</summary>
    private int Cost(Node node)
    {
        if (node is Constant || node.Op == Op.Index)
            return 0;
        if (costs.TryGetValue(node, out int known))
            return known;
        ForLoop? loop = EnclosingLoops(node).FirstOrDefault();
        int own = node switch
        {
            Access { Buffer.IsCell: true } or Apply or { Op: Op.Divide or Op.Remainder } => WorthKeeping,
            Access load when load.Buffer.Space == Space.Work && !order.IsFinal(load.Buffer, load, root) => WorthKeeping,
            Access load => loop is null || new Affine(load[0]).StrideIn(loop) is 0 or 1 ? 0 : WorthKeeping,
            { Kind: ValueKind.Int } or { Op: Op.Chain } => 0,
            _ => 1,
        };

        // What is computed outside the loop is already at hand.
        IEnumerable<Node> inputs = node.Arguments.Take(node.Op == Op.Chain ? 1 : int.MaxValue);
        return costs[node] =
            Math.Min(WorthKeeping, own + inputs.Where(input => loop is null || loop.Body.Contains(input.Parent)).Sum(Cost));
    }

    private bool TryTabulate(Node node)
    {
        ForLoop[] loops = [.. EnclosingLoops(node).Where(loop => LoopsOf(node).Contains(loop.Body))];
        long size = 1;
        foreach (ForLoop loop in loops)
        {
            if (loop.Count is not Constant count || (size *= count.Integer) > MaxKept)
                return false;
        }

        if (!Reserve(size))
            return false;
        Tables[node] = new Table(new PinnedMemory((int)size), loops);
        return true;
    }

    private bool Reserve(long size)
    {
        if (kept + size > MaxKept)
            return false;
        kept += size;
        return true;
    }

    private static IEnumerable<ForLoop> EnclosingLoops(Node node) => node.Parent!.Loops().OfType<ForLoop>();

    /// <summary>The bodies of the loops whose iterations the value may differ between.</summary>
    private HashSet<Block> LoopsOf(Node node)
    {
        if (!loopsOf.TryGetValue(node, out HashSet<Block>? loops))
        {
            loopsOf[node] = loops = node.Op == Op.Index ? [node.Parent!]
                : node is Access { Buffer.IsImmutable: false } ? [.. EnclosingLoops(node).Select(loop => loop.Body)]
                : [.. node.Arguments.SelectMany(LoopsOf)];
        }

        return loops;
    }

    internal sealed record Table(PinnedMemory Memory, ForLoop[] Loops);
}
