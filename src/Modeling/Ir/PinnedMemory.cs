using System.Runtime.InteropServices;

namespace Catena.Modeling.Ir;

/// <summary>Doubles at a fixed address on a cache line, so that generated code can hold the address as a constant.</summary>
internal sealed class PinnedMemory
{
    private const int Line = 8;

    private readonly double[] array;
    private readonly int start;
    private IntRange? integerRange;
    private int[]? integers;
    private bool? hasRuns;

    public PinnedMemory(int length)
    {
        // The slack also leaves an element zero to read when the length is zero, which masked lanes rely on.
        array = GC.AllocateArray<double>(length + Line, pinned: true);
        start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) / sizeof(double)) & (Line - 1);
        Length = length;
    }

    public PinnedMemory(ReadOnlySpan<double> contents)
        : this(contents.Length) => contents.CopyTo(Span);

    public int Length { get; }

    public Span<double> Span => array.AsSpan(start, Length);

    public nint Address => Marshal.UnsafeAddrOfPinnedArrayElement(array, start);

    /// <summary>The least and greatest element, as integers. It is found once, so ask only when the contents are final.</summary>
    public IntRange IntegerRange => integerRange ??= Scan();

    /// <summary>The address of a copy of the elements as 32-bit integers, to index by. The same holds for it.</summary>
    public nint IntegersAddress => Marshal.UnsafeAddrOfPinnedArrayElement(LazyInitializer.EnsureInitialized(ref integers, ToIntegers), 0);

    /// <summary>Whether at most one element in sixteen differs from the one before. The same holds for it.</summary>
    public bool HasRuns => hasRuns ??= CountChanges() * 2 * Line <= Length;

    private int[] ToIntegers()
    {
        int[] copy = GC.AllocateArray<int>(Length + 1, pinned: true);
        for (int i = 0; i < Length; i++)
            copy[i] = (int)array[start + i];
        return copy;
    }

    private long CountChanges()
    {
        long changes = 0;
        for (int i = start + 1; i < start + Length; i++)
            changes += array[i] == array[i - 1] ? 0 : 1;
        return changes;
    }

    private IntRange Scan()
    {
        long low = int.MaxValue, high = int.MinValue;
        foreach (double element in Span)
        {
            low = Math.Min(low, (int)element);
            high = Math.Max(high, (int)element);
        }

        return low <= high ? new IntRange(low, high) : IntRange.Any;
    }
}
