using System.Runtime.CompilerServices;

namespace Catena.Numerics.Diagnostics;

/// <summary>
/// Sorts draws and remembers where each came from, in linear time for all but odd inputs. A radix sort orders them by their distance
/// from a central draw in single precision, which never reverses two draws; the few that it cannot tell apart are then compared.
/// </summary>
internal sealed class DrawSorter(int count)
{
    private const int DigitBits = 11;
    private const int Digits = 1 << DigitBits;
    private const int Passes = 3;

    private readonly int[] offsets = new int[Passes * Digits];

    // The key is in the high half of an entry, the draw's index in the low half.
    private readonly ulong[] entries = new ulong[count];
    private readonly ulong[] spare = new ulong[count];

    public double[] Sorted { get; } = new double[count];

    /// <summary>The index in the input of each element of <see cref="Sorted"/>.</summary>
    public int[] Origins { get; } = new int[count];

    /// <summary>Sorts draws among which there is no NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sort(ReadOnlySpan<double> draws)
    {
        CountDigits(draws);
        Distribute(spare, entries, 0);
        Distribute(entries, spare, 1);
        Distribute(spare, entries, 2);

        Span<double> sorted = Sorted;
        Span<int> origins = Origins;
        ReadOnlySpan<ulong> keyed = entries;
        for (int start = 0, end = 0; start < keyed.Length; start = end)
        {
            bool ordered = true;
            do
            {
                sorted[end] = draws[origins[end] = (int)keyed[end]];
                ordered &= end == start || sorted[end - 1] <= sorted[end];
                end++;
            }
            while (end < keyed.Length && keyed[end] >> 32 == keyed[start] >> 32);
            if (!ordered)
                sorted[start..end].Sort(origins[start..end]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Digit(ulong entry, int pass) => (int)(entry >> (32 + pass * DigitBits)) & (Digits - 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountDigits(ReadOnlySpan<double> draws)
    {
        Span<int> counts = offsets;
        Span<ulong> keyed = spare;
        counts.Clear();
        double centre = double.IsFinite(draws[draws.Length / 2]) ? draws[draws.Length / 2] : 0;
        for (int i = 0; i < draws.Length; i++)
        {
            // Flipping the sign bit, and every bit of a negative number, makes the order of floats that of unsigned integers.
            int bits = BitConverter.SingleToInt32Bits((float)(draws[i] - centre));
            ulong entry = keyed[i] = (ulong)(uint)(bits ^ ((bits >> 31) | int.MinValue)) << 32 | (uint)i;
            counts[Digit(entry, 0)]++;
            counts[Digits + Digit(entry, 1)]++;
            counts[2 * Digits + Digit(entry, 2)]++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Distribute(ReadOnlySpan<ulong> from, Span<ulong> to, int pass)
    {
        Span<int> next = offsets.AsSpan(pass * Digits, Digits);
        for (int digit = 0, total = 0; digit < next.Length; digit++)
            (next[digit], total) = (total, total + next[digit]);
        foreach (ulong entry in from)
            to[next[Digit(entry, pass)]++] = entry;
    }
}
