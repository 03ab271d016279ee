using System.Reflection.Emit;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;

namespace Catena.Modeling.Emission;

/// <summary>
/// Functions of eight lanes as methods of their own, made once in a process. One takes the machine state, finds its arguments in the
/// scratch vectors, and leaves its result in the first.
/// </summary>
internal static class LaneRoutines
{
    private static readonly Dictionary<Key, Routine> Made = [];

    /// <param name="function">Any that does not draw.</param>
    /// <param name="api">The width of the vectors.</param>
    /// <param name="isDensity">Allows the forms in <see cref="LaneSpecial"/>.</param>
    public static DynamicMethod For(Primitive function, VectorApi api, bool isDensity)
    {
        lock (Made)
        {
            return Made.GetOrAdd(new Key(function, api, isDensity), () => Make(function, api, isDensity)).Method;
        }
    }

    private static Routine Make(Primitive function, VectorApi api, bool isDensity)
    {
        DynamicMethod method = new(function.Name, null, [typeof(nint)], typeof(Linker).Module, skipVisibility: true) { InitLocals = false };
        ILGenerator il = method.GetILGenerator();
        ConstantPool constants = new();
        LaneWriter writer = new(api, il, constants);
        Lanes[] x = [.. Enumerable.Range(0, function.Arity).Select(i => writer.Load(lane => writer.PushScratch(i, lane)).Kept())];
        if (LaneMath.Apply(function, x[0]) is { } elementary)
            Return(elementary);
        else if (isDensity && LaneSpecial.Of(function, x) is var (domain, compute))
            writer.IfAll(domain, () => Return(compute()), CallEach);
        else
            CallEach();
        il.Emit(OpCodes.Ret);
        return new Routine(method, constants);

        void Return(Lanes result) => writer.Store(lane => writer.PushScratch(0, lane), result.Kept());

        void CallEach()
        {
            for (int lane = 0; lane < MachineState.LaneCount; lane++)
            {
                writer.PushScratch(0, lane);
                for (int i = 0; i < x.Length; i++)
                {
                    writer.PushScratch(i, lane);
                    il.Emit(OpCodes.Ldind_R8);
                }

                il.Emit(OpCodes.Call, function.Method);
                il.Emit(OpCodes.Stind_R8);
            }
        }
    }

    private sealed record Key(Primitive Function, VectorApi Api, bool IsDensity);

    private sealed record Routine(DynamicMethod Method, ConstantPool Constants);
}
