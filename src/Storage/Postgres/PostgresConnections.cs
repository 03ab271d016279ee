using Catena.Storage.Sql;
using Npgsql;

namespace Catena.Storage.Postgres;

/// <summary>The pool of connections, and one attempt at some statements on it. Callers keep within its size by queueing in lanes.</summary>
internal sealed class PostgresConnections : IDisposable
{
    public const int Writers = 3, Readers = 4, ClusterCalls = 2;

    private const int ConnectSeconds = 4;

    /// <summary>A transaction whose client has sent nothing for this long is taken to be frozen.</summary>
    private const int FrozenSeconds = 4;

    /// <summary>
    /// The server's own timeout ends a client that froze between statements, but not one that froze part of the way through sending one.
    /// This ends such a client if it is Catena's and is what the session @p0 waits for, directly or through others.
    /// </summary>
    private const string EndFrozenBlockers = """
        WITH RECURSIVE blockers (pid) AS (
            SELECT unnest(pg_blocking_pids(@p0)) UNION SELECT unnest(pg_blocking_pids(pid)) FROM blockers)
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE pid IN (SELECT pid FROM blockers) AND application_name LIKE 'catena%' AND wait_event IN ('ClientRead', 'ClientWrite')
            AND state_change < clock_timestamp() - make_interval(secs => @p1)
        """;

    private readonly NpgsqlDataSource source;
    private readonly SemaphoreSlim watching = new(1);
    private readonly CancellationTokenSource closing;

    public PostgresConnections(PostgresAddress address, CancellationToken cancellation)
    {
        Name = address.Name;
        NpgsqlConnectionStringBuilder settings = Settings(address);
        Promptly = TimeSpan.FromSeconds(Math.Max(ConnectSeconds, settings.Timeout * address.Hosts.Count) + 1);
        source = new NpgsqlSlimDataSourceBuilder(settings.ConnectionString) { Name = "catena" }
            .EnableTransportSecurity().EnableIntegratedSecurity().EnableArrays().Build();
        closing = new CancellationTokenSource();
        Closed = closing.Token;
        Cancellation = cancellation;
    }

    public string Name { get; }

    /// <summary>Long enough to connect and to run a small statement.</summary>
    public TimeSpan Promptly { get; }

    public CancellationToken Closed { get; }

    /// <summary>Ends waiting for a database that is away. One that is there can still be used, to put things in order.</summary>
    public CancellationToken Cancellation { get; }

    /// <summary>Runs statements that each commit by themselves.</summary>
    /// <param name="statements">What to run.</param>
    /// <param name="seconds">How long the server may stay silent.</param>
    public Task<T> Run<T>(Func<SqlSession, Task<T>> statements, int seconds) =>
        WithConnection(connection => statements(new PostgresSession(connection, seconds)));

    /// <summary>The same for statements that take locks.</summary>
    public Task<T> RunWatched<T>(Func<SqlSession, Task<T>> statements, int seconds) =>
        WithConnection(connection => Watch(connection.ProcessID, statements(new PostgresSession(connection, seconds))));

    public Task<T> RunInTransaction<T>(Func<SqlSession, Task<T>> statements, int seconds) => WithConnection(async connection =>
    {
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync();
        PostgresSession session = new(connection, seconds);
        T result = await Watch(connection.ProcessID, statements(session));

        // As a statement, so that the session's timeout applies.
        await session.Execute("COMMIT");
        return result;
    });

