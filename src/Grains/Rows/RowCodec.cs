using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Catena.Modeling.Data;

namespace Catena.Grains.Rows;

/// <summary>
/// Rows as the store has them, which is part of its format. Most columns of real tables have a few decimals, and are kept as integers
/// over a power of ten where that division gives back every bit. Others are kept as doubles.
/// </summary>
internal static class RowCodec
{
    private static readonly double[] Powers = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

    /// <summary>The chosen rows of a block.</summary>
    public static byte[] Encode(RowBlock block, ReadOnlySpan<int> rows)
    {
        var forms = new (int Size, int Decimals)[block.Width];
        for (int column = 0; column < forms.Length; column++)
            forms[column] = FormOf(block.Column(column), rows);

        byte[] bytes = GC.AllocateUninitializedArray<byte>(sizeof(int) + 2 * forms.Length + forms.Sum(form => form.Size) * rows.Length);
        BinaryPrimitives.WriteInt32LittleEndian(bytes, rows.Length);
        for (int column = 0, at = sizeof(int); column < forms.Length; at += forms[column++].Size * rows.Length)
        {
            (int size, int decimals) = forms[column];
            (bytes[at++], bytes[at++]) = ((byte)size, (byte)decimals);
            Span<byte> packed = bytes.AsSpan(at, size * rows.Length);
            if (size == sizeof(short))
                Pack<short>(block.Column(column), rows, Powers[decimals], packed);
            else if (size == sizeof(int))
                Pack<int>(block.Column(column), rows, Powers[decimals], packed);
            else
                Gather(block.Column(column), rows, MemoryMarshal.Cast<byte, double>(packed));
        }

        return bytes;
    }

    public static int CountOf(byte[] bytes) => BinaryPrimitives.ReadInt32LittleEndian(bytes);

    /// <summary>Adds some of the encoded rows to the end of a block.</summary>
    public static void Decode(byte[] bytes, int first, int count, RowBlock block)
    {
        int start = block.Count, rows = CountOf(bytes);
        block.Count += count;
        for (int column = 0, at = sizeof(int); column < block.Width; column++)
        {
            (int size, double power) = (bytes[at++], Powers[bytes[at++]]);
            ReadOnlySpan<byte> packed = bytes.AsSpan(at + size * first, size * count);
            Span<double> values = block.Column(column)[start..];
            if (size == sizeof(short))
                Unpack<short>(packed, power, values);
            else if (size == sizeof(int))
                Unpack<int>(packed, power, values);
            else
                packed.CopyTo(MemoryMarshal.AsBytes(values));
            at += size * rows;
        }
    }

    /// <summary>A value that is exact with some decimals is exact with more, as long as its integer stays in range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Size, int Decimals) FormOf(ReadOnlySpan<double> values, ReadOnlySpan<int> rows)
    {
        (int decimals, double largest) = (0, 0);
        foreach (int row in rows)
        {
            double value = values[row];
            while (!double.IsFinite(value) || Math.Round(value * Powers[decimals]) / Powers[decimals] != value)
            {
                if (++decimals == Powers.Length)
                    return (sizeof(double), 0);
            }

            largest = Math.Abs(value) > largest ? Math.Abs(value) : largest;
        }

        largest *= Powers[decimals];
        return largest < short.MaxValue ? (sizeof(short), decimals) : largest < int.MaxValue
            ? (sizeof(int), decimals)
            : (sizeof(double), 0);
    }

    private static void Gather(ReadOnlySpan<double> values, ReadOnlySpan<int> rows, Span<double> gathered)
    {
        for (int i = 0; i < rows.Length; i++)
            gathered[i] = values[rows[i]];
    }

    /// <summary>The least integer stands for a negative zero, which is how a small negative number is often printed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack<T>(ReadOnlySpan<double> values, ReadOnlySpan<int> rows, double power, Span<byte> bytes)
        where T : struct, IBinaryInteger<T>, IMinMaxValue<T>
    {
        Span<T> packed = MemoryMarshal.Cast<byte, T>(bytes);
        for (int i = 0; i < rows.Length; i++)
        {
            double value = values[rows[i]];
            packed[i] = value == 0 && double.IsNegative(value) ? T.MinValue : T.CreateTruncating((int)Math.Round(value * power));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Unpack<T>(ReadOnlySpan<byte> bytes, double power, Span<double> values)
        where T : struct, IBinaryInteger<T>, IMinMaxValue<T>
    {
        ReadOnlySpan<T> packed = MemoryMarshal.Cast<byte, T>(bytes);
        for (int i = 0; i < values.Length; i++)
            values[i] = packed[i] == T.MinValue ? -0.0 : int.CreateTruncating(packed[i]) / power;
    }
}
