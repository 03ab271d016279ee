using Catena.Modeling.Text;

namespace Catena.Client.Results;

/// <summary>A folder that exported files go into. A file appears whole or not at all.</summary>
internal sealed class OutputFolder(string path)
{
    /// <summary>The folder of a file that can be written, and its name there.</summary>
    /// <exception cref="InvalidInputException">It cannot be.</exception>
    public static (OutputFolder Folder, string Name) ForFile(string file)
    {
        if (Path.GetFileName(file).Length == 0 || Directory.Exists(file) || file.Contains('\0', StringComparison.Ordinal))
            throw new InvalidInputException($"{Printable.Quote(file)} is not the name of a file; give one such as report.html");
        OutputFolder folder = new(Path.GetDirectoryName(file) is [_, ..] parent ? parent : ".");
        folder.Check();
        return (folder, Path.GetFileName(file));
    }

    /// <summary>Finds out whether files can be written there, and leaves no trace.</summary>
    /// <exception cref="InvalidInputException">They cannot.</exception>
    public void Check()
    {
        try
        {
            string? nearest = Path.GetFullPath(path);
            while (nearest is not null && !Path.Exists(Path.TrimEndingDirectorySeparator(nearest)))
                nearest = Path.GetDirectoryName(nearest);
            if (!Directory.Exists(nearest))
                throw new InvalidInputException($"cannot write to {Printable.Of(path)}: {Printable.Of(nearest)} is a file, not a folder");
            File.Create(Scratch(nearest), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException(error is ArgumentException
                ? "the output must be the name of a folder"
                : $"cannot write to {Printable.Of(path)}: no files can be created there");
        }
    }

    /// <summary>Returns the file's path.</summary>
    public async Task<string> Write(string name, Func<Stream, Task> write)
    {
        string file = Path.Combine(path, name), scratch = Scratch(path);
        try
        {
            Directory.CreateDirectory(path);
            await using (FileStream stream = File.Create(scratch))
                await write(stream);
            File.Move(scratch, file, overwrite: true);
            return file;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new CatenaException($"cannot write {Printable.Of(file)}: {Printable.Of(error.Message.Split(" : '")[0])}", error);
        }
        finally
        {
            if (File.Exists(scratch))
                File.Delete(scratch);
        }
    }

    private static string Scratch(string folder) => Path.Combine(folder, $".catena-{Guid.NewGuid():N}.tmp");
}
