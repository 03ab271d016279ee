using System.Text.Json;

namespace Catena.Benchmarks;

/// <summary>Ten million cheap simulations and their analysis, in one process and on two silos.</summary>
internal static class ManySimulations
{
    private const string Job = """
        simulations: 10000000
        seed: 1
        adjust: linear
        parameters: {mu: "normal(0, 1)", noise: "uniform(0.1, 2)"}
        stan: model.stan
        observed: {x: 1}
        """;

    public static async Task Run(Bench bench)
    {
        using Shell alone = new() { Program = bench.Shell.Program };
        await Measure("in one process", alone, []);
        await Measure("on two silos", bench.Shell, await bench.Cluster.Add(2));
        Assert.Equal(await Bench.Digest(alone, "job"), await Bench.Digest(bench.Shell, "job"));
    }

    private static async Task Measure(string where, Shell shell, SiloProcess[] silos)
    {
        shell.Write("job.yaml", Job);
        shell.Write("model.stan", Programs.Simulator);
        Command client = shell.Start("abc job.yaml --json");
        long[] peaks = [await Bench.PeakUntilEnd(client), .. silos.Select(silo => Bench.PeakBytes(silo.Process.Id))];
        JsonElement summary = client.Json;
        Console.WriteLine(
            $"{summary.GetProperty("simulations").GetProperty("done").GetInt64():N0} simulations {where} in "
            + $"{summary.GetProperty("timing").GetProperty("wall_seconds").GetDouble():F1} s. "
            + $"Peak memory, the client first: {string.Join(", ", peaks.Select(peak => $"{peak / 1e6:F0}"))} MB");
    }
}
