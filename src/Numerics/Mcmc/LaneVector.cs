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

    private LaneVector(double[] storage, void* first, int length)
    {
        (this.storage, this.length, blocks) = (storage, length, (length + Lanes.Count - 1) / Lanes.Count);
        this.first = first;
    }

    /// <summary>The first block, for loops over vectors of one length that must not pay for checks.</summary>
    public Lanes* First => (Lanes*)first;

    /// <summary>The elements, without the padding.</summary>
    public Span<double> Values => MemoryMarshal.CreateSpan(ref Unsafe.AsRef<double>(first), length);

    public Span<Lanes> Blocks
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.AsRef<Lanes>(first), blocks);
    }

    /// <summary>A view of some elements, from the start of a block. The caller sees to it that zeros follow them.</summary>
    public LaneVector Slice(int block, int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)block * (ulong)Lanes.Count + (uint)count, (ulong)blocks * Lanes.Count);
        return new LaneVector(storage, First + block, count);
    }

    public void Clear() => new Span<double>(first, blocks * Lanes.Count).Clear();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyFrom(in LaneVector source)
    {
        Lanes* to = First, from = source.First;
        for (nint i = 0, count = blocks; i < count; i++)
            to[i] = from[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddScaled(double factor, in LaneVector other)
    {
        for (int i = 0; i < blocks; i++)
            First[i] += Lanes.Of(factor) * other.First[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSquares(in LaneVector other)
    {
        for (int i = 0; i < blocks; i++)
            First[i] += other.First[i] * other.First[i];
    }

    public double Dot(in LaneVector other) => Lanes.Dot(Values, other.Values);

    /// <summary>The padding stays zero whatever the factor.</summary>
    public void Scale(double factor)
    {
        foreach (ref double value in Values)
            value *= factor;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SwapWith(in LaneVector other)
    {
        Lanes* a = First, b = other.First;
        for (nint i = 0, count = blocks; i < count; i++)
            (a[i], b[i]) = (b[i], a[i]);
    }
}
