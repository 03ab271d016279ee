namespace Catena.Storage.Sqlite;

/// <summary>A lock that the operating system lets go of when its process dies, however it dies.</summary>
internal static class LockFile
{
    private const int Attempts = 25;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);

    /// <summary>Null when the lock is held.</summary>
    public static async Task<IDisposable?> TryTake(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);

        // Someone who only looks holds the file for an instant, so one refusal proves nothing.
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            try
            {
                return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (File.Exists(path))
            {
                await Task.Delay(Pause);
            }
        }

        return null;
    }

    public static bool IsHeld(string path)
    {
        try
        {
            File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete).Dispose();
            return false;
        }
        catch (IOException error)
        {
            return error is not (FileNotFoundException or DirectoryNotFoundException);
        }
    }
}
