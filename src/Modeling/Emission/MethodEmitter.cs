using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;

namespace Catena.Modeling.Emission;

/// <summary>
/// Emits one IL method: its control flow, checks and calls. Its arguments are those of <see cref="Executable.EntryPoint"/>.
/// </summary>
internal sealed class MethodEmitter
{
    /// <summary>A loop that may run longer than this looks for cancellation even if it has no loop inside.</summary>
    private const int MaxUninterrupted = 1 << 22;

    private readonly Linker linker;
    private readonly MethodLayout layout;
    private readonly ILGenerator il;
    private readonly List<Action> exits = [];

    public MethodEmitter(Linker linker, MethodLayout layout, DynamicMethod method)
    {
        (this.linker, this.layout) = (linker, layout);
        il = method.GetILGenerator();
        Scalars = new ScalarEmitter(linker, layout, il);
    }

    public ScalarEmitter Scalars { get; }

    public void EmitProcedure(Procedure procedure)
    {
        if (procedure.IsReentrant)
        {
            il.Emit(OpCodes.Call, typeof(RuntimeHelpers).GetMethod(nameof(RuntimeHelpers.TryEnsureSufficientExecutionStack))!);
            il.Emit(OpCodes.Brfalse, Exit((int)ExitCode.StackFull));
            Poll();
        }

        EmitReleasing(procedure.Body, () => EmitBlock(procedure.Body));
        Finish();
    }

    /// <summary>A label, out of the way at the end of the method, that runs <paramref name="before"/> and returns the code.</summary>
    public Label Exit(int code, Action? before = null)
    {
        Label label = il.DefineLabel();
        exits.Add(() =>
        {
            il.MarkLabel(label);
            before?.Invoke();
            il.Emit(OpCodes.Ldc_I4, code);
            il.Emit(OpCodes.Ret);
        });
        return label;
    }

    public void Poll()
    {
        Scalars.PushState(MachineState.CancelledAt);
        il.Emit(OpCodes.Volatile);
        il.Emit(OpCodes.Ldind_I4);
        il.Emit(OpCodes.Brtrue, Exit((int)ExitCode.Cancelled));
    }

    public static bool MayRunLong(ForLoop loop) =>
        loop.Count.Range.High > MaxUninterrupted
            || loop.Body.Descendants().Exists(node => node is Loop or KernelCall or Print or { Op: Op.Fill });

    public void EmitFor(ForLoop loop, Action<Block> emitBody)
    {
        LocalBuilder count = il.DeclareLocal(typeof(int));
        Scalars.Push(loop.Count);
        il.Emit(OpCodes.Stloc, count);
        Scalars.Assign(loop.Index, () => il.Emit(OpCodes.Ldc_I4_0));
        Label again = BeginLoop(loop, MayRunLong(loop), emitBody);
        Scalars.Increase(loop.Index, 1);
        Scalars.Push(loop.Index);
        il.Emit(OpCodes.Ldloc, count);
        il.Emit(OpCodes.Blt, again);
    }

    public void EmitBranch(Branch branch, Action<Block> emitArm)
    {
        Label otherwise = il.DefineLabel(), end = il.DefineLabel();
        Scalars.Push(branch[0]);
        il.Emit(OpCodes.Brfalse, otherwise);
        emitArm(branch.Then);
        il.Emit(OpCodes.Br, end);
        il.MarkLabel(otherwise);
        emitArm(branch.Else);
        il.MarkLabel(end);
    }

    public void EmitCheck(Check check)
    {
        Scalars.Push(check[0]);
        il.Emit(OpCodes.Brfalse, Exit(linker.ExitCodeOf(check.Fault), () =>
        {
            Scalars.StoreState(MachineState.FailedLanesAt, () => il.Emit(OpCodes.Ldc_I4_1));
            for (int i = 1; i < check.Arguments.Length; i++)
            {
                Scalars.PushState(FaultValueAt(i));
                Scalars.Push(check[i]);
                il.Emit(OpCodes.Conv_R8);
                il.Emit(OpCodes.Stind_R8);
            }
        }));
    }

    /// <summary>Where the number that is the check's given argument goes.</summary>
    public static int FaultValueAt(int argument) => MachineState.FaultValuesAt + (argument - 1) * MachineState.LaneCount * sizeof(double);

    private void Finish()
    {
        il.Emit(OpCodes.Ldc_I4_0);
        il.Emit(OpCodes.Ret);
        exits.ForEach(exit => exit());
    }

    private void EmitBlock(Block block)
    {
        foreach (Buffer cell in block.Locals.Where(local => local.IsCell))
            Scalars.Assign(cell, () => Scalars.PushNumber(cell.Kind, 0));
        for (int i = 0; i < block.Nodes.Count;)
        {
            if (layout.Pieces.TryGetValue(block.Nodes[i], out List<Node>? piece))
                EmitPiece(piece);
            else
                Emit(block.Nodes[i]);
            i += piece?.Count ?? 1;
        }
    }

    private void EmitPiece(List<Node> piece)
    {
        DynamicMethod method = Linker.NewMethod("piece");
        MethodEmitter emitter = new(linker, layout, method);
        piece.ForEach(emitter.Emit);
        emitter.Finish();
        EmitInvocation(method, () => il.Emit(OpCodes.Ldarg_3));
    }

