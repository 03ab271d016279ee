using System.Reflection;

namespace Catena.Modeling.Ir;

/// <summary>
/// A use of memory: <c>Load(index)</c>, <c>Store(index, value)</c>, <c>AddTo(index, value)</c>, <c>Fill(index, value, count)</c>,
/// or <c>Allocate(count)</c>, which yields the index of fresh heap memory. A cell's index is zero.
/// </summary>
internal sealed class Access(Op op, ValueKind kind, Buffer buffer, params Node[] arguments) : Node(op, kind, arguments)
{
    public Buffer Buffer { get; } = buffer;

    public override Buffer[] Reads => Op == Op.Load ? [Buffer] : [];

    public override Buffer[] Writes => Op == Op.Load ? [] : [Buffer];
}

/// <summary>The parts of a log density.</summary>
[Flags]
internal enum TermKinds
{
    None = 0,
    Jacobian = 1,
    Prior = 2,
    Likelihood = 4,
    All = Jacobian | Prior | Likelihood,
}

/// <summary>Adds its argument to the log density.</summary>
internal sealed class Term(Node value, TermKinds part) : Node(Op.Term, ValueKind.None, value)
{
    public TermKinds Part { get; } = part;
}

/// <summary>Stops the procedure unless its first argument holds. The other arguments are the numbers in the message.</summary>
internal sealed class Check(Fault fault, Node[] arguments) : Node(Op.Check, ValueKind.None, arguments)
{
    public const int MaxValues = 6;

    public Fault Fault { get; } = fault;
}

/// <summary>Appends text, and then its argument if it has one, to the pending message; <see cref="EndsLine"/> prints that.</summary>
internal sealed class Print(string text, bool endsLine, Node[] arguments) : Node(Op.Print, ValueKind.None, arguments)
{
    public string Text { get; } = text;

    public bool EndsLine { get; } = endsLine;
}

/// <summary>
/// A call of a matrix routine. The arguments are an index into each of <see cref="Operands"/>, then sizes. A null operand is passed
/// as a null pointer.
/// </summary>
internal sealed class KernelCall(Kernel kernel, bool isReverse, Buffer?[] operands, Fault? fault, Node[] arguments)
    : Node(Op.Kernel, ValueKind.None, arguments)
{
    public Kernel Kernel { get; } = kernel;

    public bool IsReverse { get; } = isReverse;

    /// <summary>The inputs, then the output; in reverse, their adjoints follow.</summary>
    public Buffer?[] Operands { get; } = operands;

    /// <summary>What it means when the routine returns false.</summary>
    public Fault? Fault { get; } = fault;

    public MethodInfo Method => IsReverse ? Kernel.Reverse : Kernel.Forward;

    public override Buffer[] Reads => [.. (IsReverse ? Operands : Operands[..^1]).OfType<Buffer>()];

    public override Buffer[] Writes => [.. Operands[(IsReverse ? Operands.Length / 2 : Operands.Length - 1)..].OfType<Buffer>()];
}

/// <summary>
/// A call of a recursive function. Arguments and result pass through <see cref="Frame"/>, and the node's argument is its index.
/// The node's value is what the callee left in <see cref="Buffer.ReturnSlot"/>.
/// </summary>
internal sealed class ProcedureCall(Procedure callee, Buffer frame, Node argument) : Node(Op.Call, ValueKind.Int, argument)
{
    public Procedure Callee { get; } = callee;

    public Buffer Frame { get; } = frame;

    public override Buffer[] Reads => [Frame];

    public override Buffer[] Writes => [Frame];
}

internal sealed class Branch(Node condition, Block then, Block otherwise) : Node(Op.If, ValueKind.None, condition)
{
    public Block Then { get; } = then;

    public Block Else { get; } = otherwise;

    public override Block[] Blocks => [Then, Else];
}

/// <summary>A loop that runs at least once, so that what is lifted out of it would have run anyway.</summary>
internal abstract class Loop(Op op, Block body, params Node[] arguments) : Node(op, ValueKind.None, arguments)
{
    public Block Body { get; } = body;

    public override Block[] Blocks => [Body];
}

internal sealed class ForLoop(Node count, Node index, Block body) : Loop(Op.For, body, count)
{
    public Node Count => this[0];

    public Node Index { get; } = index;
}

/// <summary>Runs its body, and again for as long as the cell <see cref="Again"/> is true after it.</summary>
internal sealed class WhileLoop(Buffer again, Block body) : Loop(Op.While, body)
{
    public Buffer Again { get; } = again;

    public override Buffer[] Reads => [Again];
}
