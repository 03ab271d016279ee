using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Catena.Storage.Draws;

/// <summary>Turns values into eight planes, the lowest byte of every value first, and back. Eight values are done at a time.</summary>
internal static class BytePlanes
{
    private const int Planes = sizeof(ulong);

    /// <summary>Each plane runs column by column over the first <paramref name="width"/> columns of the rows.</summary>
    public static void Split(ReadOnlySpan<ulong> rows, int stride, int width, int draws, Span<byte> planes)
    {
        int count = width * draws;
        Span<ulong> square = stackalloc ulong[Planes];
        for (int column = 0, at = 0; column < width; column++)
        {
            int draw = 0;
            for (; draw + Planes <= draws; draw += Planes, at += Planes)
            {
                for (int i = 0; i < Planes; i++)
                    square[i] = rows[(draw + i) * stride + column];
                Transpose(square);
                for (int plane = 0; plane < Planes; plane++)
                    BinaryPrimitives.WriteUInt64LittleEndian(planes[(plane * count + at)..], square[plane]);
            }

            for (; draw < draws; draw++, at++)
            {
                for (int plane = 0; plane < Planes; plane++)
                    planes[plane * count + at] = (byte)(rows[draw * stride + column] >> (8 * plane));
            }
        }
    }

    public static void Join(ReadOnlySpan<byte> planes, Span<ulong> values)
    {
        int count = values.Length, at = 0;
        for (; at + Planes <= count; at += Planes)
        {
            Span<ulong> square = values.Slice(at, Planes);
            for (int plane = 0; plane < Planes; plane++)
                square[plane] = BinaryPrimitives.ReadUInt64LittleEndian(planes[(plane * count + at)..]);
            Transpose(square);
        }

        for (; at < count; at++)
        {
            values[at] = 0;
            for (int plane = 0; plane < Planes; plane++)
                values[at] |= (ulong)planes[plane * count + at] << (8 * plane);
        }
    }

    /// <summary>Of eight by eight bytes, by swapping the off-diagonal corners of squares of two, four and eight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Transpose(Span<ulong> rows)
    {
        const ulong Ones = 0x00FF00FF00FF00FF, Twos = 0x0000FFFF0000FFFF, Fours = 0x00000000FFFFFFFF;
        ulong h = rows[7], g = rows[6], f = rows[5], e = rows[4], d = rows[3], c = rows[2], b = rows[1], a = rows[0];
        Swap(ref a, ref b, 8, Ones);
        Swap(ref c, ref d, 8, Ones);
        Swap(ref e, ref f, 8, Ones);
        Swap(ref g, ref h, 8, Ones);
        Swap(ref a, ref c, 16, Twos);
        Swap(ref b, ref d, 16, Twos);
        Swap(ref e, ref g, 16, Twos);
        Swap(ref f, ref h, 16, Twos);
        Swap(ref a, ref e, 32, Fours);
        Swap(ref b, ref f, 32, Fours);
        Swap(ref c, ref g, 32, Fours);
        Swap(ref d, ref h, 32, Fours);
        (rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6], rows[7]) = (a, b, c, d, e, f, g, h);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Swap(ref ulong upper, ref ulong lower, int shift, ulong mask)
    {
        ulong difference = ((upper >> shift) ^ lower) & mask;
        upper ^= difference << shift;
        lower ^= difference;
    }
}
