using Catena.Modeling.Text;

namespace Catena.Modeling.Tables;

/// <summary>A file that is known to hold a table, and is read anew for each use.</summary>
internal sealed class TableFile
{
    // Null for a pipe, which stays open for its one use.
    private readonly string? path;
    private OpenedFile? pipe;

    /// <param name="file">Is taken over.</param>
    public TableFile(OpenedFile file)
    {
        Name = file.Name;
        if (file.CanReopen)
        {
            path = Path.GetFullPath(Name);
            file.Dispose();
        }
        else
        {
            pipe = file;
        }
    }

    public string Name { get; }

    /// <param name="wanted">As for <see cref="TextLayout.Find"/>.</param>
    /// <exception cref="InputException">The file cannot be read, or has no header.</exception>
    public Table Open(IReadOnlySet<string> wanted)
    {
        OpenedFile file = path is not null ? new OpenedFile(Name, path)
            : Interlocked.Exchange(ref pipe, null)
                ?? throw new InputException($"{Printable.Of(Name)}: a table from a pipe can be read only once; save it as a file");
        return file.OpenTable(wanted);
    }
}
