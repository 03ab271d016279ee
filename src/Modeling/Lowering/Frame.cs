using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>The variables and the control state of the program's blocks, or of one function while its body is being lowered.</summary>
internal sealed class Frame
{
    /// <summary>Scalars that can be assigned.</summary>
    public Dictionary<string, Buffer> Cells { get; } = [];

    /// <summary>Containers, and scalars that cannot be assigned.</summary>
    public Dictionary<string, Operand> Values { get; } = [];

    /// <summary>The variables that stand for parameters or transformed parameters.</summary>
    public HashSet<string> Parameters { get; } = [];

    /// <summary>The loops around the current statement, innermost on top.</summary>
    public Stack<LoopExits> Loops { get; } = [];

    /// <summary>In a library function, the user's call that led here, which every message points at.</summary>
    public Site? LibraryCall { get; init; }

    public FunctionExit? Exit { get; init; }

    public void Bind(string name, Operand value)
    {
        Cells.Remove(name);
        Values[name] = value;
        for (int i = 0; i < value.Parts.Length; i++)
            Bind(value.Type.NameOfPart(name, i), value.Parts[i]);
    }
}

/// <summary>The intermediate form has no jumps, so <c>break</c> and <c>continue</c> set cells that guard what follows.</summary>
/// <param name="Skip">Set once the rest of this iteration is to be skipped.</param>
/// <param name="Again">Cleared to end the loop; null if nothing in it does that.</param>
internal sealed record LoopExits(Buffer Skip, Buffer? Again);

/// <summary>Where a function's <c>return</c> statements leave their result.</summary>
internal sealed class FunctionExit(Builder builder, Containers containers, StanType type)
{
    private readonly Block entry = builder.Current;
    private readonly Junction? junction = type == StanType.Void ? null : new Junction(builder, containers, type);
    private bool isConditional;
    private Operand? direct;

    public Buffer HasReturned { get; } = builder.Cell("returned", ValueKind.Bool);

    public IEnumerable<Buffer> Cells => [HasReturned, .. junction?.Cells ?? []];

    public Operand Result => direct ?? junction?.Value ?? Operand.Void;

    /// <summary>A function's one unconditional result is passed on as it is, and so may still be fused into its caller's loop.</summary>
    public void Return(Operand? value)
    {
        isConditional |= builder.Current != entry;
        if (value is not null && !isConditional)
            direct = containers.As(value, type);
        else if (value is not null)
            junction!.Set(value);
        builder.Store(HasReturned, builder.Bool(true));
    }
}
