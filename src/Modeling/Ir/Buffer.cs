namespace Catena.Modeling.Ir;

internal enum Space
{
    /// <summary>One scalar, which is zero on entry to the block that declares it. It becomes a local variable.</summary>
    Cell,

    /// <summary>Data, or a table computed from them. Evaluators share it and nothing changes it.</summary>
    Constant,

    /// <summary>Memory that a run-once procedure fills for later use as <see cref="Constant"/>.</summary>
    Table,

    /// <summary>Rows of data that are chosen at run time. They do not change during a run, and nothing is folded from them.</summary>
    Rows,

    /// <summary>A fixed place in the evaluator's workspace.</summary>
    Work,

    /// <summary>Memory whose size is known only at run time. Indices count from the start of the heap.</summary>
    Heap,

    /// <summary>The adjoints of the heap, at the same indices.</summary>
    HeapAdjoint,

    /// <summary>The unconstrained position.</summary>
    Input,

    /// <summary>The gradient or the draw.</summary>
    Output,

    /// <summary>The results that the evaluator reads: see <see cref="Buffer.TargetSlot"/>.</summary>
    Results,
}

/// <summary>
/// A run of doubles; integers are stored as doubles too. Different buffers never overlap, which is all the alias analysis there is.
/// </summary>
internal sealed class Buffer(string name, Space space, int size = 0)
{
    /// <summary>The most elements of one variable, of a workspace and of a heap: 2 GiB each.</summary>
    public const int MaxSize = 1 << 28;

    /// <summary>Where in <see cref="Results"/> the log density is summed.</summary>
    public const int TargetSlot = 0;

    /// <summary>Where in <see cref="Results"/> a called procedure leaves its integer result.</summary>
    public const int ReturnSlot = 1;

    public static Buffer Results { get; } = new("results", Space.Results, 2);

    public string Name { get; } = name;

    public Space Space { get; } = space;

    /// <summary>The number of elements; zero on the heap.</summary>
    public int Size { get; } = size;

    /// <summary>The kind of a cell's value. Elsewhere it is <see cref="ValueKind.Int"/> if all elements are integers.</summary>
    public ValueKind Kind { get; init; } = ValueKind.Real;

    /// <summary>The contents of a constant or table.</summary>
    public PinnedMemory? Memory { get; init; }

    /// <summary>Where among the <see cref="Space.Rows"/> it starts.</summary>
    public int Offset { get; init; }

    /// <summary>For integers among the <see cref="Space.Rows"/>, what holds of every row that can be chosen.</summary>
    public IntRange Range { get; init; } = IntRange.Any;

    /// <summary>Whether it is the cell in which the terms are summed.</summary>
    public bool IsLogDensity { get; init; }

    public bool IsCell => Space == Space.Cell;

    public bool IsImmutable => Space is Space.Constant or Space.Rows or Space.Input;

    /// <summary>Whether its contents matter after the procedure ends.</summary>
    public bool Escapes => Space is Space.Table or Space.Output or Space.Results;

    /// <summary>Whether the index is in range whatever its value, so that using it relies on no check.</summary>
    public bool Contains(Node index) => index.Range.Low >= 0 && index.Range.High < Size;

    public static Buffer Cell(string name, ValueKind kind) => new(name, Space.Cell, 1) { Kind = kind };

    public static Buffer Over(string name, Space space, PinnedMemory memory, ValueKind kind) =>
        new(name, space, memory.Length) { Memory = memory, Kind = kind };
}
