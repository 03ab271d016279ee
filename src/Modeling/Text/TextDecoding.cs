using System.IO.Compression;
using System.Text;

namespace Catena.Modeling.Text;

/// <summary>Tells from a stream's first bytes how it is packed and encoded.</summary>
internal static class TextDecoding
{
    public static PeekedStream Unpack(string name, Stream bytes)
    {
        var stream = new PeekedStream(name, bytes);
        return stream.Head is [0x1F, 0x8B, ..] ? new PeekedStream(name, new GZipStream(stream, CompressionMode.Decompress)) : stream;
    }

    /// <summary>A text table's first column may be called PAR1, but no control character follows there.</summary>
    public static bool IsParquet(ReadOnlySpan<byte> head) => head.StartsWith("PAR1"u8) && head[4..] is [< 0x20 and not (9 or 10 or 13), ..];

    public static TextReader Decode(string name, PeekedStream stream)
    {
        if (BinaryFormat(stream.Head) is { } format)
            throw new InputException($"{Printable.Of(name)}: this is {format}, not a text file{Remedy(stream.Head)}");

        Encoding encoding = Detect(stream.Head)
            ?? throw new InputException($"{Printable.Of(name)}: this is a binary file, not a text file");
        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: false, bufferSize: 64 * 1024);
    }

    private static string? BinaryFormat(ReadOnlySpan<byte> head) => head switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive or a spreadsheet",
        [(byte)'R', (byte)'D', (byte)'X', _, (byte)'\n', ..] or [(byte)'X', (byte)'\n', 0, 0, ..] => "R's binary format (.RData or .rds)",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Excel 97 workbook or a document of that age",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "packed with zstd",
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => "packed with xz",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, 0x59, ..] => "packed with bzip2",
        _ when head.StartsWith("ARROW1\0"u8) => "an Arrow or Feather file",
        _ when IsParquet(head) => "a Parquet table",
        _ => null,
    };

    private static string Remedy(ReadOnlySpan<byte> head) => head switch
    {
        [(byte)'P', (byte)'K', ..] or [0xD0, ..] => "; save a sheet as CSV, or unpack an archive",
        [0x28 or 0xFD or (byte)'B', ..] => "; unpack it, or pack it with gzip",
        _ => "",
    };

    /// <summary>Each encoding has a preamble, so the reader drops a byte-order mark when there is one. Null means binary.</summary>
    private static Encoding? Detect(ReadOnlySpan<byte> head)
    {
        Encoding? wide = head switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            _ => Utf16WithoutMark(head),
        };
        Encoding encoding = wide ?? Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new Windows1252Fallback());

        // A stray control character is left for the reader of the format, which can say where it is.
        string sample = encoding.GetString(head);
        int controls = sample.Count(character => character < ' ' && !char.IsWhiteSpace(character));
        return controls > 2 + sample.Length / 20 ? null : encoding;
    }

    /// <summary>Programs and tables are largely ASCII, so in UTF-16 many of the high bytes are zero.</summary>
    private static Encoding? Utf16WithoutMark(ReadOnlySpan<byte> head)
    {
        Span<int> zeros = [0, 0];
        for (int i = 0; i < head.Length; i++)
            zeros[i % 2] += head[i] == 0 ? 1 : 0;
        return Math.Abs(zeros[1] - zeros[0]) <= head.Length / 16 ? null
            : zeros[1] > zeros[0] ? Encoding.Unicode
            : Encoding.BigEndianUnicode;
    }

    /// <summary>Reads each byte that is not UTF-8 as Windows-1252, so a stream needs no second pass.</summary>
    private sealed class Windows1252Fallback : DecoderFallback
    {
        /// <summary>An invalid sequence is at most the first three bytes of a four-byte character.</summary>
        public override int MaxCharCount => 3;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer();

        private sealed class Buffer : DecoderFallbackBuffer
        {
            private string characters = "";
            private int next;

            public override int Remaining => characters.Length - next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                (characters, next) = (CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytesUnknown), 0);
                return true;
            }

            public override char GetNextChar() => Remaining > 0 ? characters[next++] : '\0';

            public override bool MovePrevious()
            {
                if (next == 0)
                    return false;
                next--;
                return true;
            }
        }
    }
}
