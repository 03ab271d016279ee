using Catena.Modeling.Ir;
using Catena.Modeling.Passes;

namespace Catena.Modeling.Differentiation;

/// <summary>
/// Generates adjoint code. Every active value has an adjoint cell and every active buffer an adjoint buffer. Reversing a store takes
/// the place's adjoint and zeroes it, so adjoint buffers are all zero again when a gradient is complete.
/// </summary>
/// <param name="derivation">The procedure being differentiated.</param>
/// <param name="sweep">Where generation stands.</param>
/// <param name="forward">The forward sweep's copy of a value in a joint block.</param>
internal sealed class ReverseSweep(Derivation derivation, Sweep sweep, Func<Node, Node> forward)
{
    /// <summary>A value that takes more operations than this to compute again is saved instead.</summary>
    private const int MaxRecomputed = 4;

    private readonly Builder builder = sweep.Builder;
    private readonly SweepPlan plan = derivation.Plan;
    private readonly Tape tape = derivation.Tape;
    private readonly Dictionary<Node, Buffer> adjoints = [];
    private readonly Dictionary<Node, Node> recovered = [];
    private readonly Dictionary<Node, int> costs = [];

    public void Reverse(Block block)
    {
        sweep.Homes[block] = builder.Current;
        for (int i = block.Nodes.Count - 1; i >= 0; i--)
        {
            Node node = block.Nodes[i];
            if (plan.Activity.HasAdjointWork(node) && !Array.Exists(node.Blocks, plan.IsJoint))
                Reverse(node);
        }
    }

    private void Reverse(Node node)
    {
        switch (node)
        {
            case Term:
                Add(node[0], () => builder.Real(1));
                break;
            case Access access:
                ReverseAccess(access);
                break;
            case Branch branch:
                builder.If(Primal(branch[0]), () => Reverse(branch.Then), () => Reverse(branch.Else));
                break;
            case ForLoop loop:
                ReverseFor(loop);
                break;
            case WhileLoop loop:
                ReverseWhile(loop);
                break;
            case KernelCall call:
                ReverseKernel(call);
                break;
            case ProcedureCall call:
                builder.Call(derivation.Callee(call).Reverse, AdjointOf(call.Frame), Primal(call));
                break;
            default:
                ReverseArithmetic(node, builder.Load(AdjointOf(node)));
                break;
        }
    }

    private void ReverseArithmetic(Node node, Node adjoint)
    {
        switch (node.Op)
        {
            case Op.Add:
                Add(node[0], () => adjoint);
                Add(node[1], () => adjoint);
                break;
            case Op.Subtract:
                Add(node[0], () => adjoint);
                Add(node[1], () => builder.Negate(adjoint));
                break;
            case Op.Negate:
                Add(node[0], () => builder.Negate(adjoint));
                break;
            case Op.Multiply when node[0] == node[1]:
                Add(node[0], () => builder.Multiply(builder.Add(adjoint, adjoint), Primal(node[0])));
                break;
            case Op.Multiply:
                Add(node[0], () => builder.Multiply(adjoint, Primal(node[1])));
                Add(node[1], () => builder.Multiply(adjoint, Primal(node[0])));
                break;
            case Op.Divide:
                Node scaled = builder.Multiply(adjoint, builder.Divide(builder.Real(1), Primal(node[1])));
                Add(node[0], () => scaled);
                Add(node[1], () => builder.Negate(builder.Multiply(scaled, Primal(node))));
                break;
            case Op.Select:
                Add(node[1], () => builder.Select(Primal(node[0]), adjoint, builder.Real(0)));
                Add(node[2], () => builder.Select(Primal(node[0]), builder.Real(0), adjoint));
                break;
            case Op.Chain:
                for (int i = 1; i < node.Arguments.Length; i += 2)
                    Add(node[i], () => builder.Multiply(adjoint, Primal(node[i + 1])));
                break;
            default:
                throw new InvalidOperationException($"{node.Op} has no adjoint.");
        }
    }

    private void ReverseAccess(Access access)
    {
        if (access.Op == Op.Allocate)
            return;
        Buffer adjoint = AdjointOf(access.Buffer);
        Node index = Primal(access[0]);
        if (access.Op == Op.Load)
        {
            builder.AddTo(adjoint, index, builder.Load(AdjointOf(access)));
        }
        else if (access.Op == Op.Fill)
        {
            builder.Fill(adjoint, index, builder.Real(0), Primal(access[2]));
        }
        else
        {
            Add(access[1], () => builder.Load(adjoint, index));
            if (access.Op == Op.Store)
                builder.Store(adjoint, index, builder.Real(0));
        }
    }

