using System.Reflection.Emit;
using Catena.Modeling.Execution;

namespace Catena.Modeling.Emission;

/// <summary>
/// Emits operations on eight logical lanes as operations on vectors of the processor's width, with the same bits at any width.
/// </summary>
internal sealed class LaneWriter(VectorApi api, ILGenerator il, ConstantPool constants)
{
    public VectorApi Api { get; } = api;

    public ILGenerator Il => il;

    /// <summary>Eight consecutive numbers.</summary>
    public Lanes Numbers(int first) => FromScalars(lane => il.Emit(OpCodes.Ldc_R8, (double)first + lane));

    /// <summary>AVX-512 instructions spread a single number in memory over the lanes; others need a whole vector there.</summary>
    public Lanes Constant(double value)
    {
        return BitConverter.DoubleToInt64Bits(value) == 0 ? Broadcast(() => il.Emit(OpCodes.Ldc_R8, value))
            : !Api.IsAvx512 ? Load(_ => PushAddress(Api.Width))
            : Broadcast(() =>
            {
                PushAddress(1);
                il.Emit(OpCodes.Ldind_R8);
            });

        void PushAddress(int copies)
        {
            il.Emit(OpCodes.Ldc_I8, (long)constants.Add(value, copies));
            il.Emit(OpCodes.Conv_I);
        }
    }

    public Lanes Bits(long bits) => Constant(BitConverter.Int64BitsToDouble(bits));

    public Lanes Broadcast(Action pushDouble) => new(this, _ =>
    {
        pushDouble();
        Emit("Create", typeof(double));
    });

    /// <summary>The first lane's value in all.</summary>
    public Lanes FirstOf(Lanes value) => Broadcast(() =>
    {
        value.Push(0);
        Emit("ToScalar", Api.Doubles);
    });

    /// <summary>The truth value in every lane, from an integer that is 0 or 1.</summary>
    public Lanes BroadcastTruth(Action pushInteger) => new(this, _ =>
    {
        pushInteger();
        il.Emit(OpCodes.Conv_I8);
        il.Emit(OpCodes.Neg);
        Emit("Create", typeof(long));
        Emit("AsDouble", Api.Longs);
    });

    public Lanes FromScalars(Action<int> pushLane) => new(this, part =>
    {
        for (int i = 0; i < Api.Width; i++)
            pushLane(part * Api.Width + i);
        Emit("Create", [.. Enumerable.Repeat(typeof(double), Api.Width)]);
    });

    public Lanes Call(string name, Lanes[] operands) => new(this, part =>
    {
        foreach (Lanes operand in operands)
            operand.Push(part);
        Emit(name, Array.ConvertAll(operands, _ => Api.Doubles));
    });

    /// <summary>See <see cref="VectorApi.Instruction"/>.</summary>
    public Lanes Native(string name, Lanes[] operands, byte? control = null) => new(this, part =>
    {
        List<Type> parameters = [.. operands.Select(_ => Api.Doubles)];
        foreach (Lanes operand in operands)
            operand.Push(part);
        if (control is { } bits)
        {
            il.Emit(OpCodes.Ldc_I4, (int)bits);
            parameters.Add(typeof(byte));
        }

        il.Emit(OpCodes.Call, Api.Instruction(name, [.. parameters]));
    });

    /// <summary>The runtime's own choice takes three instructions with AVX, unless it sees the comparison.</summary>
    public Lanes Select(Lanes truth, Lanes whenTrue, Lanes whenFalse) => Api.HasMaskedMemory && !Api.IsAvx512
        ? Native("BlendVariable", [whenFalse, whenTrue, truth])
        : Call("ConditionalSelect", [truth, whenTrue, whenFalse]);

    /// <summary>NaN stays NaN: x86's least and greatest give their second operand then. The value is used more than once.</summary>
    public Lanes Clamp(Lanes x, double low, double high) => Api.HasMaskedMemory
        ? Native("Min", [Constant(high), Native("Max", [Constant(low), x])])
        : x.Less(Constant(low)).Select(Constant(low), Constant(high).Less(x).Select(Constant(high), x));

    /// <summary>Emits a branch on whether the truth value holds in all eight lanes.</summary>
    public void IfAll(Lanes truth, Action then, Action otherwise)
    {
        Label other = il.DefineLabel(), end = il.DefineLabel();
        PushBits(truth);
        il.Emit(OpCodes.Ldc_I4, (1 << MachineState.LaneCount) - 1);
        il.Emit(OpCodes.Bne_Un, other);
        then();
        il.Emit(OpCodes.Br, end);
        il.MarkLabel(other);
        otherwise();
        il.MarkLabel(end);
    }

    /// <summary>Shifts each lane's bits: left, or right if the count is negative.</summary>
    public Lanes Shift(Lanes value, int count) => OnIntegers(value, () =>
    {
        il.Emit(OpCodes.Ldc_I4, Math.Abs(count));
        Emit(count > 0 ? "ShiftLeft" : "ShiftRightLogical", Api.Longs, typeof(int));
    });

