using Catena.Modeling.Ir;

namespace Catena.Modeling.Differentiation;

/// <summary>Where generation stands in the source's blocks: what the forward sweep, the reverse sweep and the tape share.</summary>
internal sealed class Sweep(Builder builder)
{
    private readonly HashSet<Buffer> declared = [];

    public Builder Builder { get; } = builder;

    /// <summary>For each source block being generated, the new block that receives it.</summary>
    public Dictionary<Block, Block> Homes { get; } = [];

    /// <summary>For each source loop being generated, the iteration being run or reversed.</summary>
    public Dictionary<ForLoop, Node> Iterations { get; } = [];

    /// <summary>The heap frame of each while loop's iteration, or function call, being run or reversed.</summary>
    public Dictionary<Block, Node> Frames { get; } = [];

    /// <summary>In the forward sweep, where each of the tape's heap arrays starts.</summary>
    public Dictionary<Tape.Slot, Node> ArrayStarts { get; } = [];

    /// <summary>
    /// The buffer, declared on first use where the source block <paramref name="owner"/> is being generated. Without an owner it
    /// stays undeclared, and so outlives the procedure.
    /// </summary>
    public Buffer Declared(Buffer buffer, Block? owner)
    {
        if (owner is not null && declared.Add(buffer))
            Builder.Declare(buffer, Homes[owner]);
        return buffer;
    }
}