    /// <summary>Stops waiting for an attempt after a time, and leaves it to end by itself.</summary>
    public async Task<T> Within<T>(TimeSpan limit, Task<T> attempt, CancellationToken cancellation)
    {
        await ((Task)attempt.WaitAsync(limit, cancellation)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (attempt.IsCompleted)
            return await attempt;
        _ = attempt.ContinueWith(ended => ended.Exception, TaskScheduler.Default);
        throw PostgresErrors.Outage(Name, "it does not answer");
    }

    public void Dispose()
    {
        closing.Cancel();
        source.Dispose();
    }

    private static NpgsqlConnectionStringBuilder Settings(PostgresAddress address)
    {
        bool isOne = address.Hosts.Count == 1;
        string? authority = address["sslrootcert"];
        string mode = address["sslmode"] ?? (authority == "system" ? "verify-full" : "prefer");
        return new NpgsqlConnectionStringBuilder
        {
            Host = isOne
                ? address.Hosts[0].Host
                : string.Join(',', address.Hosts.Select(at => at.Host.Contains(':') ? $"[{at.Host}]:{at.Port}" : $"{at.Host}:{at.Port}")),
            Port = address.Hosts[0].Port,
            TargetSessionAttributes = isOne ? null : address["target_session_attrs"] ?? "primary",
            Database = address["dbname"],
            Username = address["user"],
            Password = address["password"],
            Passfile = address["passfile"],

            // As in libpq, naming an authority makes "require" check the certificate against it.
            SslMode = mode == "require" && authority is not null ? SslMode.VerifyCA : Word<SslMode>(mode),
            RootCertificate = authority == "system" ? null : authority,
            SslCertificate = address["sslcert"],
            SslKey = address["sslkey"],
            SslPassword = address["sslpassword"],
            ChannelBinding = Word<ChannelBinding>(address["channel_binding"] ?? "prefer"),
            GssEncryptionMode = Word<GssEncryptionMode>(address["gssencmode"] ?? "disable"),
            ApplicationName = $"catena {address["application_name"]}".TrimEnd(),
            Options = $"{address["options"]} -c search_path=catena -c statement_timeout=0 -c lock_timeout=0 -c jit=off "
                + $"-c idle_in_transaction_session_timeout={FrozenSeconds}s -c tcp_keepalives_idle=30 -c tcp_keepalives_interval=5",
            Timeout = address.ConnectSeconds > 0 ? address.ConnectSeconds : Math.Max(1, ConnectSeconds / address.Hosts.Count),
            CommandTimeout = ConnectSeconds,
            CancellationTimeout = -1,
            MaxPoolSize = Writers + Readers + ClusterCalls + 1,
            ConnectionIdleLifetime = 30,
            NoResetOnClose = true,
            Enlist = false,
            WriteBufferSize = 64 << 10,
            ReadBufferSize = 64 << 10,
        };
    }

    private static T Word<T>(string word)
        where T : struct, Enum => Enum.Parse<T>(word.Replace("-", "", StringComparison.Ordinal), ignoreCase: true);

    /// <summary>The work leaves the caller's scheduler, which may be a grain's.</summary>
    private Task<T> WithConnection<T>(Func<NpgsqlConnection, Task<T>> use) => Task.Run(async () =>
    {
        bool isOpen = false;
        try
        {
            await using NpgsqlConnection connection = await source.OpenConnectionAsync(Closed);
            isOpen = true;
            return await use(connection);
        }
        catch (Exception error) when (error is NpgsqlException || !isOpen)
        {
            if (Closed.IsCancellationRequested)
                throw PostgresErrors.Outage(Name, "it has been closed");

            StoreException described =
                PostgresErrors.Describe(isOpen && error.InnerException is TimeoutException silence ? silence : error, Name);
            if (described.IsOutage && error is not PostgresException { SqlState: PostgresErrorCodes.DeadlockDetected })
            {
                // The idle connections lead to the same server, which has gone or is no longer the primary.
                source.Clear();
                (source as NpgsqlMultiHostDataSource)?.ClearDatabaseStates();
            }

            throw described;
        }
    });

    private async Task<T> Watch<T>(int session, Task<T> work)
    {
        while (true)
        {
            await ((Task)work.WaitAsync(TimeSpan.FromSeconds(1))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (work.IsCompleted)
                return await work;
            await Task.WhenAny(work, Unblock(session, work));
        }
    }

    private async Task Unblock(int session, Task work)
    {
        await watching.WaitAsync();
        try
        {
            if (!work.IsCompleted)
                await Run(sql => sql.Execute(EndFrozenBlockers, session, FrozenSeconds), ConnectSeconds);
        }
        catch (StoreException)
        {
            // The work that waits has a timeout of its own, and reports the outage.
        }
        finally
        {
            watching.Release();
        }
    }
}
