using Catena.Modeling.Ir;
using Catena.Modeling.Passes;

namespace Catena.Modeling.Differentiation;

/// <summary>
/// Decides where each block's reverse sweep runs. A <em>joint</em> block is reversed straight after its own forward sweep, with its
/// values still in registers: that suits the procedure as a whole, and any loop or branch whose only active effect is to add to the
/// log density. Every other block is <em>split</em>: it is reversed later, from values saved on the tape.
/// </summary>
internal sealed class SweepPlan
{
    private readonly HashSet<Block> joint = [];
    private readonly Dictionary<Buffer, Block> owners = [];
    private readonly ProgramOrder order;

    public SweepPlan(Procedure procedure, Buffer? source)
    {
        Root = procedure.Body;
        Activity = new Activity(Root, source);
        order = new ProgramOrder(Root);

        // A recursive function returns before its adjoint is known.
        Classify(Root, isJoint: !procedure.IsReentrant || source is null);
    }

    public Block Root { get; }

    public Activity Activity { get; }

    public bool IsJoint(Block block) => joint.Contains(block);

    public Block OwnerOf(Buffer cell) => owners[cell];

    /// <summary>The nearest joint block, at or around the given one; null inside a recursive function.</summary>
    public Block? JointAround(Block? block)
    {
        while (block is not null && !IsJoint(block))
            block = block.Parent;
        return block;
    }

    /// <summary>Whether the reverse sweep will find the buffer as the node left it.</summary>
    public bool Survives(Buffer buffer, Node node) => !buffer.IsCell && order.IsFinal(buffer, node, JointAround(node.Parent) ?? Root);

    private void Classify(Block block, bool isJoint)
    {
        if (isJoint)
            joint.Add(block);
        foreach (Buffer local in block.Locals)
            owners[local] = block;
        foreach (Node node in block.Nodes.Where(node => node.Blocks.Length > 0))
        {
            bool isClosed = isJoint && Array.TrueForAll(node.Blocks, inner => IsClosed(inner, node));
            foreach (Block inner in node.Blocks)
                Classify(inner, isClosed);
        }
    }

    /// <summary>
    /// Reversing a block early adds to the adjoints of what it read. That is sound if it wrote nothing active for others to read, and
    /// nothing overwrites what it read, since reversing that write would take those adjoints for its own.
    /// </summary>
    private bool IsClosed(Block block, Node region)
    {
        HashSet<Buffer> locals = block.AllLocals();
        return block.Written.Concat(block.Descendants().SelectMany(node => node.Reads))
            .All(buffer => !Activity.IsActive(buffer) || locals.Contains(buffer) || !order.IsWritten(buffer, region, region.Parent!));
    }
}
