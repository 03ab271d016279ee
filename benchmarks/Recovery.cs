using Catena.Client;

namespace Catena.Benchmarks;

/// <summary>The time from a fault in one of two silos until a chain that it had has stored new draws on the other.</summary>
internal static class Recovery
{
    private const int Repeats = 5;

    public static async Task Run(Bench bench)
    {
        List<SiloProcess> silos = [.. await bench.Cluster.Add(2)];
        await bench.Shell.Run("fit regression.stan --name run --seed 1 --draws 10000000 --detach");
        foreach ((string signal, bool isCoordinator) in new[] { ("KILL", false), ("KILL", true), ("STOP", false), ("STOP", true) })
        {
            List<double> times = [];
            for (int repeat = 0; repeat < Repeats; repeat++)
            {
                await bench.Until("run", run => silos.All(silo => run.Chains.Any(chain => chain.Silo == silo.Address && chain.Draws > 0)));

                // The fault falls anywhere in the cycle of probes.
                await Task.Delay(2000 + 2000 * repeat / Repeats);
                SiloProcess coordinator = await bench.Cluster.CoordinatorOf("run");
                SiloProcess victim = silos.Single(silo => silo == coordinator == isCoordinator);
                times.Add(await Bench.Seconds(() => Strike(bench, victim, signal)));
                await victim.Process.Kill();
                silos.Remove(victim);
                silos.AddRange(await bench.Cluster.Add());
            }

            times.Sort();
            Console.WriteLine(
                $"SIG{signal} of {(isCoordinator ? "the coordinator's silo" : "the other silo")}: median {times[Repeats / 2]:F1} s, "
                + $"worst {times[^1]:F1} s of {Repeats}");
        }
    }

    private static async Task Strike(Bench bench, SiloProcess victim, string signal)
    {
        await victim.Process.Send(signal);

        // A commit that was already on its way is not a recovery.
        await Task.Delay(200);
        RunInfo before = await bench.Shell.Status("run");
        int[] held =
            [.. before.Chains.Index().Where(each => (each.Item.Silo ?? victim.Address) == victim.Address).Select(each => each.Index)];
        Assert.NotEmpty(held);
        await bench.Until("run", run => held.Any(chain => run.Chains[chain].Draws > before.Chains[chain].Draws));
    }
}
