using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using Npgsql;

namespace Catena.Testing;

/// <summary>A real PostgreSQL server in a temporary folder, on a free loopback port, with password authentication.</summary>
internal sealed class TestPostgres : IAsyncDisposable
{
    private const string Installations = "/usr/lib/postgresql";
    private const string User = "catena";

    /// <summary>
    /// Owns the server and the folder. It starts and stops the server as lines on its input say, and when that input ends, which it does
    /// however this process dies, it stops the server and removes the folder. It runs in a session of its own, out of reach of Ctrl-C.
    /// </summary>
    private const string Keeper = """
        bin=$1 folder=$2
        trap '' PIPE
        stop() { [ ! -f "$folder/data/postmaster.pid" ] || "$bin/pg_ctl" stop -D "$folder/data" -m immediate; }
        while read -r verb options; do
            case $verb in
                init) "$bin/initdb" -D "$folder/data" -U catena --pwfile="$folder/password" -A scram-sha-256 -E UTF8 --locale=C -N ;;
                start) "$bin/pg_ctl" start -D "$folder/data" -l "$folder/log" -o "$options" ;;
                stop) stop ;;
            esac </dev/null >>"$folder/log" 2>&1
            echo $?
        done
        stop >/dev/null 2>&1
        rm -rf "$folder"
        """;

    private readonly string password = RandomNumberGenerator.GetHexString(24, lowercase: true);
    private readonly string folder = Directory.CreateTempSubdirectory("catena-postgres-").FullName;
    private readonly SemaphoreSlim turn = new(1);
    private Process keeper = null!;
    private int databases;

    private TestPostgres()
    {
    }

    public int Port { get; private set; }

