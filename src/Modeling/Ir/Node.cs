namespace Catena.Modeling.Ir;

internal enum ValueKind
{
    None,
    Bool,
    Int,
    Real,
}

internal enum Op
{
    Constant,

    /// <summary>The integer that a procedure is called with.</summary>
    Argument,

    /// <summary>The zero-based iteration of a <see cref="For"/>.</summary>
    Index,

    // Pure operations. None can trap, so they may be shared, moved and dropped.
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
    Not,
    Select,
    ToReal,
    ToInt,

    /// <summary>A call of a <see cref="Primitive"/>. It has no derivative of its own; a <see cref="Chain"/> gives it one.</summary>
    Apply,

    /// <summary>
    /// The value of the first argument, with derivatives given rather than derived: the others are pairs of an input and the
    /// partial derivative with respect to it.
    /// </summary>
    Chain,

    // Memory: see Access.
    Load,
    Store,
    AddTo,
    Fill,
    Allocate,

    // Effects and control, each with a node class of its own.
    Term,
    Check,
    Print,
    Random,
    Kernel,
    Call,
    If,
    For,
    While,
}

/// <summary>
/// One operation of the compiler's intermediate form, and the value it yields. A value is assigned once and is visible in the rest
/// of its block, nested blocks included; anything that changes lives in a <see cref="Buffer"/>.
/// </summary>
internal class Node(Op op, ValueKind kind, params Node[] arguments)
{
    public Op Op { get; } = op;

    public ValueKind Kind { get; } = kind;

    public Node[] Arguments { get; } = arguments;

    /// <summary>The block that defines the node; null for a constant.</summary>
    public Block? Parent { get; set; }

    /// <summary>For an integer, what is known of its value.</summary>
    public IntRange Range { get; init; } = IntRange.Any;

    public bool IsPure => Op is >= Op.Add and <= Op.Chain;

    public int Depth => Parent?.Depth ?? 0;

    public virtual Block[] Blocks => [];

    /// <summary>The buffers that the node itself reads, not counting its blocks.</summary>
    public virtual Buffer[] Reads => [];

    /// <summary>The buffers that the node itself changes, not counting its blocks.</summary>
    public virtual Buffer[] Writes => [];

    public Node this[int argument] => Arguments[argument];

    /// <summary>This node, and then all inside it.</summary>
    public List<Node> WithContents() => [this, .. Blocks.SelectMany(block => block.Descendants())];

    /// <summary>The node of the block that is this one or holds it; null if it is not inside the block.</summary>
    public Node? StatementIn(Block block)
    {
        Node? node = this;
        while (node is not null && node.Parent != block)
            node = node.Parent?.Owner;
        return node;
    }

    public bool Is(double value) => this is Constant constant && constant.Value == value;
}

/// <summary>A number. Integers and booleans are held as the doubles that equal them.</summary>
internal sealed class Constant(ValueKind kind, double value) : Node(Op.Constant, kind)
{
    public double Value { get; } = value;

    public int Integer => (int)Value;
}

/// <summary>A call of a primitive, pure (<see cref="Op.Apply"/>) or drawing from the random stream (<see cref="Op.Random"/>).</summary>
internal sealed class Apply(Primitive function, Node[] arguments)
    : Node(function.IsRandom ? Op.Random : Op.Apply, ValueKind.Real, arguments)
{
    public Primitive Function { get; } = function;
}
