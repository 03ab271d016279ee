using Catena.Modeling;
using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Benchmarks;

/// <summary>Four chains on one silo of one thread, beside the same chains in a bare loop and on two such silos.</summary>
internal static class Scaling
{
    private const int Chains = 4, Warmup = 500, Seed = 1;

    /// <summary>A shared machine's speed drifts by more than the overhead, so the two take turns at going first.</summary>
    public static async Task Overhead(Bench bench)
    {
        const int Rounds = 6, Draws = 20_000;
        await bench.Cluster.Add();
        double[] bare = new double[Rounds], silo = new double[Rounds], last = new double[Chains];
        for (int round = 0; round < Rounds; round++)
        {
            if (round % 2 == 1)
                silo[round] = await OnCluster(bench, $"run{round}", Draws);
            bare[round] = await Bench.Seconds(() => Task.Run(() => Bare(Draws, last)));
            if (round % 2 == 0)
                silo[round] = await OnCluster(bench, $"run{round}", Draws);

            // Equal last draws show that the work was the same.
            Assert.Equal(last, (await bench.Shell.Ask(client => client.ReadDrawsAsync($"run{round}", "alpha"))).Select(draws => draws[^1]));
        }

        double[] costs = [.. silo.Zip(bare, (with, without) => 100 * (with / without - 1))];
        Console.WriteLine(
            $"bare loop {bare.Sum():F1} s, one silo {silo.Sum():F1} s: grains and storage cost {100 * (silo.Sum() / bare.Sum() - 1):F1}% "
            + $"(from {costs.Min():F1}% to {costs.Max():F1}% in {Rounds} rounds)");
    }

    /// <summary>The silos have run before, as a cluster's have: a new one spends its first half minute optimising its own code.</summary>
    public static async Task TwoSilos(Bench bench)
    {
        const int Draws = 200_000;
        SiloProcess[] silos = await bench.Cluster.Add(2);
        await OnCluster(bench, "first", 80_000);
        double two = await OnCluster(bench, "two", Draws);
        await silos[1].Process.Signal("TERM", 0);
        double one = await OnCluster(bench, "one", Draws);
        Assert.Equal(await Bench.Digest(bench.Shell, "one"), await Bench.Digest(bench.Shell, "two"));
        Console.WriteLine($"one silo {one:F1} s, two silos {two:F1} s: {one / two:F2} times as fast");
    }

    /// <summary>Compiles and samples on this thread, and keeps nothing but each chain's last value.</summary>
    private static void Bare(int draws, double[] last)
    {
        IModel model = StanProgram.Parse(new SourceText("regression.stan", Bench.Regression))
            .Bind(DataSet.Empty, Seed, null, CancellationToken.None);
        using IModelEvaluator density = model.CreateEvaluator(null, default);
        for (int chain = 0; chain < Chains; chain++)
        {
            Nuts kernel = new(
                new NutsSettings(Warmup, 10, 0.8), StartingPoint.Find(density, Seed, chain, null).Position,
                Rng.ForStream(Seed, StreamPurpose.Sampler, chain), startIsRandom: true);
            while (kernel.Iteration < Warmup + draws)
            {
                for (bool more = kernel.Begin(); more;)
                    more = kernel.Tell(density.Evaluate(kernel.Query, kernel.QueryGradient));
            }

            last[chain] = kernel.Position[0];
        }
    }

    /// <summary>The seconds from the moment that the run is stored until it is complete.</summary>
    private static async Task<double> OnCluster(Bench bench, string name, int draws)
    {
        string options = $"--seed {Seed} --chains {Chains} --warmup {Warmup} --draws {draws}";
        await bench.Shell.Run($"fit regression.stan --name {name} {options} --detach");
        DateTimeOffset created = (await bench.UntilComplete(name)).Created;
        return (DateTimeOffset.UtcNow - created).TotalSeconds;
    }
}
