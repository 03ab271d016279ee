using System.Net.Sockets;
using System.Security.Authentication;
using Npgsql;
using static Npgsql.PostgresErrorCodes;

namespace Catena.Storage.Postgres;

/// <summary>Says what an error means to a user, and whether trying again may help.</summary>
internal static class PostgresErrors
{
    public static StoreException Describe(Exception error, string store)
    {
        Exception[] causes = [.. Causes(error)];
        if (causes.OfType<PostgresException>().FirstOrDefault() is { } answer)
            return Describe(answer, store);
        if (causes.OfType<AuthenticationException>().FirstOrDefault() is { } tls)
            return new($"cannot open the store {store}: TLS failed; check sslmode and sslrootcert ({tls.Message})", isRefusal: true, error);

        string? reason = causes.Reverse().Select(cause => cause switch
        {
            SocketException { SocketErrorCode: SocketError.HostNotFound or SocketError.NoData or SocketError.TryAgain } =>
                "its host name is not known",
            SocketException { SocketErrorCode: SocketError.ConnectionRefused or SocketError.AddressNotAvailable } =>
                "nothing listens there; check that PostgreSQL is running",
            SocketException socket => socket.Message,
            TimeoutException or OperationCanceledException => "it does not answer",
            FileNotFoundException or DirectoryNotFoundException => null,
            IOException => "the connection was lost",
            NpgsqlException when cause.Message.StartsWith("No suitable host", StringComparison.Ordinal) =>
                "none of its hosts is in the role asked for",
            _ => null,
        }).FirstOrDefault(text => text is not null);
        if (reason is not null)
            return Outage(store, reason, error);

        return error.Message.StartsWith("No password", StringComparison.Ordinal)
            ? new($"the store {store} needs a password; give it in the URL, PGPASSWORD or ~/.pgpass", isRefusal: true, error)
            : new($"cannot use the store {store}: {causes[^1].Message}", isRefusal: true, error);
    }

    public static StoreException Outage(string store, string reason, Exception? cause = null) =>
        new($"cannot reach the store {store}: {reason}", cause: cause) { IsOutage = true };

    /// <summary>Whether a statement was sent, and then nothing came back in time.</summary>
    public static bool IsSilence(StoreException error) => error.InnerException is TimeoutException;

    private static StoreException Describe(PostgresException error, string store) => error.SqlState switch
    {
        ['0', '8', ..] or AdminShutdown or CrashShutdown or CannotConnectNow or IdleSessionTimeout or "25P03" or TooManyConnections
            or SerializationFailure or DeadlockDetected or LockNotAvailable or QueryCanceled or ReadOnlySqlTransaction =>
            new($"the store {store} is not available: {error.MessageText}", cause: error) { IsOutage = true },
        InvalidPassword => new($"the store {store} refused the user name or password", isRefusal: true, error),
        InvalidAuthorizationSpecification => new($"the store {store} refused this user: {error.MessageText}", isRefusal: true, error),
        InvalidCatalogName => new($"the database of the store {store} does not exist; make it with createdb", isRefusal: true, error),
        InsufficientPrivilege => new($"this user lacks a permission in the store {store}: {error.MessageText}", isRefusal: true, error),
        DiskFull => new($"the disk that holds the store {store} is full", cause: error),
        DataCorrupted or IndexCorrupted => new($"the store {store} is damaged: {error.MessageText}", cause: error),
        _ => new($"the store {store} gave an error: {error.MessageText}", cause: error),
    };

    private static IEnumerable<Exception> Causes(Exception? error) => error switch
    {
        null => [],
        AggregateException many => many.InnerExceptions.SelectMany(Causes),
        _ => Causes(error.InnerException).Prepend(error),
    };
}
