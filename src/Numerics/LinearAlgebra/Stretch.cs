using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>The first few of eight consecutive doubles, to be loaded or stored without touching the others.</summary>
internal readonly unsafe struct Stretch
{
    private readonly Vector512<double> mask;
    private readonly int count;

    /// <param name="count">None if it is zero or less, and all if it is eight or more.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Stretch(int count) =>
        (mask, this.count) = (Vector512.LessThan(Vector512.Create(0.0, 1, 2, 3, 4, 5, 6, 7), Vector512.Create((double)count)), count);

    /// <summary>The others read as zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector512<double> Load(double* from) =>
        Avx512F.IsSupported ? Avx512F.MaskLoad(from, mask, Vector512<double>.Zero)
        : Avx.IsSupported ? Vector512.Create(Avx.MaskLoad(from, mask.GetLower()), Avx.MaskLoad(from + 4, mask.GetUpper()))
        : LoadEach(from, count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* to, Vector512<double> values)
    {
        // AVX has a masked store too, but it is slow on AMD's processors.
        if (Avx512F.IsSupported)
            Avx512F.MaskStore(to, mask, values);
        else if (count >= Lanes.Count)
            values.Store(to);
        else
            StoreEach(to, values, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Vector512<double> LoadEach(double* from, int count)
    {
        if (count >= Lanes.Count)
            return Vector512.Load(from);
        Vector512<double> values = default;
        for (int i = 0; i < count; i++)
            ((double*)&values)[i] = from[i];
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void StoreEach(double* to, Vector512<double> values, int count)
    {
        for (int i = 0; i < count; i++)
            to[i] = ((double*)&values)[i];
    }
}
