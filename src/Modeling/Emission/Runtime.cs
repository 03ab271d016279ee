using System.Reflection;
using System.Runtime.CompilerServices;
using Catena.Modeling.Execution;

namespace Catena.Modeling.Emission;

/// <summary>Routines that generated code calls.</summary>
internal static unsafe class Runtime
{
    public static MethodInfo Method(string name) => typeof(Runtime).GetMethod(name)!;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SelectReal(bool condition, double whenTrue, double whenFalse) => condition ? whenTrue : whenFalse;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int SelectInt(bool condition, int whenTrue, int whenFalse) => condition ? whenTrue : whenFalse;

    public static void Fill(double* start, double value, int count) => new Span<double>(start, count).Fill(value);

    /// <summary>Copies the lanes whose bits are set, from consecutive elements, and zeroes the others.</summary>
    public static void LoadLanes(double* source, int lanes, double* destination)
    {
        for (int lane = 0; lane < MachineState.LaneCount; lane++)
            destination[lane] = (lanes >> lane & 1) != 0 ? source[lane] : 0;
    }

    public static void StoreLanes(double* destination, int stride, int lanes, double* source)
    {
        for (int lane = 0; lane < MachineState.LaneCount; lane++)
        {
            if ((lanes >> lane & 1) != 0)
                destination[(long)lane * stride] = source[lane];
        }
    }
}
