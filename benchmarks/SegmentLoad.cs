using System.Globalization;
using Npgsql;

namespace Catena.Benchmarks;

/// <summary>
/// What one segment costs the coordinator and the database, apart from its draws: segments are one iteration of a trivial model, so
/// their number is known and computing them is next to nothing.
/// </summary>
internal static class SegmentLoad
{
    private const double TicksPerSecond = 100;

    public static async Task Run(Bench bench)
    {
        Uri store = new(bench.Shell.Store);
        await using NpgsqlDataSource database = NpgsqlDataSource.Create(new NpgsqlConnectionStringBuilder
        {
            Host = store.Host,
            Port = store.Port,
            Database = store.AbsolutePath[1..],
            Username = store.UserInfo.Split(':')[0],
            Password = Uri.UnescapeDataString(store.UserInfo.Split(':')[1]),
        });
        bench.Cluster.SiloSetup = Shell.Slowly;
        SiloProcess[] silos = await bench.Cluster.Add(2, "--threads 4");
        int server = int.Parse(Stat(await Scalar<int>(database, "SELECT pg_backend_pid()"))[1], CultureInfo.InvariantCulture);

        // The first run is there to have the silos' code compiled.
        foreach (int variables in (int[])[0, 10, 1000])
        {
            const int Chains = 100, Draws = 300, Segments = Chains * Draws;
            string name = $"run{variables}";
            bench.Shell.Write(
                $"{name}.stan", Programs.Normal + $"generated quantities {{ vector[{variables}] x = rep_vector(mu, {variables}); }}");
            double[] before = await Counters();
            await bench.Shell.Run($"fit {name}.stan --seed 1 --warmup 0 --chains {Chains} --draws {Draws} --detach");
            int coordinator = Array.IndexOf(silos, await bench.Cluster.CoordinatorOf(name));
            double seconds = await Bench.Seconds(() => bench.UntilComplete(name));
            double[] each = [.. (await Counters()).Zip(before, (after, earlier) => (after - earlier) / Segments)];
            if (variables > 0)
            {
                Console.WriteLine(
                    $"{variables} variables, for each segment: database {1000 * each[2]:F2} ms of processor and "
                    + $"{each[3] / 1000:F1} kB of log; the coordinator's silo {1000 * each[coordinator]:F2} ms and "
                    + $"the other {1000 * each[1 - coordinator]:F2} ms; {Segments / seconds:F0} segments a second");
            }
        }

        async Task<double[]> Counters() =>
        [
            ProcessorSeconds(silos[0].Process.Id), ProcessorSeconds(silos[1].Process.Id), ProcessorSeconds(server),
            (double)await Scalar<decimal>(database, "SELECT pg_current_wal_lsn() - '0/0'"),
        ];
    }

    private static async Task<T> Scalar<T>(NpgsqlDataSource database, string query)
    {
        await using NpgsqlCommand command = database.CreateCommand(query);
        return (T)await command.ExecuteScalarAsync();
    }

    /// <summary>The fields of /proc/PID/stat that follow the program's name.</summary>
    private static string[] Stat(int process) => File.ReadAllText($"/proc/{process}/stat").Split(") ")[^1].Split(' ');

    /// <summary>User and system time of a process and its children, living and dead.</summary>
    private static double ProcessorSeconds(int process) =>
        Stat(process)[11..15].Sum(ticks => long.Parse(ticks, CultureInfo.InvariantCulture)) / TicksPerSecond
        + File.ReadAllText($"/proc/{process}/task/{process}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Sum(child => ProcessorSeconds(int.Parse(child, CultureInfo.InvariantCulture)));
}
