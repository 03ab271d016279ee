using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using Catena.Modeling.Data;

namespace Catena.Grains.Rows;

/// <summary>
/// Rows as the store has them: their number, then each column as its bytes a value and its values, in the narrowest of three types that
/// keeps every bit. All is little-endian, and part of the store format.
/// </summary>
internal static class RowCodec
{
    /// <summary>The chosen rows of a block.</summary>
    public static byte[] Encode(RowBlock block, ReadOnlySpan<int> rows)
    {
        int[] sizes = new int[block.Width];
        for (int column = 0; column < sizes.Length; column++)
        {
            sizes[column] = Fits<sbyte>(block.Column(column), rows) ? sizeof(sbyte)
                : Fits<int>(block.Column(column), rows) ? sizeof(int)
                : sizeof(double);
        }

        byte[] bytes = GC.AllocateUninitializedArray<byte>(sizeof(int) + sizes.Length + sizes.Sum() * rows.Length);
        BinaryPrimitives.WriteInt32LittleEndian(bytes, rows.Length);
        for (int column = 0, at = sizeof(int); column < sizes.Length; at += sizes[column++] * rows.Length)
        {
            bytes[at++] = (byte)sizes[column];
            Span<byte> packed = bytes.AsSpan(at, sizes[column] * rows.Length);
            if (sizes[column] == sizeof(sbyte))
                Pack<sbyte>(block.Column(column), rows, packed);
            else if (sizes[column] == sizeof(int))
                Pack<int>(block.Column(column), rows, packed);
            else
                Pack<double>(block.Column(column), rows, packed);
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
            int size = bytes[at++];
            ReadOnlySpan<byte> packed = bytes.AsSpan(at + size * first, size * count);
            Span<double> values = block.Column(column)[start..];
            if (size == sizeof(sbyte))
                Unpack<sbyte>(packed, values);
            else if (size == sizeof(int))
                Unpack<int>(packed, values);
            else
                packed.CopyTo(MemoryMarshal.AsBytes(values));
            at += size * rows;
        }
    }

    private static bool Fits<T>(ReadOnlySpan<double> values, ReadOnlySpan<int> rows)
        where T : INumber<T>
    {
        foreach (int row in rows)
        {
            double kept = double.CreateTruncating(T.CreateSaturating(values[row]));
            if (BitConverter.DoubleToInt64Bits(kept) != BitConverter.DoubleToInt64Bits(values[row]))
                return false;
        }

        return true;
    }

    private static void Pack<T>(ReadOnlySpan<double> values, ReadOnlySpan<int> rows, Span<byte> bytes)
        where T : struct, INumber<T>
    {
        Span<T> packed = MemoryMarshal.Cast<byte, T>(bytes);
        for (int i = 0; i < rows.Length; i++)
            packed[i] = T.CreateSaturating(values[rows[i]]);
    }

    private static void Unpack<T>(ReadOnlySpan<byte> bytes, Span<double> values)
        where T : struct, INumber<T>
    {
        ReadOnlySpan<T> packed = MemoryMarshal.Cast<byte, T>(bytes);
        for (int i = 0; i < values.Length; i++)
            values[i] = double.CreateTruncating(packed[i]);
    }
}
