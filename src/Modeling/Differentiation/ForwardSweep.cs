using Catena.Modeling.Ir;
using Catena.Modeling.Passes;

namespace Catena.Modeling.Differentiation;

/// <summary>Copies a procedure, summing its terms, saving what the tape wants, and reversing each joint block as it ends.</summary>
internal sealed class ForwardSweep : Rewriter
{
    private readonly Derivation derivation;
    private readonly Sweep sweep;
    private readonly ReverseSweep reverse;
    private readonly Buffer target;
    private Node termSum;

    public ForwardSweep(Derivation derivation)
        : base(BuildMode.Literal)
    {
        this.derivation = derivation;
        sweep = new Sweep(Builder);
        reverse = new ReverseSweep(derivation, sweep, Map);
        target = Builder.Declare(new Buffer("target", Space.Cell, 1) { IsLogDensity = true });
        termSum = Builder.Real(0);
    }

    private SweepPlan Plan => derivation.Plan;

    private Tape Tape => derivation.Tape;

    protected override void VisitBlock(Block block)
    {
        sweep.Homes[block] = Builder.Current;
        if (block.Owner is ForLoop loop)
            sweep.Iterations[loop] = Map(loop.Index);
        else if (block.Parent is null && !Plan.IsJoint(block))
            Tape.PushFrame(sweep, block, Builder.Int(0));

        // Memory has to last until it is reversed.
        foreach (Buffer local in block.Locals)
            sweep.Declared(local, local.IsCell ? block : Plan.JointAround(block));

        Node outerSum = termSum;
        termSum = Builder.Real(0);
        foreach (Node node in block.Nodes)
        {
            Visit(node);
            if (node.Kind != ValueKind.None)
                Tape.Save(sweep, node, Tape.Part.Value, Map(node));
        }

        Builder.AddTo(target, termSum);
        termSum = outerSum;
        if (block.Parent is null)
            Builder.AddTo(Buffer.Results, Builder.Int(Buffer.TargetSlot), Builder.Load(target));
        if (Plan.IsJoint(block))
            reverse.Reverse(block);
        else if (block.Parent is null)
            Builder.Store(Buffer.Results, Builder.Int(Buffer.ReturnSlot), sweep.Frames[block]);
    }

    protected override void Visit(Node node)
    {
        switch (node)
        {
            case Term:
                termSum = Builder.Add(termSum, Map(node[0]));
                break;
            case { Op: Op.Chain }:
                Bind(node, Map(node[0]));
                break;
            case Apply probe when probe.Function == Primitive.Varies:
                Bind(node, Builder.Real(Plan.Activity.Varies(probe[0]) ? 1 : 0));
                break;
            case ProcedureCall call:
                Bind(node, Builder.Call(derivation.Callee(call).Forward, call.Frame, Map(call[0])));
                break;
            case ForLoop loop:
                Tape.AllocateArrays(sweep, loop, Map(loop.Count));
                base.Visit(loop);
                break;
            case WhileLoop loop when Tape.IsWanted(loop, Tape.Part.Iterations):
                VisitRecorded(loop);
                break;
            case KernelCall call:
                base.Visit(call);
                CopyOperands(call);
                break;
            default:
                base.Visit(node);
                break;
        }
    }

    /// <summary>Counts a while loop's iterations and chains their frames.</summary>
    private void VisitRecorded(WhileLoop loop)
    {
        Buffer iterations = Builder.Cell("iterations", ValueKind.Int), frame = Builder.Cell("frame", ValueKind.Int);
        Builder.While(loop.Again, WritesOf(loop), () =>
        {
            Builder.AddTo(iterations, Builder.Int(1));
            if (Tape.NeedsFrame(loop.Body))
                Builder.Store(frame, Tape.PushFrame(sweep, loop.Body, Builder.Load(frame)));
            VisitBlock(loop.Body);
        });
        Tape.Save(sweep, loop, Tape.Part.Iterations, Builder.Load(iterations));
        Tape.Save(sweep, loop, Tape.Part.LastFrame, Builder.Load(frame));
    }

    /// <summary>Keeps a copy of each operand that would be overwritten before the kernel is reversed.</summary>
    private void CopyOperands(KernelCall call)
    {
        for (int i = 0; i < call.Operands.Length; i++)
        {
            if (!Tape.IsWanted(call, Tape.Part.OperandCopy + i))
                continue;
            Buffer original = call.Operands[i]!, copy = sweep.Declared(derivation.CopiesFor(call), Plan.JointAround(call.Parent));
            Node from = Map(call[i]), length = call.Kernel.Lengths(Builder, [.. call.Arguments.Skip(call.Operands.Length).Select(Map)])[i];
            Node to = Builder.Allocate(copy, length);
            Builder.If(Builder.Less(Builder.Int(0), length), () => Builder.For(length, LoopWrites.Cells(), k =>
                Builder.Store(copy, Builder.Add(to, k), Builder.Load(original, Builder.Add(from, k)))));
            Tape.Save(sweep, call, Tape.Part.OperandCopy + i, to);
        }
    }
}
