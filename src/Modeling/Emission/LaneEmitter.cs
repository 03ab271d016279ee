using System.Reflection.Emit;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;

namespace Catena.Modeling.Emission;

/// <summary>
/// Emits a loop that runs eight iterations at a time. A branch that differs between lanes runs both arms under masks, and the last,
/// partial group of iterations is masked too. Whatever is the same in all lanes stays scalar code.
/// </summary>
internal sealed class LaneEmitter
{
    /// <summary>A loop this short is emitted once, masked, which halves its compile time.</summary>
    private const int AlwaysMaskedUpTo = 24;

    private const int Group = MachineState.LaneCount;

    private readonly Linker linker;
    private readonly MethodLayout layout;
    private readonly MethodEmitter method;
    private readonly ScalarEmitter scalars;
    private readonly ILGenerator il;
    private readonly LanePlan plan;
    private readonly LaneWriter writer;
    private readonly LaneMemory memory;
    private readonly Dictionary<Node, Lanes> values = [];
    private readonly Dictionary<Buffer, LaneVariable> cells = [];

    /// <summary>The lanes in which the current code runs; null for all. At least one always does.</summary>
    private Lanes? mask;

    public LaneEmitter(Linker linker, MethodLayout layout, MethodEmitter method, ILGenerator il, LanePlan plan)
    {
        (this.linker, this.layout, this.method, this.il, this.plan) = (linker, layout, method, il, plan);
        scalars = method.Scalars;
        writer = new LaneWriter(linker.Vectors!, il);
        memory = new LaneMemory(writer, scalars, il, plan, LanesOf);
    }

    private ForLoop Loop => plan.Loop;

    public void Emit()
    {
        LocalBuilder count = il.DeclareLocal(typeof(int));
        scalars.Push(Loop.Count);
        il.Emit(OpCodes.Stloc, count);
        scalars.Assign(Loop.Index, () => il.Emit(OpCodes.Ldc_I4_0));
        foreach (Buffer sum in plan.Sums)
            cells[sum] = writer.Variable(writer.Constant(0));
        foreach (Node outer in Loop.Body.Descendants().Where(plan.IsVarying).SelectMany(node => node.Arguments).Distinct())
        {
            if (outer is not Constant && !Loop.Body.Contains(outer.Parent))
                values[outer] = LanesOf(outer).Kept();
        }

        bool isExact = Loop.Count is Constant { Integer: var known } && known % Group == 0;
        if (isExact || Loop.Count.Range.High > AlwaysMaskedUpTo)
            EmitGroups(count, isMasked: false);
        if (!isExact)
            EmitGroups(count, isMasked: true);
        foreach (Buffer sum in plan.Sums)
            scalars.Write(sum, Loop.Index, add: true, () => writer.PushSum(cells[sum].Value));
    }

    /// <summary>Runs groups of iterations for as long as a whole one remains or, masked, any iteration at all.</summary>
    private void EmitGroups(LocalBuilder count, bool isMasked)
    {
        Label start = il.DefineLabel(), end = il.DefineLabel();
        BranchOnRemaining(OpCodes.Blt, end);
        il.MarkLabel(start);
        if (MethodEmitter.MayRunLong(Loop))
            method.Poll();
        mask = !isMasked ? null : writer.Numbers.Less(writer.Broadcast(() =>
        {
            PushRemaining();
            il.Emit(OpCodes.Conv_R8);
        })).Kept();
        EmitBlock(Loop.Body);
        scalars.Increase(Loop.Index, Group);
        if (!isMasked || Loop.Count.Range.High is > Group and <= AlwaysMaskedUpTo)
            BranchOnRemaining(OpCodes.Bge, start);
        il.MarkLabel(end);

        void PushRemaining()
        {
            if (Loop.Count is Constant constant)
                il.Emit(OpCodes.Ldc_I4, constant.Integer);
            else
                il.Emit(OpCodes.Ldloc, count);
            scalars.Push(Loop.Index);
            il.Emit(OpCodes.Sub);
        }

        void BranchOnRemaining(OpCode comparison, Label target)
        {
            PushRemaining();
            il.Emit(OpCodes.Ldc_I4, isMasked ? 1 : Group);
            il.Emit(comparison, target);
        }
    }

    private void EmitBlock(Block block)
    {
        foreach (Buffer cell in block.Locals.Where(local => local.IsCell))
            cells[cell] = writer.Variable(writer.Constant(0));
        foreach (Node node in block.Nodes)
        {
            switch (node)
            {
                case Branch branch when plan.IsUniform(branch[0]):
                    method.EmitBranch(branch, EmitBlock);
                    break;
                case Branch branch:
                    Lanes condition = LanesOf(branch[0]).Kept();
                    EmitArm(branch.Then, condition);
                    EmitArm(branch.Else, ~condition);
                    break;
                case ForLoop inner:
                    method.EmitFor(inner, EmitBlock);
                    break;
                case Check check:
                    EmitCheck(check);
                    break;
                case Access { Op: not Op.Load } write:
                    EmitWrite(write);
                    break;
                case var value when plan.IsVarying(value):
                    values[value] = layout.IsInlined(value) && value.IsPure ? Compute(value) : Compute(value).Kept();
                    break;
                default:
                    scalars.Emit(node);
                    break;
            }
        }
    }

