using System.Reflection.Emit;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;

namespace Catena.Modeling.Emission;

/// <summary>Emits scalar arithmetic and memory access, and keeps one method's variables.</summary>
internal sealed class ScalarEmitter(Linker linker, MethodLayout layout, ILGenerator il)
{
    private readonly Dictionary<object, LocalBuilder> variables = [];

    /// <summary>Emits a value's definition, or a store.</summary>
    public void Emit(Node node)
    {
        if (node is Access { Op: Op.Fill } fill)
        {
            PushAddress(fill.Buffer, fill[0]);
            Push(fill[1]);
            Push(fill[2]);
            il.Emit(OpCodes.Call, Runtime.Method(nameof(Runtime.Fill)));
        }
        else if (node is Access { Op: Op.Store or Op.AddTo } write)
        {
            Write(write.Buffer, write[0], add: write.Op == Op.AddTo, () => Push(write[1]));
        }
        else if (!layout.IsInlined(node))
        {
            Assign(node, () => Compute(node));
        }
    }

    public void Push(Node value)
    {
        if (value is Constant constant)
            PushNumber(constant.Kind, constant.Value);
        else if (layout.IsInlined(value))
            Compute(value);
        else
            PushVariable(value);
    }

    public void PushNumber(ValueKind kind, double value)
    {
        if (kind == ValueKind.Real)
            il.Emit(OpCodes.Ldc_R8, value);
        else
            il.Emit(OpCodes.Ldc_I4, (int)value);
    }

    /// <summary>Pushes a value or cell. One that methods share is read from the workspace, unless this method defined it.</summary>
    public void PushVariable(object variable)
    {
        if (variables.TryGetValue(variable, out LocalBuilder? local))
        {
            il.Emit(OpCodes.Ldloc, local);
            return;
        }

        PushState(linker.PlaceOf(variable));
        il.Emit(IsReal(variable) ? OpCodes.Ldind_R8 : OpCodes.Ldind_I4);
    }

    public void Assign(object variable, Action pushValue)
    {
        bool isShared = layout.IsShared(variable);
        if (!isShared || variable is Node)
        {
            pushValue();
            if (!variables.TryGetValue(variable, out LocalBuilder? local))
                variables[variable] = local = il.DeclareLocal(IsReal(variable) ? typeof(double) : typeof(int));
            il.Emit(OpCodes.Stloc, local);
            pushValue = () => il.Emit(OpCodes.Ldloc, local);
        }

        if (isShared)
        {
            PushState(linker.PlaceOf(variable));
            pushValue();
            il.Emit(IsReal(variable) ? OpCodes.Stind_R8 : OpCodes.Stind_I4);
        }
    }

    public void Increase(Node index, int step) => Assign(index, () =>
    {
        PushVariable(index);
        il.Emit(OpCodes.Ldc_I4, step);
        il.Emit(OpCodes.Add);
    });

    public void Write(Buffer buffer, Node index, bool add, Action pushValue)
    {
        if (buffer.IsCell)
        {
            Assign(buffer, !add ? pushValue : () =>
            {
                PushVariable(buffer);
                pushValue();
                il.Emit(OpCodes.Add);
            });
            return;
        }

        PushAddress(buffer, index);
        WriteThroughAddress(add, pushValue);
    }