    /// <summary>Adds to each lane's bits as an integer.</summary>
    public Lanes AddToBits(Lanes value, long addend) => OnIntegers(value, () =>
    {
        Bits(addend).Push(0);
        Emit("AsInt64", Api.Doubles);
        Emit("op_Addition", Api.Longs, Api.Longs);
    });

    public LaneVariable Variable(Lanes initial)
    {
        LaneVariable variable = new(this, il, [.. Enumerable.Range(0, Api.Parts).Select(_ => il.DeclareLocal(Api.Doubles))]);
        variable.Set(initial);
        return variable;
    }

    /// <summary>Consecutive doubles. <paramref name="pushAddress"/> is given the number of the lane to point at.</summary>
    public Lanes Load(Action<int> pushAddress, Lanes? mask = null) => new(this, part =>
    {
        pushAddress(part * Api.Width);
        if (mask is null)
        {
            il.Emit(OpCodes.Unaligned, (byte)1);
            il.Emit(OpCodes.Ldobj, Api.Doubles);
            return;
        }

        mask.Push(part);
        if (Api.MaskLoad.GetParameters().Length == 3)
            Constant(0).Push(part);
        il.Emit(OpCodes.Call, Api.MaskLoad);
    });

    public void Store(Action<int> pushAddress, Lanes value, Lanes? mask = null)
    {
        for (int part = 0; part < Api.Parts; part++)
        {
            pushAddress(part * Api.Width);
            mask?.Push(part);
            value.Push(part);
            if (mask is not null)
            {
                il.Emit(OpCodes.Call, Api.MaskStore);
                continue;
            }

            il.Emit(OpCodes.Unaligned, (byte)1);
            il.Emit(OpCodes.Stobj, Api.Doubles);
        }
    }

    /// <summary>Pushes an integer with a bit for each lane that is true.</summary>
    public void PushBits(Lanes truth)
    {
        for (int part = 0; part < Api.Parts; part++)
        {
            truth.Push(part);
            Emit("ExtractMostSignificantBits", Api.Doubles);
            il.Emit(OpCodes.Conv_I4);

            // .NET 10 negates a narrow vector's mask in all eight bits of an AVX-512 mask register, and leaves the spare ones set.
            il.Emit(OpCodes.Ldc_I4, (1 << Api.Width) - 1);
            il.Emit(OpCodes.And);
            if (part == 0)
                continue;
            il.Emit(OpCodes.Ldc_I4, part * Api.Width);
            il.Emit(OpCodes.Shl);
            il.Emit(OpCodes.Or);
        }
    }

    /// <summary>Pushes ((0 + 4) + (2 + 6)) + ((1 + 5) + (3 + 7)), which is what folding in halves gives at every width.</summary>
    public void PushSum(Lanes value)
    {
        PushFolded(0, 1);
        for (VectorApi level = Api; ; level = VectorApi.Of(level.Width * 32))
        {
            LocalBuilder whole = il.DeclareLocal(level.Doubles);
            il.Emit(OpCodes.Stloc, whole);
            for (int half = 0; half < 2; half++)
            {
                il.Emit(OpCodes.Ldloc, whole);
                if (level.Width == 2)
                    il.Emit(OpCodes.Ldc_I4, half);
                il.Emit(OpCodes.Call, level.Width == 2
                    ? level.Method("GetElement", level.Doubles, typeof(int))
                    : level.Method(half == 0 ? "GetLower" : "GetUpper", level.Doubles));
            }

            if (level.Width == 2)
                break;
            Type halves = VectorApi.Of(level.Width * 32).Doubles;
            il.Emit(OpCodes.Call, VectorApi.Of(level.Width * 32).Method("op_Addition", halves, halves));
        }

        il.Emit(OpCodes.Add);

        void PushFolded(int first, int step)
        {
            if (step == Api.Parts)
            {
                value.Push(first);
                return;
            }

            PushFolded(first, 2 * step);
            PushFolded(first + step, 2 * step);
            Emit("op_Addition", Api.Doubles, Api.Doubles);
        }
    }

    /// <summary>Pushes the address of a lane of one of the scratch vectors, which are in the machine state.</summary>
    public void PushScratch(int vector, int lane)
    {
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldc_I4, MachineState.ScratchAt + (vector * MachineState.LaneCount + lane) * sizeof(double));
        il.Emit(OpCodes.Add);
    }

    private Lanes OnIntegers(Lanes value, Action emitOperation) => new(this, part =>
    {
        value.Push(part);
        Emit("AsInt64", Api.Doubles);
        emitOperation();
        Emit("AsDouble", Api.Longs);
    });

    private void Emit(string name, params Type[] parameters) => il.Emit(OpCodes.Call, Api.Method(name, parameters));
}

/// <summary>Eight lanes in local variables.</summary>
internal sealed class LaneVariable(LaneWriter writer, ILGenerator il, LocalBuilder[] parts)
{
    public Lanes Value { get; } = new(writer, part => il.Emit(OpCodes.Ldloc, parts[part]));

    public void Set(Lanes value)
    {
        for (int part = 0; part < parts.Length; part++)
        {
            value.Push(part);
            il.Emit(OpCodes.Stloc, parts[part]);
        }
    }
}
