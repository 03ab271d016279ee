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
            List<Node> inside = [node, .. node.Blocks.SelectMany(inner => inner.Descendants())];
            foreach (Buffer buffer in inside.SelectMany(each => each.Reads))
                unread.Remove(buffer);
            foreach (Access access in inside.OfType<Access>())
            {
                if (access.Op == Op.AddTo)
                    unread.Remove(access.Buffer);
                else if (access.Op == Op.Store && unread.TryGetValue(access.Buffer, out Node? fill) && Covers(access, block))
                    dead.Add(fill);
            }

            if (node is Access { Op: Op.Fill, Buffer.Space: Space.Work } filled)
                unread[filled.Buffer] = filled;
            foreach (Block inner in node.Blocks)
                Remove(inner);
        }

        block.Nodes.RemoveAll(dead.Contains);
    }

    /// <summary>Whether the store, as its loops inside <paramref name="outer"/> run, reaches every element of its buffer.</summary>
    private static bool Covers(Access store, Block outer)
    {
        Affine index = new(store[0]);
        List<(long Stride, int Count)> loops = [];
        for (Block block = store.Parent!; block != outer; block = block.Parent!)
        {
            if (block.Owner is not ForLoop { Count: Constant count } loop)
                return false;
            loops.Add((index.Multiples.GetValueOrDefault(loop.Index), count.Integer));
        }

        long covered = 1;
        foreach ((long stride, int count) in loops.OrderBy(loop => loop.Stride))
        {
            if (stride != covered)
                return false;
            covered *= count;
        }

        return index.Offset == 0 && index.Multiples.Count == loops.Count && covered == store.Buffer.Size;
    }
}