    private void EmitArm(Block arm, Lanes condition)
    {
        if (arm.Nodes.Count == 0)
            return;
        Lanes? outer = mask;
        Label skip = il.DefineLabel();
        mask = Masked(condition).Kept();
        writer.PushBits(mask);
        il.Emit(OpCodes.Brfalse, skip);
        EmitBlock(arm);
        il.MarkLabel(skip);
        mask = outer;
    }

    private void EmitCheck(Check check)
    {
        if (Array.TrueForAll(check.Arguments, plan.IsUniform))
        {
            method.EmitCheck(check);
            return;
        }

        Lanes failed = Masked(~LanesOf(check[0]));
        Lanes[] numbers = Array.ConvertAll(check.Arguments, LanesOf);
        writer.PushBits(failed);
        il.Emit(OpCodes.Brtrue, method.Exit(linker.ExitCodeOf(check.Fault), () =>
        {
            scalars.StoreState(MachineState.FailedLanesAt, () => writer.PushBits(failed));
            for (int i = 1; i < numbers.Length; i++)
                writer.Store(lane => scalars.PushState(MethodEmitter.FaultValueAt(i) + lane * sizeof(double)), numbers[i]);
        }));
    }

    private void EmitWrite(Access write)
    {
        if (write.Buffer.IsCell)
        {
            LaneVariable cell = cells[write.Buffer];
            Lanes value = write.Op == Op.Store ? LanesOf(write[1]) : Sum(cell.Value, write[1], subtract: false);
            cell.Set(mask is null ? value : mask.Select(value, cell.Value));
        }
        else if (write.Op == Op.Store)
        {
            memory.Store(write.Buffer, write[0], LanesOf(write[1]), mask);
        }
        else
        {
            memory.AddTo(write.Buffer, write[0], LanesOf(write[1]), mask);
        }
    }

    private Lanes Masked(Lanes truth) => mask is null ? truth : truth & mask;

    private Lanes LanesOf(Node value)
    {
        if (values.TryGetValue(value, out Lanes? lanes))
            return lanes;
        if (value.Kind == ValueKind.Bool)
            return writer.BroadcastTruth(() => scalars.Push(value));
        Lanes first = writer.Broadcast(() =>
        {
            scalars.Push(value);
            il.Emit(OpCodes.Conv_R8);
        });
        return plan.StrideOf(value) == 0 ? first : first + writer.Numbers * plan.StrideOf(value);
    }

    private Lanes Compute(Node node)
    {
        if (node is Access load)
            return load.Buffer.IsCell ? cells[load.Buffer].Value : memory.Load(load.Buffer, load[0], mask);
        Lanes[] x = Array.ConvertAll(node.Arguments, LanesOf);
        return node.Op switch
        {
            Op.Add when IsFusable(node[0]) && !IsFusable(node[1]) => Sum(x[1], node[0], subtract: false),
            Op.Add or Op.Subtract => Sum(x[0], node[1], subtract: node.Op == Op.Subtract),

            // Adding zero turns −0, which no integer is, into 0.
            Op.Multiply when node.Kind == ValueKind.Int => x[0] * x[1] + 0,
            Op.Negate when node.Kind == ValueKind.Int => -x[0] + 0,
            Op.Multiply => x[0] * x[1],
            Op.Divide => x[0] / x[1],
            Op.Negate => -x[0],
            Op.Min => x[0].Call("MinNative", x[1]),
            Op.Max => x[0].Call("MaxNative", x[1]),
            Op.Less => x[0].Less(x[1]),
            Op.LessOrEqual => x[0].LessOrEqual(x[1]),
            Op.Equal => x[0].EqualTo(x[1]),
            Op.And => x[0] & x[1],
            Op.Or => x[0] | x[1],
            Op.Not => ~x[0],
            Op.Select => x[0].Select(x[1], x[2]),
            Op.ToReal or Op.ToInt => x[0],
            _ => Call(((Apply)node).Function, x),
        };
    }

    private Lanes Call(Primitive function, Lanes[] arguments) =>
        LaneMath.Apply(function, arguments[0].Kept()) ?? memory.CallEach(function, arguments, mask);

    /// <summary>A sum or difference, fused with a product that nothing else uses.</summary>
    private Lanes Sum(Lanes first, Node second, bool subtract)
    {
        if (second.Op == Op.Negate && plan.IsVarying(second) && layout.IsInlined(second))
            return Sum(first, second[0], !subtract);
        if (IsFusable(second))
            return (subtract ? -LanesOf(second[0]) : LanesOf(second[0])).MultiplyAdd(LanesOf(second[1]), first);
        return subtract ? first - LanesOf(second) : first + LanesOf(second);
    }

    private bool IsFusable(Node node) => linker.FusesProducts && node.Op == Op.Multiply && plan.IsVarying(node) && layout.IsInlined(node);
}
