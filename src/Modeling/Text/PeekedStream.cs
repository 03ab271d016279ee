using System.IO.Compression;

namespace Catena.Modeling.Text;

/// <summary>Shows the start of a stream that cannot seek, and reports a failure to read it as bad input.</summary>
internal sealed class PeekedStream : Stream
{
    private readonly string name;
    private readonly Stream inner;
    private ReadOnlyMemory<byte> unread;

    public PeekedStream(string name, Stream inner)
    {
        (this.name, this.inner) = (name, inner);
        byte[] head = new byte[4096];
        unread = head.AsMemory(0, ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
    }

    /// <summary>The first few thousand bytes, until reading starts.</summary>
    public ReadOnlySpan<byte> Head => unread.Span;

    /// <summary>Whether these are not the file's own bytes, but those that it packs.</summary>
    public bool IsUnpacked => inner is GZipStream;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        if (!unread.IsEmpty)
        {
            int count = Math.Min(buffer.Length, unread.Length);
            unread.Span[..count].CopyTo(buffer);
            unread = unread[count..];
            return count;
        }

        try
        {
            return inner.Read(buffer);
        }
        catch (InvalidDataException)
        {
            throw new InputException($"{Printable.Of(name)}: the gzip data are damaged or cut short");
        }
        catch (IOException error)
        {
            throw new InputException($"{Printable.Of(name)}: {Printable.Of(error.Message)}");
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            inner.Dispose();
        base.Dispose(disposing);
    }
}
