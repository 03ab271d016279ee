using Catena.Storage.Sql;

namespace Catena.Storage.Sqlite;

/// <summary>A store on this machine: a folder with a SQLite database, a lock file for each run, and a log.</summary>
internal sealed class StoreFolder(string path)
{
    private const int ReserveBytes = 512 << 10;

    private readonly string fullPath = Path.GetFullPath(path);

    /// <summary>The folder as the user wrote it.</summary>
    public string Name { get; } = path;

    public string DatabasePath => Path.Combine(fullPath, "catena.db");

    public string LogPath => Path.Combine(fullPath, "catena.log");

    /// <summary>SQLite keeps this file for as long as anyone has the database open, or after a crash.</summary>
    public bool HasWriteAheadLog => File.Exists(DatabasePath + "-wal");

    private string LocksPath => Path.Combine(fullPath, "locks");

    private string ReservePath => Path.Combine(fullPath, "reserve");

    public string LockPath(Guid run) => Path.Combine(LocksPath, run.ToString("N"));

    /// <summary>The right to drive or delete a run, until it is disposed or the process dies. Null when someone else has it.</summary>
    public async Task<IDisposable?> TryLock(Guid run)
    {
        try
        {
            FillReserve();
            return await LockFile.TryTake(LockPath(run));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StoreException($"cannot write to the store {Name}: {error.Message}", cause: error);
        }
    }

    public bool IsLocked(Guid run) => LockFile.IsHeld(LockPath(run));

    /// <summary>Opens the store that is there, or returns null and writes nothing.</summary>
    public async Task<IRunStore?> OpenExisting()
    {
        RefuseFile();
        return File.Exists(DatabasePath) ? new SqlRunStore(await SqliteDatabase.Open(this, Schema.Steps("BLOB"))) : null;
    }

    public async Task<IRunStore> OpenOrCreate()
    {
        RefuseFile();
        try
        {
            Directory.CreateDirectory(fullPath);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StoreException($"cannot create the store {Name}: {error.Message}", isRefusal: true, error);
        }

        return new SqlRunStore(await SqliteDatabase.Open(this, Schema.Steps("BLOB")));
    }

    /// <summary>Takes away a closed store that has no runs, unless another process has it open. Other files in the folder stay.</summary>
    public void RemoveUnused()
    {
        if (HasWriteAheadLog)
            return;

        File.Delete(DatabasePath);
        File.Delete(LogPath);
        File.Delete(ReservePath);
        foreach (string folder in (string[])[LocksPath, fullPath])
        {
            if (Directory.Exists(folder) && !Directory.EnumerateFileSystemEntries(folder).Any())
                Directory.Delete(folder);
        }
    }

    /// <summary>
    /// Sets a little room aside, if there is any, so that a store on a full disk can still be opened and told of the failure.
    /// </summary>
    public void FillReserve()
    {
        try
        {
            if (new FileInfo(ReservePath) is not { Exists: true, Length: ReserveBytes })
                File.WriteAllBytes(ReservePath, new byte[ReserveBytes]);
        }
        catch (IOException)
        {
            // The disk is full already, or another process is doing the same.
        }
    }

    /// <summary>Whether there was any room to give back.</summary>
    public bool SpendReserve()
    {
        if (!File.Exists(ReservePath))
            return false;
        File.Delete(ReservePath);
        return true;
    }

    private void RefuseFile()
    {
        if (File.Exists(fullPath))
            throw new StoreException($"{Name} is a file, but a store is a folder", isRefusal: true);
    }
}
