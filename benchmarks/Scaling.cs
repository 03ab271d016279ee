using Catena.Modeling;
using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Benchmarks;

/// <summary>The same four chains in a bare loop, on one silo of one thread, and on two.</summary>
internal static class Scaling
{
    private const int Chains = 4, Warmup = 500, Draws = 100_000, Seed = 1;

    public static async Task Run(Bench bench)
    {
        double[] last = new double[Chains];
        double bare = await Bench.Seconds(() => Task.Run(() => Bare(last)));
        await bench.Cluster.Add();
        double one = await OnCluster(bench, "one", last);
        await bench.Cluster.Add();
        double two = await OnCluster(bench, "two", last);
        Console.WriteLine($"bare loop {bare:F1} s, one silo {one:F1} s, two silos {two:F1} s");
        Console.WriteLine($"grains and storage cost {100 * (one / bare - 1):F1}%; two silos are {one / two:F2} times as fast as one");
    }

    /// <summary>Compiles and samples on this thread, and keeps nothing but each chain's last value.</summary>
    private static void Bare(double[] last)
    {
        IModel model = StanProgram.Parse(new SourceText("regression.stan", Bench.Regression)).Bind(DataSet.Empty, Seed, null, CancellationToken.None);
        using IModelEvaluator density = model.CreateEvaluator(null, default);
        for (int chain = 0; chain < Chains; chain++)
        {
            Nuts kernel = new(
                new NutsSettings(Warmup, 10, 0.8), StartingPoint.Find(density, Seed, chain, null).Position,
                Rng.ForStream(Seed, StreamPurpose.Sampler, chain), startIsRandom: true);
            while (kernel.Iteration < Warmup + Draws)
            {
                for (bool more = kernel.Begin(); more;)
                    more = kernel.Tell(density.Evaluate(kernel.Query, kernel.QueryGradient));
            }

            last[chain] = kernel.Position[0];
        }
    }

    /// <summary>From the moment that the run is stored until it is complete. Equal last draws show that the work was the same.</summary>
    private static async Task<double> OnCluster(Bench bench, string name, double[] last)
    {
        await bench.Shell.Run($"fit regression.stan --name {name} --seed {Seed} --chains {Chains} --warmup {Warmup} --draws {Draws} --detach");
        DateTimeOffset created = (await bench.UntilComplete(name)).Created;
        double seconds = (DateTimeOffset.UtcNow - created).TotalSeconds;
        Assert.Equal(last, (await bench.Shell.Ask(client => client.ReadDrawsAsync(name, "alpha"))).Select(draws => draws[^1]));
        return seconds;
    }
}
