namespace Catena.Modeling.Ir;

// Memory: a load of what is already known yields that value, and a load that a loop cannot affect leaves the loop.
internal sealed partial class Builder
{
    private readonly Dictionary<Buffer, Block> owners = [];
    private KnownMemory known = KnownMemory.Nothing;

    /// <summary>Makes the buffer a local of <paramref name="owner"/>, an open block; by default of the current one.</summary>
    public Buffer Declare(Buffer buffer, Block? owner = null)
    {
        owner ??= Current;
        owner.Locals.Add(buffer);
        owners[buffer] = owner;
        if (buffer.IsCell && owner == Current)
            Remember(buffer, Int(0), Number(buffer.Kind, 0), overwrites: true);
        return buffer;
    }

    public Buffer Cell(string name, ValueKind kind) => Declare(Buffer.Cell(name, kind));

    public Node Load(Buffer cell) => Load(cell, Int(0));

    public void Store(Buffer cell, Node value) => Store(cell, Int(0), value);

    public void AddTo(Buffer cell, Node value) => AddTo(cell, Int(0), value);

    /// <summary>A cell yields its own kind, and any other buffer a real.</summary>
    public Node Load(Buffer buffer, Node index)
    {
        bool isInside = buffer.Contains(index);
        if (buffer.Space == Space.Constant && index is Constant at && isInside)
            return Real(buffer.Memory!.Span[at.Integer]);
        ValueKey? key = buffer.IsImmutable ? new(Op.Load, ValueKind.Real, [index], buffer, 0) : null;
        if (key is not null && values.TryGetValue(key, out Node? earlier) && earlier.Parent!.IsOpen)
            return earlier;
        if (known.Find(buffer, index) is { } value)
            return value;

        int depth = Outermost(
            Math.Max(index.Depth, owners.GetValueOrDefault(buffer)?.Depth ?? 0),
            speculate: isInside && mode == BuildMode.Speculative,
            loop => !loop.Writes.MayInclude(buffer) && (isInside || !loop.HasBoundsCheck));
        Node load = Append(new Access(Op.Load, buffer.IsCell ? buffer.Kind : ValueKind.Real, buffer, index), depth);
        if (key is not null)
            values[key] = load;
        else
            Remember(buffer, index, load, overwrites: false);
        return load;
    }

    public void Store(Buffer buffer, Node index, Node value)
    {
        value = Convert(value, buffer.IsCell ? buffer.Kind : ValueKind.Real);
        NoteWrite(buffer);
        Append(new Access(Op.Store, ValueKind.None, buffer, index, value));
        Remember(buffer, index, value, overwrites: true);
    }

    public void AddTo(Buffer buffer, Node index, Node value)
    {
        if (value.Is(0))
            return;
        if (known.Find(buffer, index) is { } before)
        {
            Store(buffer, index, Add(before, value));
            return;
        }

        NoteWrite(buffer);
        Append(new Access(Op.AddTo, ValueKind.None, buffer, index, value));
        known = known.AfterWrite(buffer, index);
    }

    public void Fill(Buffer buffer, Node index, Node value, Node count)
    {
        if (!count.Is(0))
            Clobber(new Access(Op.Fill, ValueKind.None, buffer, index, value, count));
    }

    /// <summary>The index of <paramref name="count"/> fresh elements, which last until the block that declares the buffer ends.</summary>
    public Node Allocate(Buffer buffer, Node count) =>
        Clobber(new Access(Op.Allocate, ValueKind.Int, buffer, count) { Range = new(0, Buffer.MaxSize) });

    public void Kernel(Kernel kernel, bool isReverse, Buffer?[] operands, Fault? fault, Node[] arguments) =>
        Clobber(new KernelCall(kernel, isReverse, operands, fault, arguments));

    public Node Call(Procedure callee, Buffer frame, Node index) => Clobber(new ProcedureCall(callee, frame, index));

    private Node Clobber(Node node)
    {
        foreach (Buffer buffer in node.Writes)
            NoteWrite(buffer);
        known = known.Without(new LoopWrites([.. node.Writes], IsComplete: true));
        return Append(node);
    }

    private void Remember(Buffer buffer, Node index, Node value, bool overwrites)
    {
        if (mode != BuildMode.Literal)
            known = (overwrites ? known.AfterWrite(buffer, index) : known).With(buffer, index, value);
    }

    private void NoteWrite(Buffer buffer)
    {
        Current.Written.Add(buffer);
        int ownerDepth = owners.GetValueOrDefault(buffer)?.Depth ?? 0;
        for (int depth = Current.Depth; depth > ownerDepth && mode != BuildMode.Literal; depth--)
        {
            if (scopes[depth].Loop?.Writes.MayInclude(buffer) == false)
                throw new InvalidOperationException($"A loop changes '{buffer.Name}' without having said so.");
        }
    }
}
