using Catena.Modeling.Text;

namespace Catena.Modeling.Tables;

/// <summary>A data file of which only the start has been read, to tell its format.</summary>
internal sealed class OpenedFile : IDisposable
{
    /// <summary>The characters in <see cref="Head"/>, unless the file is shorter.</summary>
    public const int HeadLength = 64 * 1024;

    private readonly FileStream file;
    private readonly PeekedStream bytes;

    // Null for Parquet.
    private readonly TextReader? rest;

    /// <exception cref="InputException">The file cannot be read, or is neither text nor Parquet.</exception>
    public OpenedFile(string name, string path)
    {
        Name = name;
        file = TextFile.OpenBytes(name, path);
        try
        {
            CanReopen = file.CanSeek;
            bytes = TextDecoding.Unpack(name, file);
            if (TextDecoding.IsParquet(bytes.Head))
                return;
            rest = TextDecoding.Decode(name, bytes);
            char[] head = new char[HeadLength];
            Head = new string(head, 0, rest.ReadBlock(head));
        }
        catch (InputException)
        {
            file.Dispose();
            throw;
        }
    }

    public string Name { get; }

    /// <summary>The start of the text; empty for Parquet.</summary>
    public string Head { get; } = "";

    /// <summary>False for a pipe.</summary>
    public bool CanReopen { get; }

    public bool IsParquet => rest is null;

    /// <summary>The share of the file's bytes that has been read; NaN for a pipe.</summary>
    public double Progress => !CanReopen ? double.NaN : file.CanSeek ? Math.Min(1, (double)file.Position / file.Length) : 1;

    /// <summary>The whole of a text file.</summary>
    public SourceText ReadText() => TextFile.ReadAll(Name, Head, rest!, TextFile.MaxCharacters);

    /// <summary>Hands the file over to a table. It is closed if that fails.</summary>
    /// <param name="wanted">As for <see cref="TextLayout.Find"/>.</param>
    public Table OpenTable(IReadOnlySet<string> wanted)
    {
        Stream? copy = null;
        try
        {
            return rest is not null ? TextTable.Open(this, rest, wanted)
                : ParquetTable.Open(Name, CanReopen && !bytes.IsUnpacked ? file : copy = Spool());
        }
        catch (InputException)
        {
            copy?.Dispose();
            Dispose();
            throw;
        }
    }

    public void Dispose() => bytes.Dispose();

    /// <summary>Parquet's index is at its end, so what cannot seek goes through a temporary file.</summary>
    private FileStream Spool()
    {
        FileStream? copy = null;
        try
        {
            string path = Path.GetTempFileName();
            copy = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);

            // The open file outlives its name, and so not even a killed process leaves it behind.
            File.Delete(path);
            bytes.CopyTo(copy);
            Dispose();
            return copy;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InputException)
        {
            copy?.Dispose();
            throw error as InputException
                ?? new InputException($"{Printable.Of(Name)}: cannot make a temporary copy: {Printable.Of(error.Message)}");
        }
    }
}
