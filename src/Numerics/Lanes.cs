using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Catena.Numerics;

/// <summary>
/// Sums that give the same bits on every processor. Element i goes to lane i mod 8, and the lanes are added in one fixed order.
/// <see cref="Vector512{T}"/> serves as the eight lanes: the runtime splits it into narrower vectors or scalars where it must, and
/// never fuses a multiplication with an addition unasked.
/// </summary>
internal static class Lanes
{
    public const int Count = 8;

    /// <summary>((0 + 4) + (2 + 6)) + ((1 + 5) + (3 + 7)). The order of <see cref="Vector512.Sum"/> is not promised.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Total(Vector512<double> lanes)
    {
        Vector256<double> four = lanes.GetLower() + lanes.GetUpper();
        Vector128<double> two = four.GetLower() + four.GetUpper();
        return two.ToScalar() + two.GetElement(1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Sum(ReadOnlySpan<double> values)
    {
        Vector512<double> lanes = default;
        foreach (Vector512<double> block in Blocks(values))
            lanes += block;
        double sum = Total(lanes);
        for (int i = values.Length & -Count; i < values.Length; i++)
            sum += values[i];
        return sum;
    }

    /// <summary>The inner product of two spans of one length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        ReadOnlySpan<Vector512<double>> a = Blocks(left), b = Blocks(right);
        Vector512<double> lanes = default;
        for (int i = 0; i < a.Length; i++)
            lanes += a[i] * b[i];
        double sum = Total(lanes);
        for (int i = left.Length & -Count; i < left.Length; i++)
            sum += left[i] * right[i];
        return sum;
    }

    /// <summary>The whole blocks of eight; what is left over is added afterwards, one by one.</summary>
    private static ReadOnlySpan<Vector512<double>> Blocks(ReadOnlySpan<double> values) => MemoryMarshal.Cast<double, Vector512<double>>(values);
}
