using Catena.Modeling.Ir;
using Catena.Modeling.Passes;

namespace Catena.Modeling.Differentiation;

/// <summary>
/// Reverse-mode differentiation of one procedure, by source transformation. The result leaves the log density in
/// <see cref="Buffer.Results"/> and adds its gradient to the output.
/// </summary>
internal sealed class Derivation
{
    private readonly Shared shared;
    private readonly Dictionary<KernelCall, Buffer> copies = [];

    private Derivation(Procedure source, Buffer? withRespectTo, Shared shared)
    {
        this.shared = shared;
        Plan = new SweepPlan(source, withRespectTo);
        Tape = new Tape(Plan);
        Forward = new Procedure(source.Name, source.Frame);
        Reverse = new Procedure($"{source.Name} reversed", source.Frame);
    }

    public SweepPlan Plan { get; }

    public Tape Tape { get; }

    /// <summary>The whole result, or for a recursive function its forward sweep, which returns the index of its tape frame.</summary>
    public Procedure Forward { get; }

    /// <summary>A recursive function's reverse sweep, which takes the index of that frame.</summary>
    public Procedure Reverse { get; }

    /// <param name="source">The procedure, with its terms.</param>
    /// <param name="position">The input to differentiate with respect to; null to compute the value alone.</param>
    public static Procedure Run(Procedure source, Buffer? position)
    {
        Derivation derivation = new(source, position, new Shared());
        derivation.Generate(twice: position is not null);
        return derivation.Forward;
    }

    public Derivation Callee(ProcedureCall call)
    {
        bool isActive = Plan.Activity.IsActive(call.Frame);
        Dictionary<Procedure, Derivation> known = isActive ? shared.ActiveCallees : shared.PassiveCallees;
        if (!known.TryGetValue(call.Callee, out Derivation? callee))
        {
            known[call.Callee] = callee = new Derivation(call.Callee, isActive ? call.Callee.Frame : null, shared);
            callee.Generate(twice: isActive);
        }

        return callee;
    }

    public Buffer AdjointOf(Buffer buffer)
    {
        Space space = buffer.Space switch { Space.Heap => Space.HeapAdjoint, Space.Input => Space.Output, _ => buffer.Space };
        return shared.Adjoints.GetOrAdd(buffer, () => new Buffer($"d{buffer.Name}", space, buffer.Size));
    }

    /// <summary>The heap buffer for copies of a kernel's operands.</summary>
    public Buffer CopiesFor(KernelCall call) => copies.GetOrAdd(call, () => new Buffer("copy", Space.Heap));

    /// <summary>The first round finds what the reverse sweep needs from the tape, and the second saves it.</summary>
    private void Generate(bool twice)
    {
        for (int round = twice ? 0 : 1; round < 2; round++)
        {
            Forward.Body = new ForwardSweep(this).Rewrite(Plan.Root);
            if (Plan.IsJoint(Plan.Root))
                continue;
            Sweep sweep = new(new Builder(BuildMode.Literal));
            sweep.Frames[Plan.Root] = sweep.Builder.Argument;
            static Node Unavailable(Node value) => throw new InvalidOperationException("A recursive function has no joint block.");
            new ReverseSweep(this, sweep, Unavailable).Reverse(Plan.Root);
            Reverse.Body = sweep.Builder.Root;
            DeadCode.Remove(Reverse.Body);
        }
    }

    private sealed class Shared
    {
        public Dictionary<Buffer, Buffer> Adjoints { get; } = [];

        public Dictionary<Procedure, Derivation> ActiveCallees { get; } = [];

        public Dictionary<Procedure, Derivation> PassiveCallees { get; } = [];
    }
}
