namespace Catena.Storage;

/// <summary>The store cannot be opened, read or written. The message is complete and is shown as it is.</summary>
/// <param name="message">What went wrong, and where.</param>
/// <param name="isRefusal">True when the place named is no store that this build can use, as against a fault in one that it can.</param>
/// <param name="cause">The error underneath.</param>
internal sealed class StoreException(string message, bool isRefusal = false, Exception? cause = null) : Exception(message, cause)
{
    public bool IsRefusal { get; } = isRefusal;

    /// <summary>Whether the database could not be reached, so that the same request may succeed later.</summary>
    public bool IsOutage { get; init; }
}
