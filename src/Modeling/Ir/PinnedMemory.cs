using System.Runtime.InteropServices;

namespace Catena.Modeling.Ir;

/// <summary>Doubles at a fixed address on a cache line, so that generated code can hold the address as a constant.</summary>
internal sealed class PinnedMemory
{
    private const int Line = 8;

    private readonly double[] array;
    private readonly int start;
    private IntRange? integerRange;

    public PinnedMemory(int length)
    {
        // The slack also leaves an element zero to read when the length is zero, which masked lanes rely on.
        array = GC.AllocateArray<double>(length + Line, pinned: true);
        start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) / sizeof(double)) & (Line - 1);
        Length = length;
    }

    public int Length { get; }

    public Span<double> Span => array.AsSpan(start, Length);

    public nint Address => Marshal.UnsafeAddrOfPinnedArrayElement(array, start);

    /// <summary>The least and greatest element, as integers. It is found once, so ask only when the contents are final.</summary>
    public IntRange IntegerRange => integerRange ??= Scan();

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
