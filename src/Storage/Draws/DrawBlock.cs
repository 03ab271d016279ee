using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Catena.Storage.Draws;

/// <summary>The draws from <paramref name="FirstDraw"/> up to <paramref name="EndDraw"/> of one column group, for some chains.</summary>
internal readonly record struct BlockQuery(int Group, int FirstChain, int LastChain, int FirstDraw, int EndDraw);

/// <summary>
/// Consecutive draws of one chain for one group of columns. The bytes are a codec number, a CRC-32C of the rest, and then eight planes,
/// the lowest byte of every value first, each with its length. A plane runs column by column and is compressed with Brotli, or is left
/// as it is, and then has its full length. Splitting by byte puts the signs and exponents together, and the zeros of whole numbers.
/// </summary>
internal sealed record DrawBlock(int Group, int FirstDraw, int Draws, int Columns, byte[] Bytes)
{
    /// <summary>Group g holds the columns from g times this. Part of the store format.</summary>
    public const int GroupWidth = 64;

    private const byte PlanesCodec = 1;
    private const int HeaderLength = 1 + sizeof(uint);

    /// <summary>Cuts draws that lie one after another, each of <paramref name="columns"/> values, into a block for each group.</summary>
    public static List<DrawBlock> Encode(ReadOnlySpan<double> rows, int columns, int firstDraw)
    {
        List<DrawBlock> blocks = [];
        int draws = rows.Length / columns;
        if (draws == 0)
            return blocks;

        int largest = draws * Math.Min(columns, GroupWidth) * sizeof(double);
        byte[] planes = ArrayPool<byte>.Shared.Rent(largest);
        byte[] packed = ArrayPool<byte>.Shared.Rent(largest + HeaderLength + sizeof(double) * sizeof(int));
        for (int first = 0; first < columns; first += GroupWidth)
        {
            int width = Math.Min(GroupWidth, columns - first);
            BytePlanes.Split(MemoryMarshal.Cast<double, ulong>(rows)[first..], columns, width, draws, planes);
            blocks.Add(new DrawBlock(first / GroupWidth, firstDraw, draws, width, Pack(planes, width * draws, packed)));
        }

        ArrayPool<byte>.Shared.Return(planes);
        ArrayPool<byte>.Shared.Return(packed);
        return blocks;
    }

    /// <summary>Writes the values, one column after another.</summary>
    /// <exception cref="StoreException">The bytes are damaged.</exception>
    public void Decode(Span<double> values)
    {
        ReadOnlySpan<byte> bytes = Bytes;
        if (bytes is not [PlanesCodec, _, _, _, _, .. var unread]
            || BinaryPrimitives.ReadUInt32LittleEndian(bytes[1..]) != Checksum(unread))
            throw Damaged();

        int count = Draws * Columns;
        byte[] planes = ArrayPool<byte>.Shared.Rent(count * sizeof(double));
        for (int index = 0; index < sizeof(double); index++)
        {
            ReadOnlySpan<byte> stored = unread.Slice(sizeof(int), BinaryPrimitives.ReadInt32LittleEndian(unread));
            unread = unread[(sizeof(int) + stored.Length)..];
            Span<byte> plane = planes.AsSpan(index * count, count);
            if (stored.Length == count)
                stored.CopyTo(plane);
            else if (!(BrotliDecoder.TryDecompress(stored, plane, out int length) && length == count))
                throw Damaged();
        }

        BytePlanes.Join(planes, MemoryMarshal.Cast<double, ulong>(values)[..count]);
        ArrayPool<byte>.Shared.Return(planes);
    }

    private static StoreException Damaged() => new("a block of draws in the store is damaged");

    private static byte[] Pack(ReadOnlySpan<byte> planes, int count, Span<byte> packed)
    {
        int end = HeaderLength;
        for (int index = 0; index < sizeof(double); index++)
        {
            ReadOnlySpan<byte> plane = planes.Slice(index * count, count);
            Span<byte> target = packed.Slice(end + sizeof(int), count);

            if (!IsPromising(plane, index) || !BrotliEncoder.TryCompress(plane, target[..^1], out int length, quality: 1, window: 18))
            {
                plane.CopyTo(target);
                length = count;
            }

            BinaryPrimitives.WriteInt32LittleEndian(packed[end..], length);
            end += sizeof(int) + length;
        }

        packed[0] = PlanesCodec;
        BinaryPrimitives.WriteUInt32LittleEndian(packed[1..], Checksum(packed[HeaderLength..end]));
        return packed[..end].ToArray();
    }

    /// <summary>
    /// Compressing noise can take longer than drawing it did. The low bytes of real numbers are noise, and so is the second highest
    /// unless the values stay within a few powers of two.
    /// </summary>
    private static bool IsPromising(ReadOnlySpan<byte> plane, int index)
    {
        if (index != sizeof(double) - 2)
            return index == sizeof(double) - 1 || plane.Count((byte)0) > plane.Length / 3;
        int repeats = 0;
        for (int i = 1; i < plane.Length; i += 16)
            repeats += plane[i] == plane[i - 1] ? 1 : 0;
        return repeats > plane.Length / 16 / 5;
    }

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        foreach (byte last in bytes)
            crc = BitOperations.Crc32C(crc, last);
        return ~crc;
    }
}
