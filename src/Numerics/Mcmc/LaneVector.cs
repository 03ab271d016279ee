using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// A vector padded with zeros to whole blocks of eight lanes, so that a loop over it has no remainder. Each block fills one cache
/// line, which also keeps the vectors of different chains from sharing one.
/// </summary>
internal readonly struct LaneVector
{
    private const int LineBytes = Lanes.Count * sizeof(double);

    private readonly double[] storage;
    private readonly int start;
    private readonly int length;

    public LaneVector(int length)
    {
        this.length = length;
        storage = GC.AllocateArray<double>((BlockCount + 1) * Lanes.Count, pinned: true);
        start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0) & (LineBytes - 1)) / sizeof(double);
    }

    /// <summary>The elements, without the padding.</summary>
    public Span<double> Values
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref First, length);
    }

    public Span<Vector512<double>> Blocks
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<double, Vector512<double>>(ref First), BlockCount);
    }

    private int BlockCount
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (int)((uint)(length + Lanes.Count - 1) / Lanes.Count);
    }

    private ref double First
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(storage), start);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyFrom(in LaneVector source)
    {
        Span<Vector512<double>> to = Blocks, from = source.Blocks;
        for (int i = 0; i < to.Length; i++)
            to[i] = from[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SwapWith(in LaneVector other)
    {
        Span<Vector512<double>> a = Blocks, b = other.Blocks;
        for (int i = 0; i < a.Length; i++)
            (a[i], b[i]) = (b[i], a[i]);
    }
}
