using System.Reflection.Emit;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;

namespace Catena.Modeling.Emission;

/// <summary>Emits a loop's loads and stores in lanes. A mask, where there is one, says which lanes may touch memory.</summary>
/// <param name="writer">Where vector code goes.</param>
/// <param name="scalars">The method's scalar code.</param>
/// <param name="il">The method's IL.</param>
/// <param name="plan">The loop.</param>
/// <param name="lanesOf">A value of the loop, in lanes.</param>
internal sealed class LaneMemory(LaneWriter writer, ScalarEmitter scalars, ILGenerator il, LanePlan plan, Func<Node, Lanes> lanesOf)
{
    // The scratch vectors.
    private const int Indices = 0, Values = 1;

    /// <summary>The result may read scratch memory, so keep it before emitting anything else.</summary>
    public Lanes Load(Buffer buffer, Node index, Lanes? mask)
    {
        if (plan.StrideOf(index) != 1)
        {
            Action<int> pushAddress = Addresses(buffer, index, mask);
            return writer.FromScalars(lane =>
            {
                pushAddress(lane);
                il.Emit(OpCodes.Ldind_R8);
            });
        }

        if (mask is null || writer.Api.HasMaskedMemory)
            return writer.Load(lane => scalars.PushAddress(buffer, index, lane), mask);
        scalars.PushAddress(buffer, index);
        writer.PushBits(mask);
        PushScratch(Values, 0);
        il.Emit(OpCodes.Call, Runtime.Method(nameof(Runtime.LoadLanes)));
        return writer.Load(lane => PushScratch(Values, lane));
    }

    public void Store(Buffer buffer, Node index, Lanes value, Lanes? mask)
    {
        if (plan.StrideOf(index) == 1 && (mask is null || writer.Api.HasMaskedMemory))
        {
            writer.Store(lane => scalars.PushAddress(buffer, index, lane), value, mask);
        }
        else if (mask is null)
        {
            Scatter(buffer, index, value, mask, add: false);
        }
        else
        {
            writer.Store(lane => PushScratch(Values, lane), value);
            scalars.PushAddress(buffer, index);
            il.Emit(OpCodes.Ldc_I4, plan.StrideOf(index));
            writer.PushBits(mask);
            PushScratch(Values, 0);
            il.Emit(OpCodes.Call, Runtime.Method(nameof(Runtime.StoreLanes)));
        }
    }

    public void AddTo(Buffer buffer, Node index, Lanes value, Lanes? mask)
    {
        if (plan.StrideOf(index) == 1)
        {
            Store(buffer, index, Load(buffer, index, mask).Kept() + value, mask);
        }
        else if (plan.IsUniform(index))
        {
            Lanes summands = (mask is null ? value : value & mask).Kept();
            scalars.Write(buffer, index, add: true, () => writer.PushSum(summands));
        }
        else
        {
            Scatter(buffer, index, mask is null ? value : value & mask, mask, add: true);
        }
    }

    /// <summary>Calls a scalar function for each lane in turn. Lanes that are masked off are given ones.</summary>
    public Lanes CallEach(Primitive function, Lanes[] arguments, Lanes? mask)
    {
        for (int i = 0; i < arguments.Length; i++)
            writer.Store(lane => PushScratch(i, lane), mask is null ? arguments[i] : mask.Select(arguments[i], writer.Constant(1)));
        for (int lane = 0; lane < MachineState.LaneCount; lane++)
        {
            PushScratch(0, lane);
            for (int i = 0; i < arguments.Length; i++)
            {
                PushScratch(i, lane);
                il.Emit(OpCodes.Ldind_R8);
            }

            il.Emit(OpCodes.Call, function.Method);
            il.Emit(OpCodes.Stind_R8);
        }

        return writer.Load(lane => PushScratch(0, lane));
    }

    /// <summary>One lane after another, so lanes with the same index all count.</summary>
    private void Scatter(Buffer buffer, Node index, Lanes value, Lanes? mask, bool add)
    {
        Action<int> pushAddress = Addresses(buffer, index, mask);
        writer.Store(lane => PushScratch(Values, lane), value);
        for (int lane = 0; lane < MachineState.LaneCount; lane++)
        {
            pushAddress(lane);
            scalars.WriteThroughAddress(add, () =>
            {
                PushScratch(Values, lane);
                il.Emit(OpCodes.Ldind_R8);
            });
        }
    }

    /// <summary>Code that pushes a lane's address. Lanes that are masked off point at element zero, which always exists.</summary>
    private Action<int> Addresses(Buffer buffer, Node index, Lanes? mask)
    {
        if (mask is null && !plan.IsVarying(index))
            return lane => scalars.PushAddress(buffer, index, (long)lane * plan.StrideOf(index));
        Lanes indices = mask is null ? lanesOf(index) : lanesOf(index) & mask;
        writer.Store(lane => PushScratch(Indices, lane), indices + LaneMath.IntegerBias);
        int lowHalf = BitConverter.IsLittleEndian ? 0 : sizeof(int);
        return lane => scalars.PushAddress(buffer, () => scalars.LoadState(LaneWriter.ScratchAt(Indices, lane) + lowHalf), 0);
    }

    private void PushScratch(int vector, int lane) => scalars.PushState(LaneWriter.ScratchAt(vector, lane));
}
