using System.Diagnostics;
using Catena.Client;

namespace Catena.Benchmarks;

/// <summary>A logistic regression on millions of rows over two silos: how soon each sampler is right, and in how much memory.</summary>
internal static class BigData
{
    /// <summary>A fifth of the default warm-up, in favour of the exact merge, which is also stopped at its first right answer.</summary>
    private const string Exact = "--merge exact --warmup 100";

    /// <summary>From one million rows to ten.</summary>
    public static async Task Growth(Bench bench)
    {
        foreach (int millions in (int[])[1, 3, 10])
            await Measure(bench, millions, "--algorithm sghmc");
    }

    public static Task Race(Bench bench) => Measure(bench, 10, "--algorithm sghmc", "--algorithm sgld", Exact);

    private static async Task Measure(Bench bench, int millions, params string[] samplers)
    {
        (double Mean, double Sd)[] posterior = Simulate(bench, millions);
        GC.Collect();
        double rowMegabytes = millions * 1e6 / 2 * LogisticTable.Coefficients * sizeof(double) / 1e6;
        foreach (string sampler in samplers)
        {
            SiloProcess[] silos = await bench.Cluster.Add(2);
            Stopwatch clock = Stopwatch.StartNew();
            Command client = bench.Shell.Start(
                $"fit logistic.stan --data rows.csv --bind X={LogisticTable.Predictors} --shards 2 --seed 1 --name run --detach {sampler}");
            long clientBytes = await Bench.PeakUntilEnd(client);
            double stored = clock.Elapsed.TotalSeconds;
            await Task.WhenAll(silos.Select(silo => silo.Process.Says("is here, with")));
            double loaded = clock.Elapsed.TotalSeconds;
            (double right, string ending) = await Follow(bench, posterior, stopsWhenRight: sampler == Exact);
            Console.WriteLine(
                $"{millions} million rows, {sampler}: stored in {stored:F1} s, loaded in {loaded - stored:F1} s more; then right after "
                + $"{right:F1} s; {ending}. Peak memory: client {clientBytes / 1e6:F0} MB, silos "
                + $"{string.Join(" and ", silos.Select(silo => $"{Bench.PeakBytes(silo.Process.Id) / 1e6:F0}"))} MB "
                + $"for {rowMegabytes:F0} MB of rows each");
            await bench.Shell.Run("cancel run");
            await bench.Shell.Run("delete run");
            await Task.WhenAll(silos.Select(silo => silo.Process.Signal("TERM", 0)));
        }
    }

    private static (double Mean, double Sd)[] Simulate(Bench bench, int millions)
    {
        bench.Shell.Write("logistic.stan", """
            data { int<lower=0> N; int<lower=1> K; matrix[N, K] X; array[N] int<lower=0, upper=1> y; }
            parameters { real alpha; vector[K] beta; }
            model {
              alpha ~ normal(0, 10);
              beta ~ normal(0, 10);
              y ~ bernoulli_logit(alpha + X * beta);
            }
            """);
        LogisticTable table = new(millions * 1_000_000);
        table.Write(bench.Shell["rows.csv"]);
        return table.Posterior();
    }

    /// <summary>The time from which the stored draws stayed within the tolerance, and a word on how the run ended.</summary>
    private static async Task<(double Right, string Ending)> Follow(Bench bench, (double Mean, double Sd)[] posterior, bool stopsWhenRight)
    {
        Stopwatch clock = Stopwatch.StartNew();
        double right = double.NaN;
        for (int seen = 0; ;)
        {
            RunInfo run = await bench.Until("run", run => run.Status == RunStatus.Completed || run.Chains.Min(chain => chain.Draws) > seen);
            (double now, seen) = (clock.Elapsed.TotalSeconds, run.Chains.Min(chain => chain.Draws));
            Summary summary = await bench.Shell.Ask(client => client.SummarizeAsync("run"));
            double shift = summary.Variables.Zip(posterior, (found, exact) => Math.Abs(found.Mean - exact.Mean) / exact.Sd).Max();
            double stretch = summary.Variables.Zip(posterior, (found, exact) => Math.Abs(found.Sd / exact.Sd - 1)).Max();
            right = shift <= 0.2 && stretch <= 0.15 ? double.MinNumber(right, now) : double.NaN;
            if (run.Status == RunStatus.Completed || (stopsWhenRight && right > 0))
            {
                return (right, $"at {now:F1} s, {summary.DrawsPerChain} draws a chain have means within {shift:F2} sd and sds within "
                    + $"{100 * stretch:F0}%, and the verdict is {(summary.Converged ? "converged" : "not converged")}");
            }
        }
    }
}
