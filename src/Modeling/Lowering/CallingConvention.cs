using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>
/// Passes values to and from a function that is not inlined. A frame on the heap holds the depth of the call, the running log
/// density, the result and the arguments: a scalar as itself, and a container as the index of a copy followed by its sizes. Since
/// everything passes through memory, adjoints pass back the same way.
/// </summary>
internal sealed class CallingConvention(Lowerer lowerer, FunctionDefinition function)
{
    public const int MaxDepth = 50_000;

    private const int TargetAt = 1, ResultAt = 2;

    private readonly Builder builder = lowerer.Builder;
    private readonly Containers containers = lowerer.Containers;

    public Operand Call(Procedure callee, Operand[] arguments, Site site)
    {
        builder.Check(
            builder.Less(lowerer.CallDepth, builder.Int(MaxDepth)),
            site.Fatal($"calls of '{function.Name}' are nested {MaxDepth} deep; does the recursion never end?"));
        Buffer frame = builder.Declare(new Buffer("call", Space.Heap));
        Node start = builder.Allocate(frame, builder.Int(PositionOf(arguments.Length)));
        builder.Store(frame, start, builder.Add(lowerer.CallDepth, builder.Int(1)));
        for (int i = 0; i < arguments.Length; i++)
            Write(frame, Slot(start, PositionOf(i)), containers.As(arguments[i], function.Parameters[i].Type));
        SendTarget(frame, start);
        builder.Call(callee, frame, start);
        ReceiveTarget(frame, start);
        return function.Result == StanType.Void ? Operand.Void : Read(frame, Slot(start, ResultAt), function.Result);
    }

    public void Define(Buffer frame)
    {
        Node start = builder.Argument;
        lowerer.CallDepth = builder.Convert(builder.Load(frame, start), ValueKind.Int);
        Operand[] arguments = [.. function.Parameters.Select((parameter, i) => Read(frame, Slot(start, PositionOf(i)), parameter.Type))];
        ReceiveTarget(frame, start);
        Operand result = lowerer.Inline(function, arguments, null);
        SendTarget(frame, start);
        if (function.Result != StanType.Void)
            Write(frame, Slot(start, ResultAt), result);
    }

    private void SendTarget(Buffer frame, Node start)
    {
        if (containers.RunningTarget is { } running)
            builder.Store(frame, Slot(start, TargetAt), builder.Load(running));
    }

    private void ReceiveTarget(Buffer frame, Node start)
    {
        if (containers.RunningTarget is { } running)
            builder.Store(running, builder.Load(frame, Slot(start, TargetAt)));
    }

    private int PositionOf(int argument) =>
        ResultAt + Width(function.Result) + function.Parameters.Take(argument).Sum(parameter => Width(parameter.Type));

    private static int Width(StanType type) => type.Leaves.Sum(leaf => 1 + leaf.Rank);

    private Node Slot(Node start, int position) => builder.Add(start, builder.Int(position));

    private void Write(Buffer frame, Node slot, Operand value)
    {
        foreach (Operand leaf in value.Leaves)
        {
            WriteLeaf(frame, slot, leaf);
            slot = Slot(slot, Width(leaf.Type));
        }
    }

    private void WriteLeaf(Buffer frame, Node slot, Operand value)
    {
        Node content = value.Rank == 0 ? value.Value : builder.Allocate(frame, containers.Length(value.Sizes));
        if (value.Rank > 0)
            containers.Copy(containers.View(frame, content, value.Type, value.Sizes), value);
        builder.Store(frame, slot, content);
        for (int d = 0; d < value.Rank; d++)
            builder.Store(frame, Slot(slot, 1 + d), value.Sizes[d]);
    }

    private Operand Read(Buffer frame, Node slot, StanType type)
    {
        int end = 0;
        return Operand.FromLeaves(type, leaf => ReadLeaf(frame, Slot(slot, (end += Width(leaf)) - Width(leaf)), leaf));
    }

    private Operand ReadLeaf(Buffer frame, Node slot, StanType type)
    {
        Node Size(int position) => containers.AsSize(builder.Convert(builder.Load(frame, Slot(slot, position)), ValueKind.Int));
        return containers.View(frame, type.Rank == 0 ? slot : Size(0), type, [.. Enumerable.Range(1, type.Rank).Select(Size)]);
    }
}