    private void ReverseFor(ForLoop loop)
    {
        // Independent iterations are reversed first to last, which lets them run in lanes.
        bool ascending = Dependence.AreIndependent(loop);
        Node count = Primal(loop.Count);
        builder.For(count, LoopWrites.Cells(), step =>
        {
            sweep.Iterations[loop] = ascending ? step : builder.Subtract(builder.Subtract(count, builder.Int(1)), step);
            Reverse(loop.Body);
        });
    }

    private void ReverseWhile(WhileLoop loop)
    {
        Buffer frame = builder.Cell("frame", ValueKind.Int);
        builder.Store(frame, tape.RestoreIndex(sweep, loop, Tape.Part.LastFrame, loop.Parent!));
        builder.For(tape.Restore(sweep, loop, Tape.Part.Iterations, loop.Parent!, ValueKind.Int), LoopWrites.Cells(), _ =>
        {
            Node current = sweep.Frames[loop.Body] = builder.Load(frame);
            Reverse(loop.Body);
            if (tape.NeedsFrame(loop.Body))
                builder.Store(frame, tape.PreviousFrame(sweep, loop.Body, current));
        });
    }

    private void ReverseKernel(KernelCall call)
    {
        int count = call.Operands.Length;
        Buffer?[] operands = new Buffer?[2 * count];
        Node[] arguments = [.. call.Arguments.Take(count).Select(Primal), .. call.Arguments.Select(Primal)];
        for (int i = 0; i < count; i++)
        {
            Buffer operand = call.Operands[i]!;
            operands[i] = operand;
            operands[count + i] = plan.Activity.IsActive(operand) ? AdjointOf(operand) : null;
            if (!plan.Survives(operand, call))
            {
                operands[i] = derivation.CopiesFor(call);
                arguments[i] = tape.RestoreIndex(sweep, call, Tape.Part.OperandCopy + i, call.Parent!);
            }
        }

        builder.Kernel(call.Kernel, isReverse: true, operands, null, arguments);
    }

    private void Add(Node value, Func<Node> contribution)
    {
        if (plan.Activity.IsActive(value))
            builder.AddTo(AdjointOf(value), contribution());
    }

    private Buffer AdjointOf(Node value) => sweep.Declared(
        adjoints.GetOrAdd(value, () => Buffer.Cell("adjoint", ValueKind.Real)), value.Parent);

    private Buffer AdjointOf(Buffer buffer) => sweep.Declared(
        derivation.AdjointOf(buffer),
        buffer.IsCell ? plan.OwnerOf(buffer) : buffer.Space == Space.Input ? null : plan.JointAround(plan.Root));

    /// <summary>What a value was in the forward sweep: still at hand, computed again, or read from the tape.</summary>
    private Node Primal(Node value)
    {
        if (value is Constant constant)
            return builder.Number(constant.Kind, constant.Value);
        if (plan.IsJoint(value.Parent!))
            return forward(value);
        if (value.Op == Op.Index)
            return sweep.Iterations[(ForLoop)value.Parent!.Owner!];
        if (recovered.TryGetValue(value, out Node? earlier) && earlier.Parent is { IsOpen: true })
            return earlier;
        return recovered[value] = value switch
        {
            { Op: Op.Chain } => Primal(value[0]),
            _ when !IsIndexArithmetic(value) && Cost(value) > MaxRecomputed =>
                tape.Restore(sweep, value, Tape.Part.Value, value.Parent!, value.Kind),
            Access load => builder.Load(load.Buffer, Primal(load[0])),
            _ => builder.Pure(value.Op, Array.ConvertAll(value.Arguments, Primal)),
        };
    }

    /// <summary>Always computed again, since an index read back from the tape would hide that it is consecutive.</summary>
    private static bool IsIndexArithmetic(Node value) =>
        value is { Kind: ValueKind.Int, Op: Op.Add or Op.Subtract or Op.Multiply or Op.Negate };

    private int Cost(Node value)
    {
        if (value is Constant || value.Op == Op.Index || plan.IsJoint(value.Parent!))
            return 0;
        if (costs.TryGetValue(value, out int known))
            return known;
        return costs[value] = Math.Min(MaxRecomputed + 1, value switch
        {
            { Op: Op.Chain } => Cost(value[0]),
            Access { Op: Op.Load } load when plan.Survives(load.Buffer, load) => IsIndexArithmetic(load[0]) ? 1 : 1 + Cost(load[0]),
            { IsPure: true, Op: not (Op.Apply or Op.Divide or Op.Remainder) } =>
                (value.Kind == ValueKind.Int ? 0 : 1) + value.Arguments.Sum(Cost),
            _ => MaxRecomputed + 1,
        });
    }
}
