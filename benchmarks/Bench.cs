using System.Diagnostics;
using System.Globalization;
using Catena.Client;

namespace Catena.Benchmarks;

/// <summary>A cluster with no silos yet, and the model that most benchmarks fit on it.</summary>
internal sealed class Bench
{
    /// <summary>A logistic regression on 20,000 simulated rows: a gradient takes tens of microseconds, as in a typical analysis.</summary>
    public const string Regression = """
        transformed data {
          int N = 20000;
          matrix[N, 3] x;
          array[N] int y;
          for (n in 1:N) {
            for (k in 1:3) x[n, k] = normal_rng(0, 1);
            y[n] = bernoulli_logit_rng(0.5 + x[n] * [1, -1, 0.3]');
          }
        }
        parameters { real alpha; vector[3] beta; }
        model { y ~ bernoulli_logit(alpha + x * beta); }
        """;

    public Bench(TestCluster cluster)
    {
        Cluster = cluster;
        Shell.Write("regression.stan", Regression);
    }

    public TestCluster Cluster { get; }

    public Shell Shell => Cluster.Shell;

    public static async Task<double> Seconds(Func<Task> action)
    {
        long began = Stopwatch.GetTimestamp();
        await action();
        return Stopwatch.GetElapsedTime(began).TotalSeconds;
    }

    /// <summary>The kernel's high-water mark of resident memory; zero once the process has ended.</summary>
    public static long PeakBytes(int process)
    {
        try
        {
            string line = File.ReadLines($"/proc/{process}/status")
                .FirstOrDefault(each => each.StartsWith("VmHWM:", StringComparison.Ordinal));
            return line is null ? 0 : 1024 * long.Parse(line.AsSpan()["VmHWM:".Length..^"kB".Length], CultureInfo.InvariantCulture);
        }
        catch (IOException)
        {
            return 0;
        }
    }

    /// <summary>The same for a command, which has to succeed.</summary>
    public static async Task<long> PeakUntilEnd(Command command)
    {
        long peak = 0;
        for (; !command.HasEnded; await Task.Delay(20))
            peak = Math.Max(peak, PeakBytes(command.Id));
        await command.Ends(0);
        return peak;
    }

    /// <summary>Waits for as long as it takes. It looks four times a second, or less often at many chains, as a client does.</summary>
    public async Task<RunInfo> Until(string run, Func<RunInfo, bool> condition)
    {
        while (true)
        {
            RunInfo info = await Shell.Status(run);
            Assert.Null(info.Failure);
            if (condition(info))
                return info;
            await Task.Delay(250 + info.Chains.Count);
        }
    }

    public Task<RunInfo> UntilComplete(string run) => Until(run, info => info.Status == RunStatus.Completed);

    /// <summary>A hash of every row of a run's export.</summary>
    public static async Task<string> Digest(Shell shell, string run) => Convert.ToHexStringLower(
        System.Security.Cryptography.SHA256.HashData(System.Text.Encoding.UTF8.GetBytes(string.Join('\n', await shell.Draws(run)))), 0, 8);

    /// <summary>The digest of the same fit in one undisturbed process.</summary>
    public async Task<string> EmbeddedDigest(string model, string source, string options)
    {
        using Shell alone = new() { Program = Shell.Program };
        alone.Write(model, source);
        await alone.Run($"fit {model} {options} --name alone");
        return await Digest(alone, "alone");
    }
}
