using System.Text.Json;

namespace Catena.Benchmarks;

/// <summary>Runs with very many chains, and with very many variables.</summary>
internal static class Sizes
{
    public static async Task ManyChains(Bench bench)
    {
        const string Options = "--seed 1 --chains 1000 --draws 500";
        bench.Shell.Write("logistic.stan", Programs.Logistic);
        SiloProcess[] silos = await bench.Cluster.Add(8);
        HashSet<string> used = [];
        double seconds = await Bench.Seconds(async () =>
        {
            await bench.Shell.Run($"fit logistic.stan {Options} --name run --detach");
            await bench.Until("run", run =>
            {
                used.UnionWith(run.Chains.Select(chain => chain.Silo).OfType<string>());
                return run.Status == Client.RunStatus.Completed;
            });
        });
        Assert.Equal(await bench.EmbeddedDigest("logistic.stan", Programs.Logistic, Options), await Bench.Digest(bench.Shell, "run"));
        int lost = silos.Sum(silo => silo.Process.Error.Split("which has gone").Length - 1);
        Console.WriteLine($"1,000 chains on {used.Count} of 8 silos in {seconds:F1} s, {lost} lost on the way; the draws are identical");
    }

    public static async Task ManyVariables(Bench bench)
    {
        bench.Shell.Write(
            "wide.stan", Programs.Normal + "generated quantities { array[9999] real x = normal_rng(rep_vector(mu, 9999), 1); }");
        await bench.Cluster.Add(2);
        await bench.Shell.Run("fit wide.stan --name run --seed 1 --draws 10000 --detach");
        double sampling = await Bench.Seconds(() => bench.UntilComplete("run"));

        long peak = 0;
        Command client = bench.Shell.Start("summary run --json");
        double summarising = await Bench.Seconds(async () => peak = await Bench.PeakUntilEnd(client));
        JsonElement summary = client.Json;
        Console.WriteLine(
            $"{summary.GetProperty("variables").GetArrayLength()} variables of 4 x {summary.GetProperty("draws_per_chain")} draws: "
            + $"stored in {sampling:F0} s, summarised in {summarising:F0} s and {peak >> 20} MB");
    }
}