    /// <param name="extraListenAddresses">IPv4 addresses of a bridge that the test made. The /24 of each may connect.</param>
    public static async Task<TestPostgres> Start(params string[] extraListenAddresses)
    {
        string binaries = FindBinaries() ?? await Install();
        TestPostgres server = new();
        try
        {
            await server.Create(binaries, extraListenAddresses);
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    /// <summary>The URL of an empty database, with the password of its owner, who is a superuser.</summary>
    public async Task<string> NewDatabase()
    {
        string name = $"test{Interlocked.Increment(ref databases)}";
        await Execute("postgres", $"CREATE DATABASE {name} TEMPLATE template0");
        return $"postgresql://{User}:{password}@127.0.0.1:{Port}/{name}";
    }

    /// <summary>Runs SQL as the superuser, in a database given by its name or URL, and returns the first value.</summary>
    public async Task<object?> Execute(string database, string sql)
    {
        await using NpgsqlConnection connection = await Connect(database);
        await using NpgsqlCommand command = new(sql, connection);
        return await command.ExecuteScalarAsync();
    }

    public async Task<NpgsqlConnection> Connect(string database)
    {
        NpgsqlConnection connection = new(
            $"Host=127.0.0.1;Port={Port};Username={User};Password={password};Database={database.Split('/')[^1]};Pooling=false;"
            + "GSS Encryption Mode=Disable");
        await connection.OpenAsync();
        return connection;
    }

    /// <summary>Stops the server as a crash would, with no checkpoint.</summary>
    public Task Stop() => Require("stop");

    /// <summary>Starts the server again on the same port, stopping it first if it runs, and waits until it takes connections.</summary>
    public async Task Restart()
    {
        await Stop();
        await Require($"start -p {Port}");
    }

    public async ValueTask DisposeAsync()
    {
        if (keeper is not null)
        {
            keeper.StandardInput.Close();
            await keeper.WaitForExitAsync();
            keeper.Dispose();
        }

        if (Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
        turn.Dispose();
    }

    private static string? FindBinaries() => !Directory.Exists(Installations) ? null : Directory.GetDirectories(Installations)
        .OrderByDescending(version => double.TryParse(Path.GetFileName(version), CultureInfo.InvariantCulture, out double n) ? n : 0)
        .Select(version => Path.Combine(version, "bin"))
        .FirstOrDefault(bin => File.Exists(Path.Combine(bin, "initdb")) && File.Exists(Path.Combine(bin, "postgres")));

    /// <summary>Test projects run in parallel, so they take turns; for all but the first there is then nothing to install.</summary>
    private static async Task<string> Install()
    {
        const string Script = """
            export DEBIAN_FRONTEND=noninteractive
            apt-get update -q
            apt-get install -qy -o DPkg::Lock::Timeout=300 --no-install-recommends postgresql-common || exit
            version=$(apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9][0-9]*\)$/\1/p')
            mkdir -p /etc/postgresql-common/createcluster.d
            setting=/etc/postgresql-common/createcluster.d/catena-tests.conf
            echo 'create_main_cluster = false' >$setting
            trap 'rm -f $setting' EXIT
            apt-get install -qy -o DPkg::Lock::Timeout=300 --no-install-recommends "postgresql-$version"
            """;
        string[] command = ["flock", "/run/lock/catena-postgres-install", "sh", "-c", Script];
        string output = await Run(Environment.IsPrivilegedProcess ? command : ["sudo", "-n", .. command]);
        return FindBinaries() ?? throw new InvalidOperationException(
            $"These tests need PostgreSQL's server in {Installations}, and could not install it. "
            + $"Run: sudo apt-get install postgresql\n{output}");
    }

    /// <summary>Returns what the command printed, or why it could not start.</summary>
    private static async Task<string> Run(string[] command)
    {
        try
        {
            using Process process = Process.Start(
                new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
            string[] output = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.WaitForExitAsync();
            return string.Concat(output);
        }
        catch (System.ComponentModel.Win32Exception error)
        {
            return error.Message;
        }
    }

    /// <summary>
    /// From below the range that the kernel gives to outgoing connections, one of which could otherwise take it while the server is down.
    /// </summary>
    private static int PickPort()
    {
        while (true)
        {
            int port = RandomNumberGenerator.GetInt32(15000, 20000);
            using Socket probe = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                probe.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
            }
        }
    }

    private async Task Create(string binaries, string[] extraAddresses)
    {
        await File.WriteAllTextAsync(Path.Combine(folder, "password"), password);
        string[] command = ["sh", "-c", Keeper, "sh", binaries, folder];
        if (Environment.IsPrivilegedProcess)
        {
            // PostgreSQL refuses to run as root.
            await Run(["chown", "-R", "nobody", folder]);
            command = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups", .. command];
        }

        ProcessStartInfo start =
            new("setsid", ["--wait", .. command]) { RedirectStandardInput = true, RedirectStandardOutput = true, WorkingDirectory = "/" };
        foreach (string variable in start.Environment.Keys.Where(name => name.StartsWith("PG", StringComparison.Ordinal)).ToList())
            start.Environment.Remove(variable);
        keeper = Process.Start(start)!;
        await Require("init");

        string[] addresses = ["127.0.0.1", .. extraAddresses];
        await File.AppendAllLinesAsync(
            Path.Combine(folder, "data", "postgresql.conf"),
            [$"listen_addresses = '{string.Join(',', addresses)}'", "unix_socket_directories = ''", "dynamic_shared_memory_type = mmap"]);
        await File.AppendAllLinesAsync(
            Path.Combine(folder, "data", "pg_hba.conf"), extraAddresses.Select(address => $"host all all {address}/24 scram-sha-256"));

        // Another process may take the port between the look and the start.
        for (int attempt = 0; attempt < 3; attempt++)
        {
            Port = PickPort();
            if (await Ask($"start -p {Port}"))
                return;
        }

        throw Failure("start");
    }

    private async Task Require(string request)
    {
        if (!await Ask(request))
            throw Failure(request);
    }

    private async Task<bool> Ask(string request)
    {
        await turn.WaitAsync();
        try
        {
            await keeper.StandardInput.WriteLineAsync(request);
            return await keeper.StandardOutput.ReadLineAsync() == "0";
        }
        finally
        {
            turn.Release();
        }
    }

    private InvalidOperationException Failure(string request)
    {
        string log = Path.Combine(folder, "log");
        return new($"The test's PostgreSQL failed to {request}:\n{(File.Exists(log) ? File.ReadAllText(log) : "it left no log")}");
    }
}
