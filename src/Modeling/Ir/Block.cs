namespace Catena.Modeling.Ir;

/// <summary>Nodes that run in order.</summary>
internal sealed class Block(Block? parent)
{
    public Block? Parent { get; } = parent;

    public int Depth { get; } = parent is null ? 0 : parent.Depth + 1;

    /// <summary>The loop or branch that this block belongs to.</summary>
    public Node? Owner { get; set; }

    public List<Node> Nodes { get; } = [];

    /// <summary>The buffers whose contents mean nothing outside one run of this block.</summary>
    public List<Buffer> Locals { get; } = [];

    /// <summary>The buffers that this block, or one inside it, may change.</summary>
    public HashSet<Buffer> Written { get; } = [];

    /// <summary>Whether the builder is still adding to it, and so whether its values are visible there.</summary>
    public bool IsOpen { get; set; } = true;

    public bool Contains(Block? other)
    {
        while (other is not null && other.Depth > Depth)
            other = other.Parent;
        return other == this;
    }

    /// <summary>The loops that this block is in, innermost first.</summary>
    public IEnumerable<Loop> Loops()
    {
        for (Block? block = this; block is not null; block = block.Parent)
        {
            if (block.Owner is Loop loop)
                yield return loop;
        }
    }

    /// <summary>Every node in program order, a loop or branch before its contents.</summary>
    public List<Node> Descendants()
    {
        List<Node> nodes = [];
        Collect(nodes);
        return nodes;
    }

    /// <summary>The locals of this block and of all inside it.</summary>
    public HashSet<Buffer> AllLocals() => [.. Locals, .. Descendants().SelectMany(node => node.Blocks).SelectMany(block => block.Locals)];

    private void Collect(List<Node> nodes)
    {
        foreach (Node node in Nodes)
        {
            nodes.Add(node);
            foreach (Block block in node.Blocks)
                block.Collect(nodes);
        }
    }
}
