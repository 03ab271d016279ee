using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>Removes what cannot affect a procedure's results or messages: unused values, and buffers that are only written.</summary>
internal static class DeadCode
{
    public static void Remove(Block root)
    {
        List<Node> nodes = root.Descendants();
        Dictionary<Buffer, List<Node>> writers = [];
        foreach (Node node in nodes)
        {
            foreach (Buffer buffer in node.Writes)
                writers.ListOf(buffer).Add(node);
        }

        HashSet<Buffer> locals = root.AllLocals(), used = [];
        HashSet<Node> live = [];
        Stack<Node> pending =
            new(nodes.Where(node => HasEffect(node) || Array.Exists(node.Writes, buffer => buffer.Escapes || !locals.Contains(buffer))));
        while (pending.TryPop(out Node? node))
        {
            if (node is Constant || !live.Add(node))
                continue;
            foreach (Node argument in node.Arguments)
                pending.Push(argument);
            if (node.Parent!.Owner is { } owner)
                pending.Push(owner);
            used.UnionWith(node.Writes);
            foreach (Buffer buffer in node.Reads)
            {
                used.Add(buffer);
                if (writers.Remove(buffer, out List<Node>? list))
                    list.ForEach(pending.Push);
            }
        }

        Sweep(root, live, used);
    }

    /// <summary>A while loop counts, since it may never end.</summary>
    private static bool HasEffect(Node node) =>
        node is Term or Check or Print or ProcedureCall or WhileLoop or KernelCall { Fault: not null } or { Op: Op.Random };

    private static void Sweep(Block block, HashSet<Node> live, HashSet<Buffer> used)
    {
        block.Nodes.RemoveAll(node => !live.Contains(node));
        block.Locals.RemoveAll(buffer => !used.Contains(buffer));
        block.Written.Clear();
        foreach (Node node in block.Nodes)
        {
            block.Written.UnionWith(node.Writes);
            foreach (Block inner in node.Blocks)
            {
                Sweep(inner, live, used);
                block.Written.UnionWith(inner.Written);
            }
        }
    }
}
