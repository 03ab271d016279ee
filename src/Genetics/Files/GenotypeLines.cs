using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Genetics.Files;

/// <summary>The lines of a genotype file that hold something, however it was packed and encoded.</summary>
internal sealed class GenotypeLines : IDisposable
{
    private readonly TextReader text;
    private readonly CancellationToken cancellation;
    private readonly bool lacksLastBlock;

    public GenotypeLines(string path, CancellationToken cancellation)
    {
        (Name, this.cancellation) = (path, cancellation);
        FileStream file = TextFile.OpenBytes(path, path);
        text = TextFile.Open(path, file);
        CanReopen = file.CanSeek;
        lacksLastBlock = CanReopen && LacksLastBlock(file);
        Record = new RecordReader(path, "", text, '\t');
    }

    public string Name { get; }

    public bool CanReopen { get; }

    public RecordReader Record { get; }

    /// <summary>The line without its padding, or the quotes that a spreadsheet puts round one that holds a comma.</summary>
    public ReadOnlySpan<char> Text => Record.Filled == 1 ? Record[0] : Record.Text.Trim().TrimStart('\uFEFF');

    public InputException Error(long line, string message) => new(Invariant($"{Printable.Of(Name)}:{line}: {message}"));

    /// <summary>About the last line, once there are no more.</summary>
    public InputException Ended(string message) => Error(Record.Line - 1, message);

    public bool Next()
    {
        while (Advance())
        {
            if (Record.Filled > 0)
                return true;
        }

        return lacksLastBlock
            ? throw Ended("the file is cut short after this line, since it lacks the empty block that ends a bgzip file")
            : false;
    }

    public void Dispose() => text.Dispose();

    /// <summary>bgzip writes many gzip members, so a file that is cut between two is still valid gzip.</summary>
    private static bool LacksLastBlock(FileStream file)
    {
        Span<byte> bytes = stackalloc byte[28];
        if (RandomAccess.Read(file.SafeFileHandle, bytes, 0) < bytes.Length || !StartsBlock(bytes))
            return false;
        RandomAccess.Read(file.SafeFileHandle, bytes, file.Length - bytes.Length);
        return !StartsBlock(bytes);

        static bool StartsBlock(ReadOnlySpan<byte> bytes) => bytes is [0x1F, 0x8B, 8, 4, ..] && bytes[12..].StartsWith("BC"u8);
    }

    private bool Advance()
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return Record.Next();
        }
        catch (InputException error) when (error.Message.StartsWith($"{Printable.Of(Name)}: ", StringComparison.Ordinal))
        {
            // The stream knows no lines, and is read some way ahead of them.
            throw Record.Error($"{error.Message[(Printable.Of(Name).Length + 2)..]}, at or soon after this line");
        }
    }
}
