using Catena.Modeling.Ir;

namespace Catena.Modeling.Differentiation;

/// <summary>
/// Carries values from the forward sweep of split blocks to their reverse sweep. It exists only at compile time: at run time a saved
/// value is a local variable, an element of an array indexed by iteration, or a slot in the heap frame of one iteration or call.
/// The procedure is generated twice; the first time only finds out what the reverse sweep asks for.
/// </summary>
internal sealed class Tape(SweepPlan plan)
{
    /// <summary>A longer array goes on the heap, which is allocated only if the code runs.</summary>
    private const long MaxFixedLength = 1 << 22;

    private readonly Dictionary<Key, Slot> slots = [];
    private readonly Dictionary<Block, List<Slot>> slotsHeldBy = [];
    private readonly Dictionary<Block, Buffer> frameBuffers = [];

    /// <summary>Distinguishes the things saved on account of one node.</summary>
    public enum Part
    {
        Value,
        Iterations,
        LastFrame,

        /// <summary>The heap index of a copy of a kernel's operand; the operand's number is added.</summary>
        OperandCopy,
    }

    public bool IsWanted(object subject, Part part = Part.Value) => slots.ContainsKey(new Key(subject, part));

    /// <summary>Whether each run of the block, a while loop's body or a recursive function's, needs a frame.</summary>
    public bool NeedsFrame(Block holder) => slotsHeldBy.ContainsKey(holder);

    public void Save(Sweep sweep, object subject, Part part, Node value)
    {
        if (slots.TryGetValue(new Key(subject, part), out Slot? slot))
            sweep.Builder.Store(Declared(sweep, slot), IndexOf(sweep, slot, () => sweep.ArrayStarts[slot]), value);
    }

    public Node Restore(Sweep sweep, object subject, Part part, Block definedIn, ValueKind kind)
    {
        Key key = new(subject, part);
        if (!slots.TryGetValue(key, out Slot? slot))
            slots[key] = slot = NewSlot(definedIn, kind);
        Node index = IndexOf(sweep, slot, () => RestoreIndex(sweep, slot, Part.Value, slot.Holder.Parent!));
        return sweep.Builder.Convert(sweep.Builder.Load(Declared(sweep, slot), index), kind);
    }

    /// <summary>Restores an index into the heap.</summary>
    public Node RestoreIndex(Sweep sweep, object subject, Part part, Block definedIn) =>
        Restore(sweep, subject, part, definedIn, ValueKind.Int);

    /// <summary>Ahead of a loop, allocates the heap arrays that its iterations save into.</summary>
    public void AllocateArrays(Sweep sweep, ForLoop loop, Node count)
    {
        foreach (Slot slot in slotsHeldBy.GetValueOrDefault(loop.Body) ?? [])
            Save(sweep, slot, Part.Value, sweep.ArrayStarts[slot] = sweep.Builder.Allocate(Declared(sweep, slot), count));
    }

    /// <summary>Allocates the frame of one run of the block. Its first element links to the previous run's.</summary>
    public Node PushFrame(Sweep sweep, Block holder, Node previous)
    {
        Buffer buffer = sweep.Declared(FrameBuffer(holder), plan.JointAround(holder));
        Node frame = sweep.Frames[holder] =
            sweep.Builder.Allocate(buffer, sweep.Builder.Int(1 + (slotsHeldBy.GetValueOrDefault(holder)?.Count ?? 0)));
        sweep.Builder.Store(buffer, frame, previous);
        return frame;
    }

    public Node PreviousFrame(Sweep sweep, Block holder, Node frame) =>
        sweep.Builder.Convert(sweep.Builder.Load(FrameBuffer(holder), frame), ValueKind.Int);

    private Buffer Declared(Sweep sweep, Slot slot) => sweep.Declared(slot.Buffer, plan.JointAround(slot.Holder));

    private Buffer FrameBuffer(Block holder) =>
        frameBuffers.GetOrAdd(holder, () => new Buffer("frame", Space.Heap));

    private Slot NewSlot(Block definedIn, ValueKind kind)
    {
        Block holder = definedIn;
        while (!plan.IsJoint(holder) && holder.Owner is Branch)
            holder = holder.Parent!;
        if (plan.IsJoint(holder))
            return new Slot(holder, Buffer.Cell("saved", kind), 0);
        ValueKind stored = kind == ValueKind.Int ? kind : ValueKind.Real;
        if (FixedLength(holder) is { } length)
            return new Slot(holder, new Buffer("saved", Space.Work, length) { Kind = stored }, 0);
        List<Slot> held = slotsHeldBy.ListOf(holder);
        Buffer buffer = holder.Owner is ForLoop ? new Buffer("saved", Space.Heap) { Kind = stored } : FrameBuffer(holder);
        held.Add(new Slot(holder, buffer, held.Count + 1));
        return held[^1];
    }

    /// <summary>How many times the block runs in one run of the joint block around it, if that is known and modest.</summary>
    private int? FixedLength(Block holder)
    {
        long length = 1;
        for (Block block = holder; !plan.IsJoint(block); block = block.Parent!)
        {
            if (block.Owner is not Branch
                && (block.Owner is not ForLoop { Count: Constant count } || (length *= count.Integer) > MaxFixedLength))
                return null;
        }

        return (int)length;
    }

    private Node IndexOf(Sweep sweep, Slot slot, Func<Node> arrayStart)
    {
        Builder builder = sweep.Builder;
        if (slot.Buffer.Space == Space.Heap)
        {
            return slot.Holder.Owner is ForLoop loop
                ? builder.Add(arrayStart(), sweep.Iterations[loop])
                : builder.Add(sweep.Frames.GetValueOrDefault(slot.Holder) ?? builder.Int(0), builder.Int(slot.Position));
        }

        Node index = builder.Int(0);
        int stride = 1;
        for (Block block = slot.Holder; !plan.IsJoint(block); block = block.Parent!)
        {
            if (block.Owner is ForLoop { Count: Constant count } loop)
            {
                index = builder.Add(builder.Multiply(sweep.Iterations[loop], builder.Int(stride)), index);
                stride *= count.Integer;
            }
        }

        return index;
    }

    private sealed record Key(object Subject, Part Part);

    /// <summary>Where a saved value lives: one place for each run of <paramref name="holder"/>.</summary>
    internal sealed class Slot(Block holder, Buffer buffer, int position)
    {
        public Block Holder { get; } = holder;

        public Buffer Buffer { get; } = buffer;

        /// <summary>Its place in a frame.</summary>
        public int Position { get; } = position;
    }
}