    /// <summary>Stores at, or adds to, the address on the stack.</summary>
    public void WriteThroughAddress(bool add, Action pushValue)
    {
        if (add)
        {
            il.Emit(OpCodes.Dup);
            il.Emit(OpCodes.Ldind_R8);
        }

        pushValue();
        if (add)
            il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Stind_R8);
    }

    /// <summary>Pushes the address of an element, <paramref name="offset"/> further on.</summary>
    public void PushAddress(Buffer buffer, Node index, long offset = 0)
    {
        if (index is { Op: Op.Add, Range.MayWrap: false } && index[1] is Constant step && layout.IsInlined(index))
            PushAddress(buffer, () => Push(index[0]), offset + step.Integer);
        else if (index is Constant constant)
            PushAddress(buffer, pushIndex: null, offset + constant.Integer);
        else
            PushAddress(buffer, () => Push(index), offset);
    }

    public void PushAddress(Buffer buffer, Action? pushIndex, long offset)
    {
        long bytes = offset * sizeof(double);
        switch (buffer.Space)
        {
            case Space.Constant or Space.Table:
                il.Emit(OpCodes.Ldc_I8, (long)linker.AddressOf(buffer.Memory!));
                il.Emit(OpCodes.Conv_I);
                break;
            case Space.Heap or Space.HeapAdjoint:
                PushState(buffer.Space == Space.Heap ? MachineState.HeapAt : MachineState.HeapAdjointAt);
                il.Emit(OpCodes.Ldind_I);
                break;
            case Space.Rows:
                PushState(MachineState.RowsAt);
                il.Emit(OpCodes.Ldind_I);
                bytes += (long)buffer.Offset * sizeof(double);
                break;
            case Space.Input or Space.Output:
                il.Emit(buffer.Space == Space.Input ? OpCodes.Ldarg_1 : OpCodes.Ldarg_2);
                break;
            default:
                il.Emit(OpCodes.Ldarg_0);
                bytes += buffer.Space == Space.Results ? MachineState.ResultsAt : linker.PlaceOf(buffer);
                break;
        }

        if (pushIndex is not null)
        {
            pushIndex();
            il.Emit(OpCodes.Conv_I);
            il.Emit(OpCodes.Ldc_I4_3);
            il.Emit(OpCodes.Shl);
            il.Emit(OpCodes.Add);
        }

        AddOffset(bytes);
    }

    /// <summary>Pushes an element of constant integers, <paramref name="offset"/> further on.</summary>
    public void PushInteger(Buffer buffer, Node index, long offset)
    {
        linker.AddressOf(buffer.Memory!);
        Push(index);
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Ldc_I4_2);
        il.Emit(OpCodes.Shl);
        il.Emit(OpCodes.Ldc_I8, (long)buffer.Memory!.IntegersAddress);
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Add);
        AddOffset(offset * sizeof(int));
        il.Emit(OpCodes.Ldind_I4);
    }

    /// <summary>Pushes the address of a part of the machine state.</summary>
    public void PushState(long offset)
    {
        il.Emit(OpCodes.Ldarg_0);
        AddOffset(offset);
    }

    /// <summary>Pushes an integer field of the machine state.</summary>
    public void LoadState(int offset)
    {
        PushState(offset);
        il.Emit(OpCodes.Ldind_I4);
    }

    public void StoreState(int offset, Action pushInteger)
    {
        PushState(offset);
        pushInteger();
        il.Emit(OpCodes.Stind_I4);
    }

    private static bool IsReal(object variable) => (variable is Node node ? node.Kind : ((Buffer)variable).Kind) == ValueKind.Real;

    private void AddOffset(long bytes)
    {
        if (bytes == 0)
            return;
        il.Emit(OpCodes.Ldc_I8, bytes);
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Add);
    }

    private void Compute(Node node)
    {
        if (node is Access { Buffer.IsCell: true } cell)
        {
            PushVariable(cell.Buffer);
            return;
        }

        if (node is Access load)
        {
            PushAddress(load.Buffer, load[0]);
            il.Emit(OpCodes.Ldind_R8);
            return;
        }

        if (node.Op == Op.Random)
            PushState(MachineState.RngAt);
        foreach (Node argument in node.Arguments)
            Push(argument);
        if (node is Apply apply)
            il.Emit(OpCodes.Call, apply.Function.Method);
        else
            EmitOperator(node);
    }

    private void EmitOperator(Node node)
    {
        bool isReal = node.Kind == ValueKind.Real;
        switch (node.Op)
        {
            case Op.Divide or Op.Remainder when !isReal && node[1].Range.Low <= 0:
                il.Emit(OpCodes.Call, typeof(Arithmetic).GetMethod(node.Op.ToString())!);
                break;
            case Op.Min or Op.Max:
                string name = node.Op == Op.Min ? nameof(Math.Min) : nameof(Math.Max);
                il.Emit(OpCodes.Call, typeof(Math).GetMethod(name, [typeof(int), typeof(int)])!);
                break;
            case Op.Select:
                il.Emit(OpCodes.Call, Runtime.Method(isReal ? nameof(Runtime.SelectReal) : nameof(Runtime.SelectInt)));
                break;
            case Op.LessOrEqual or Op.Not:
                if (node.Op == Op.LessOrEqual)
                    il.Emit(node[0].Kind == ValueKind.Real ? OpCodes.Cgt_Un : OpCodes.Cgt);
                il.Emit(OpCodes.Ldc_I4_0);
                il.Emit(OpCodes.Ceq);
                break;
            default:
                il.Emit(node.Op switch
                {
                    Op.Argument => OpCodes.Ldarg_3,
                    Op.Add => OpCodes.Add,
                    Op.Subtract => OpCodes.Sub,
                    Op.Multiply => OpCodes.Mul,
                    Op.Divide => OpCodes.Div,
                    Op.Remainder => OpCodes.Rem,
                    Op.Negate => OpCodes.Neg,
                    Op.Less => OpCodes.Clt,
                    Op.Equal => OpCodes.Ceq,
                    Op.And => OpCodes.And,
                    Op.Or => OpCodes.Or,
                    Op.ToReal => OpCodes.Conv_R8,
                    Op.ToInt => OpCodes.Conv_I4,
                    _ => throw new InvalidOperationException($"{node.Op} should have been removed before emission."),
                });
                break;
        }
    }
}
