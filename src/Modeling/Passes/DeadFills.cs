using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>Stan fills a new variable with NaN. This drops the fill when the variable's next use overwrites all of it.</summary>
internal static class DeadFills
{
    public static void Remove(Block block)
    {
        Dictionary<Buffer, Node> unread = [];
        HashSet<Node> dead = [];
        foreach (Node node in block.Nodes)
        {
            List<Node> inside = node.WithContents();
            foreach (Buffer buffer in inside.SelectMany(each => each.Reads))
                unread.Remove(buffer);
            foreach (Access access in inside.OfType<Access>())
            {
                if (access.Op == Op.AddTo)
                    unread.Remove(access.Buffer);
                else if (unread.TryGetValue(access.Buffer, out Node? fill) && StorePattern.Of(access, block) is { CoversBuffer: true })
                    dead.Add(fill);
            }

            if (node is Access { Op: Op.Fill, Buffer.Space: Space.Work } filled)
                unread[filled.Buffer] = filled;
            foreach (Block inner in node.Blocks)
                Remove(inner);
        }

        block.Nodes.RemoveAll(dead.Contains);
    }
}