    private void Emit(Node node)
    {
        switch (node)
        {
            case Branch branch:
                EmitBranch(branch, EmitBlock);
                break;
            case ForLoop loop when layout.Lanes.TryGetValue(loop, out LanePlan? plan):
                new LaneEmitter(linker, layout, this, il, plan).Emit();
                break;
            case ForLoop loop:
                EmitFor(loop, EmitBlock);
                break;
            case WhileLoop loop:
                Label again = BeginLoop(loop, poll: true, EmitBlock);
                Scalars.PushVariable(loop.Again);
                il.Emit(OpCodes.Brtrue, again);
                break;
            case Check check:
                EmitCheck(check);
                break;
            case Access { Op: Op.Allocate }:
                EmitAllocation(node);
                break;
            case KernelCall call:
                EmitKernel(call);
                break;
            case ProcedureCall call:
                EmitInvocation(linker.MethodOf(call.Callee), () => Scalars.Push(call[0]));
                Scalars.Assign(call, () =>
                {
                    Scalars.PushState(MachineState.ResultsAt + Buffer.ReturnSlot * sizeof(double));
                    il.Emit(OpCodes.Ldind_R8);
                    il.Emit(OpCodes.Conv_I4);
                });
                break;
            case Print print:
                EmitPrint(print);
                break;
            default:
                Scalars.Emit(node);
                break;
        }
    }

    /// <summary>Emits a loop's body and returns the label of its start.</summary>
    private Label BeginLoop(Loop loop, bool poll, Action<Block> emitBody)
    {
        Label start = il.DefineLabel();
        EmitReleasing(loop.Body, () =>
        {
            il.MarkLabel(start);
            if (poll)
                Poll();
            emitBody(loop.Body);
        });
        return start;
    }

    /// <summary>Emits a block, and then releases the heap memory that it took unless some of that outlives it.</summary>
    private void EmitReleasing(Block block, Action emit)
    {
        List<Buffer> taken = [.. block.Descendants().Where(node => node.Op is Op.Allocate or Op.Call).SelectMany(node => node.Writes)];
        if (taken.Count == 0 || !block.AllLocals().IsSupersetOf(taken))
        {
            emit();
            return;
        }

        LocalBuilder top = il.DeclareLocal(typeof(int));
        Scalars.LoadState(MachineState.HeapTopAt);
        il.Emit(OpCodes.Stloc, top);
        emit();
        Scalars.StoreState(MachineState.HeapTopAt, () => il.Emit(OpCodes.Ldloc, top));
    }

    private void EmitAllocation(Node allocation)
    {
        LocalBuilder count = il.DeclareLocal(typeof(int));
        Scalars.Push(allocation[0]);
        il.Emit(OpCodes.Stloc, count);
        Scalars.Assign(allocation, () => Scalars.LoadState(MachineState.HeapTopAt));

        // Strictly less, so that there is a heap to point into even when nothing is asked for.
        il.Emit(OpCodes.Ldloc, count);
        Scalars.LoadState(MachineState.HeapCapacityAt);
        Scalars.Push(allocation);
        il.Emit(OpCodes.Sub);
        void NoteRequest() => Scalars.StoreState(MachineState.RequestedAt, () => il.Emit(OpCodes.Ldloc, count));
        il.Emit(OpCodes.Bge_Un, Exit((int)ExitCode.HeapFull, NoteRequest));
        Scalars.StoreState(MachineState.HeapTopAt, () =>
        {
            Scalars.Push(allocation);
            il.Emit(OpCodes.Ldloc, count);
            il.Emit(OpCodes.Add);
        });
    }

    private void EmitKernel(KernelCall call)
    {
        for (int i = 0; i < call.Arguments.Length; i++)
        {
            if (i >= call.Operands.Length)
            {
                Scalars.Push(call[i]);
            }
            else if (call.Operands[i] is { } operand)
            {
                Scalars.PushAddress(operand, call[i]);
            }
            else
            {
                il.Emit(OpCodes.Ldc_I4_0);
                il.Emit(OpCodes.Conv_U);
            }
        }

        if (call is { IsReverse: false, Kernel.Hosted: { } routine })
            il.Emit(OpCodes.Ldc_I4, linker.IndexOf(routine));
        il.Emit(OpCodes.Call, call.Method);
        if (call.Fault is null)
            il.Emit(OpCodes.Pop);
        else
            il.Emit(OpCodes.Brfalse, Exit(linker.ExitCodeOf(call.Fault)));
    }

    /// <summary>Calls another generated method, and returns its exit code unless it finished.</summary>
    private void EmitInvocation(DynamicMethod method, Action pushArgument)
    {
        Label done = il.DefineLabel();
        LocalBuilder code = il.DeclareLocal(typeof(int));
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldarg_2);
        pushArgument();
        il.Emit(OpCodes.Call, method);
        il.Emit(OpCodes.Stloc, code);
        il.Emit(OpCodes.Ldloc, code);
        il.Emit(OpCodes.Brfalse, done);
        il.Emit(OpCodes.Ldloc, code);
        il.Emit(OpCodes.Ret);
        il.MarkLabel(done);
    }

    private void EmitPrint(Print print)
    {
        Call(nameof(PrintBuffer.Text), () => il.Emit(OpCodes.Ldc_I4, linker.IndexOf(print.Text)));
        foreach (Node number in print.Arguments)
            Call(nameof(PrintBuffer.Number), () => Scalars.Push(number));
        if (print.EndsLine)
            Call(nameof(PrintBuffer.EndLine), null);

        void Call(string name, Action? pushArgument)
        {
            Scalars.PushState(MachineState.OwnerAt);
            il.Emit(OpCodes.Ldind_I);
            pushArgument?.Invoke();
            il.Emit(OpCodes.Call, typeof(PrintBuffer).GetMethod(name)!);
        }
    }
}
