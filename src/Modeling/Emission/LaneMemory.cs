using System.Reflection.Emit;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;

namespace Catena.Modeling.Emission;

/// <summary>Emits a loop's loads and stores in lanes. A mask, where there is one, says which lanes may touch memory.</summary>
/// <param name="writer">Where vector code goes.</param>
/// <param name="scalars">The method's scalar code.</param>
/// <param name="plan">The loop.</param>
/// <param name="ahead">How many iterations the lanes are ahead of the loop's index.</param>
/// <param name="lanesOf">A value of the loop, in lanes.</param>
internal sealed class LaneMemory(LaneWriter writer, ScalarEmitter scalars, LanePlan plan, int ahead, Func<Node, Lanes> lanesOf)
{
    // The scratch vectors.
    private const int Indices = 0, Values = 1;

    private readonly ILGenerator il = writer.Il;

    /// <summary>The result may read scratch memory, so keep it before emitting anything else.</summary>
    public Lanes Load(Buffer buffer, Node index, Lanes? mask)
    {
        if (plan.StrideOf(index) != 1)
        {
            if (mask is not null || IndexTable.Of(index, plan) is not { HasRuns: true } table)
                return Gather(buffer, index, mask);
            LaneVariable result = writer.Variable(writer.Constant(0));
            writer.IfAll(IsRun(table), () => result.Set(writer.Broadcast(() =>
            {
                PushAddress(buffer, table, 0);
                il.Emit(OpCodes.Ldind_R8);
            })), () => result.Set(Gather(buffer, index, mask)));
            return result.Value;
        }

        if (mask is null || writer.Api.HasMaskedMemory)
            return writer.Load(lane => PushAddress(buffer, index, lane), mask);
        PushAddress(buffer, index, 0);
        writer.PushBits(mask);
        writer.PushScratch(Values, 0);
        il.Emit(OpCodes.Call, Runtime.Method(nameof(Runtime.LoadLanes)));
        return writer.Load(lane => writer.PushScratch(Values, lane));
    }

    public void Store(Buffer buffer, Node index, Lanes value, Lanes? mask)
    {
        if (plan.StrideOf(index) == 1 && (mask is null || writer.Api.HasMaskedMemory))
        {
            writer.Store(lane => PushAddress(buffer, index, lane), value, mask);
        }
        else if (mask is null)
        {
            Scatter(buffer, index, value, mask, add: false);
        }
        else
        {
            writer.Store(lane => writer.PushScratch(Values, lane), value);
            PushAddress(buffer, index, 0);
            il.Emit(OpCodes.Ldc_I4, plan.StrideOf(index));
            writer.PushBits(mask);
            writer.PushScratch(Values, 0);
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
        else if (IndexTable.Of(index, plan) is { HasRuns: true } table)
        {
            // Eight additions to one place would each wait for the last.
            Lanes summands = (mask is null ? value : value & mask).Kept();
            writer.IfAll(mask is null ? IsRun(table) : IsRun(table) & mask, () =>
            {
                PushAddress(buffer, table, 0);
                scalars.WriteThroughAddress(add: true, () => writer.PushSum(summands));
            }, () => Scatter(buffer, index, summands, mask, add: true));
        }
        else
        {
            Scatter(buffer, index, mask is null ? value : value & mask, mask, add: true);
        }
    }

    private Lanes Gather(Buffer buffer, Node index, Lanes? mask)
    {
        Action<int> pushAddress = Addresses(buffer, index, mask);
        return writer.FromScalars(lane =>
        {
            pushAddress(lane);
            il.Emit(OpCodes.Ldind_R8);
        });
    }

    /// <summary>The lanes whose integer is that of the first lane.</summary>
    private Lanes IsRun(IndexTable table) => lanesOf(table.Load).EqualTo(writer.FirstOf(lanesOf(table.Load)));

    /// <summary>One lane after another, so lanes with the same index all count.</summary>
    private void Scatter(Buffer buffer, Node index, Lanes value, Lanes? mask, bool add)
    {
        Action<int> pushAddress = Addresses(buffer, index, mask);
        writer.Store(lane => writer.PushScratch(Values, lane), value);
        for (int lane = 0; lane < MachineState.LaneCount; lane++)
        {
            pushAddress(lane);
            scalars.WriteThroughAddress(add, () =>
            {
                writer.PushScratch(Values, lane);
                il.Emit(OpCodes.Ldind_R8);
            });
        }
    }

    /// <summary>Code that pushes a lane's address. Lanes that are masked off point at element zero, which always exists.</summary>
    private Action<int> Addresses(Buffer buffer, Node index, Lanes? mask)
    {
        if (mask is null && !plan.IsVarying(index))
            return lane => PushAddress(buffer, index, lane);
        if (mask is null && IndexTable.Of(index, plan) is { } table)
            return lane => PushAddress(buffer, table, lane);
        Lanes indices = mask is null ? lanesOf(index) : lanesOf(index) & mask;
        writer.Store(lane => writer.PushScratch(Indices, lane), indices + LaneMath.IntegerBias);
        return lane => scalars.PushAddress(buffer, () =>
        {
            writer.PushScratch(Indices, lane);
            il.Emit(OpCodes.Ldind_I8);
            il.Emit(OpCodes.Conv_I4);
        }, 0);
    }

    private void PushAddress(Buffer buffer, Node index, int lane) =>
        scalars.PushAddress(buffer, index, (long)(ahead + lane) * plan.StrideOf(index));

    private void PushAddress(Buffer buffer, IndexTable table, int lane) => scalars.PushAddress(buffer, () =>
    {
        scalars.PushInteger(table.Load.Buffer, table.Load[0], ahead + lane);
        Times(table.Scale);
        foreach ((Node value, long multiple) in table.Rest.Multiples)
        {
            scalars.Push(value);
            Times(multiple);
            il.Emit(OpCodes.Add);
        }
    }, table.Rest.Offset);

    private void Times(long multiple)
    {
        il.Emit(OpCodes.Ldc_I4, unchecked((int)multiple));
        il.Emit(OpCodes.Mul);
    }
}
