using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// A vector padded with zeros to whole blocks of eight lanes, so that a loop over it has no remainder. Each block fills one cache
/// line, which also keeps the vectors of different chains from sharing one.
/// </summary>
internal readonly unsafe struct LaneVector
{
    private const int LineBytes = Lanes.Count * sizeof(double);

    // Holding the pinned array keeps the pointer into it valid.
    private readonly double[] storage;
    private readonly void* first;
    private readonly int length;
    private readonly int blocks;

    public LaneVector(int length)
    {
        (this.length, blocks) = (length, (length + Lanes.Count - 1) / Lanes.Count);
        storage = GC.AllocateArray<double>((blocks + 1) * Lanes.Count, pinned: true);
        first = (void*)((Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0) + LineBytes - 1) & -LineBytes);
    }

    /// <summary>The elements, without the padding.</summary>
    public Span<double> Values => MemoryMarshal.CreateSpan(ref Unsafe.AsRef<double>(first), length);

    public Span<Lanes> Blocks
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.AsRef<Lanes>(first), blocks);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyFrom(in LaneVector source)
    {
        Span<Lanes> to = Blocks, from = source.Blocks;
        for (int i = 0; i < to.Length; i++)
            to[i] = from[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SwapWith(in LaneVector other)
    {
        Span<Lanes> a = Blocks, b = other.Blocks;
        for (int i = 0; i < a.Length; i++)
            (a[i], b[i]) = (b[i], a[i]);
    }
}
