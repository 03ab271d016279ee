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
            Split(MemoryMarshal.Cast<double, ulong>(rows)[first..], columns, width, draws, planes);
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
        Span<ulong> bits = MemoryMarshal.Cast<double, ulong>(values)[..count];
        bits.Clear();
        byte[] plane = ArrayPool<byte>.Shared.Rent(count);
        for (int index = 0; index < sizeof(double); index++)
        {
            ReadOnlySpan<byte> stored = unread.Slice(sizeof(int), BinaryPrimitives.ReadInt32LittleEndian(unread));
            unread = unread[(sizeof(int) + stored.Length)..];
            if (stored.Length != count && !(BrotliDecoder.TryDecompress(stored, plane, out int length) && length == count))
                throw Damaged();
            Merge(stored.Length == count ? stored : plane, 8 * index, bits);
        }

        ArrayPool<byte>.Shared.Return(plane);
    }

    private static StoreException Damaged() => new("a block of draws in the store is damaged");

    private static void Split(ReadOnlySpan<ulong> rows, int stride, int width, int draws, Span<byte> planes)
    {
        int count = width * draws;
        for (int column = 0, at = 0; column < width; column++)
        {
            for (int draw = 0; draw < draws; draw++, at++)
            {
                ulong bits = rows[draw * stride + column];
                for (int plane = 0; plane < sizeof(double); plane++, bits >>= 8)
                    planes[plane * count + at] = (byte)bits;
            }
        }
    }

    private static void Merge(ReadOnlySpan<byte> plane, int shift, Span<ulong> bits)
    {
        for (int i = 0; i < bits.Length; i++)
            bits[i] |= (ulong)plane[i] << shift;
    }

    private static byte[] Pack(ReadOnlySpan<byte> planes, int count, Span<byte> packed)
    {
        int end = HeaderLength;
        for (int index = 0; index < sizeof(double); index++)
        {
            ReadOnlySpan<byte> plane = planes.Slice(index * count, count);
            Span<byte> target = packed.Slice(end + sizeof(int), count);

            // The low bytes of real numbers are noise, and trying to compress them would take most of the time.
            bool promising = index >= sizeof(double) - 2 || plane.Count((byte)0) > count / 8;
            if (!promising || !BrotliEncoder.TryCompress(plane, target[..^1], out int length, quality: 1, window: 18))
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
