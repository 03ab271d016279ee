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
    private const int Group = MachineState.LaneCount;

    private readonly Linker linker;
    private readonly MethodLayout layout;
    private readonly MethodEmitter method;
    private readonly ScalarEmitter scalars;
    private readonly ILGenerator il;
    private readonly LanePlan plan;
    private readonly LaneWriter writer;
    private readonly LogProducts logarithms;
    private readonly Dictionary<Node, Lanes> invariants = [];
    private readonly Dictionary<Buffer, LaneVariable> cells = [];
    private LaneValues values;

    /// <summary>The lanes in which the current code runs; null for all. At least one always does.</summary>
    private Lanes? mask;

    public LaneEmitter(Linker linker, MethodLayout layout, MethodEmitter method, ILGenerator il, LanePlan plan)
    {
        (this.linker, this.layout, this.method, this.il, this.plan) = (linker, layout, method, il, plan);
        scalars = method.Scalars;
        writer = new LaneWriter(linker.Vectors!, il, linker.Pool);
        logarithms = new LogProducts(writer, plan, layout, linker.IsDensity);
        values = NewValues(0);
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
                invariants[outer] = values.Of(outer).Kept();
        }

        int step = layout.FormOf(plan).Step;
        if (step > 0)
            EmitGroups(count, step, repeats: true);
        if (step == 0 || Loop.Count is not Constant known || known.Integer % step != 0)
            EmitGroups(count, 1, repeats: step == 0 ? Loop.Count.Range.High > Group : step > Group);
        foreach (Buffer sum in plan.Sums)
        {
            Lanes total = logarithms.AddedTo(sum, cells[sum].Value);
            scalars.Write(sum, Loop.Index, add: true, () => writer.PushSum(total));
        }
    }

    private LaneValues NewValues(int ahead) => new(linker, layout, scalars, writer, plan, ahead, invariants);

    /// <summary>
    /// Runs the body for as long as <paramref name="least"/> iterations remain: one for a masked group, or one or two groups.
    /// </summary>
    private void EmitGroups(LocalBuilder count, int least, bool repeats)
    {
        Label start = il.DefineLabel(), end = il.DefineLabel();
        BranchOnRemaining(OpCodes.Blt, end);
        il.MarkLabel(start);
        if (MethodEmitter.MayRunLong(Loop))
            method.Poll();
        mask = least >= Group ? null : writer.Numbers(0).Less(writer.Broadcast(() =>
        {
            PushRemaining();
            il.Emit(OpCodes.Conv_R8);
        })).Kept();
        values = NewValues(0);
        if (least > Group)
            EmitPair();
        else
            EmitBlock(Loop.Body);
        scalars.Increase(Loop.Index, Math.Max(least, Group));
        if (repeats)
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
            il.Emit(OpCodes.Ldc_I4, least);
            il.Emit(comparison, target);
        }
    }

    /// <summary>
    /// Two groups step by step, so that one computes while the other waits for a result. Their writes come last, one group's after the
    /// other's, which leaves every sum as it would be with one group at a time.
    /// </summary>
    private void EmitPair()
    {
        LaneValues[] pair = [values, NewValues(Group)];
        foreach (Node node in Loop.Body.Nodes.Where(node => node.Writes.Length == 0))
        {
            foreach (LaneValues group in pair.Take(node is Check || plan.IsVarying(node) ? 2 : 1))
            {
                values = group;
                Emit(node);
            }
        }

        foreach (LaneValues group in pair)
        {
            values = group;
            Loop.Body.Nodes.FindAll(node => node.Writes.Length > 0).ForEach(Emit);
        }
    }

    private void EmitBlock(Block block)
    {
        foreach (Buffer cell in block.Locals.Where(local => local.IsCell))
            cells[cell] = writer.Variable(writer.Constant(0));
        block.Nodes.ForEach(Emit);
    }

    private void Emit(Node node)
    {
        switch (node)
        {
            case Branch branch when plan.IsUniform(branch[0]):
                method.EmitBranch(branch, EmitBlock);
                break;
            case Branch branch:
                Lanes condition = values.Of(branch[0]).Kept();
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
            case Access load when plan.IsPerLane(load.Buffer):
                values.Bind(load, cells[load.Buffer].Value.Kept());
                break;
            case var value when logarithms.Takes(value):
                values.Bind(value, writer.Constant(0));
                break;
            case var value when plan.IsVarying(value):
                values.Define(value, mask);
                break;
            default:
                scalars.Emit(node);
                break;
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

        Lanes failed = Masked(~values.Of(check[0]));
        Lanes[] numbers = Array.ConvertAll(check.Arguments, values.Of);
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
            Lanes value = write.Op == Op.Store ? values.Of(write[1]) : values.Sum(cell.Value, write[1], subtract: false);
            cell.Set(mask is null ? value : mask.Select(value, cell.Value));
            logarithms.Multiply(write, values, mask);
        }
        else if (write.Op == Op.Store)
        {
            values.Memory.Store(write.Buffer, write[0], values.Of(write[1]), mask);
        }
        else
        {
            values.Memory.AddTo(write.Buffer, write[0], values.Of(write[1]), mask);
        }
    }

    private Lanes Masked(Lanes truth) => mask is null ? truth : truth & mask;
}
