using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>Numbers the nodes of a procedure in order, to answer whether a buffer is written between two points.</summary>
internal sealed class ProgramOrder
{
    private readonly Dictionary<Node, int> starts = [];
    private readonly Dictionary<Block, int> ends = [];
    private readonly Dictionary<Buffer, List<int>> writes = [];

    public ProgramOrder(Block root) => Number(root);

    /// <summary>Whether the buffer is written at or after <paramref name="from"/> and before <paramref name="within"/> ends.</summary>
    public bool IsWritten(Buffer buffer, Node from, Block within) => IsWritten(buffer, starts[from], ends[within]);

    /// <summary>Whether the buffer is written by either node, or between them.</summary>
    public bool IsWritten(Buffer buffer, Node first, Node last) =>
        IsWritten(buffer, starts[first], last.Blocks is [.., Block block] ? ends[block] : starts[last] + 1);

    public bool Precedes(Node first, Node second) => starts[first] < starts[second];

    /// <summary>
    /// Whether what the node leaves in the buffer is still there when <paramref name="within"/> ends, whichever iteration of the
    /// loops between them it ran in.
    /// </summary>
    public bool IsFinal(Buffer buffer, Node node, Block within)
    {
        int from = starts[node] + 1;
        for (Block block = node.Parent!; block != within; block = block.Parent!)
        {
            // A heap buffer has fresh memory in each run of the block that declares it.
            if (buffer.Space == Space.Heap && block.Locals.Contains(buffer))
                break;
            if (block.Owner is Loop loop)
                from = starts[loop];
        }

        return !IsWritten(buffer, from, ends[within]);
    }

    private bool IsWritten(Buffer buffer, int from, int to)
    {
        if (!writes.TryGetValue(buffer, out List<int>? positions))
            return false;
        int found = positions.BinarySearch(from), first = found < 0 ? ~found : found;
        return first < positions.Count && positions[first] < to;
    }

    private void Number(Block block)
    {
        foreach (Node node in block.Nodes)
        {
            int position = starts[node] = starts.Count;
            foreach (Buffer buffer in node.Writes)
                writes.ListOf(buffer).Add(position);
            foreach (Block inner in node.Blocks)
                Number(inner);
        }

        ends[block] = starts.Count;
    }
}
