using Catena.Client;

namespace Catena.Benchmarks;

/// <summary>Fifty faults chosen by a fixed seed strike one run on three silos. Its draws must be those of an undisturbed run.</summary>
internal static class Soak
{
    private const int Faults = 50, Silos = 3;
    private const string Options = "--seed 1 --chains 6";

    public static async Task Run(Bench bench)
    {
        Random random = new(1);
        Dictionary<string, int> tally = [];
        TestCluster cluster = bench.Cluster;
        bench.Shell.Write("logistic.stan", Programs.Logistic);

        // With a commit at every iteration, faults strike commits as often as computing.
        cluster.SiloSetup = Shell.Slowly;
        List<SiloProcess> silos = [.. await cluster.Add(Silos)];
        await bench.Shell.Run($"fit logistic.stan {Options} --name run --draws 1000000 --detach");
        for (int fault = 0; fault < Faults; fault++)
        {
            // The next fault may come before the cluster is over this one, but not before the run has moved.
            long done = Done(await bench.Shell.Status("run"));
            await bench.Until("run", run => Done(run) > done);
            await Task.Delay(random.Next(1500));
            string kind = await Strike(cluster, silos, random);
            tally[kind] = tally.GetValueOrDefault(kind) + 1;
        }

        // A run cannot be given a length that outlasts the faults exactly, so it is stopped, and each chain is compared as far as it got.
        int[] reached = [.. (await bench.Shell.Status("run")).Chains.Select(chain => chain.Draws)];
        await bench.Until("run", run => run.Chains.Index().All(each => each.Item.Draws > reached[each.Index]));
        await bench.Shell.Run("cancel run");
        await bench.Shell.Run("export run --output disturbed");
        int[] lengths = [.. (await bench.Shell.Status("run")).Chains.Select(chain => chain.Draws)];
        await bench.Shell.Run($"fit logistic.stan {Options} --draws {lengths.Max()} --store folder --output undisturbed");
        foreach ((int chain, int length) in lengths.Index())
        {
            string[] rows = [.. Shell.Rows(bench.Shell[$"disturbed/chain-{chain + 1}.csv"])];
            Assert.True(rows.Length > reached[chain]);
            Assert.Equal(Shell.Rows(bench.Shell[$"undisturbed/chain-{chain + 1}.csv"]).Take(rows.Length), rows);
        }

        Console.WriteLine($"{Faults} faults ({string.Join(", ", tally.Select(pair => $"{pair.Value} {pair.Key}"))})");
        Console.WriteLine($"all {lengths.Sum()} draws are identical to the undisturbed run's");
    }

    private static long Done(RunInfo run) => run.Chains.Sum(chain => (long)chain.Warmup + chain.Draws);

    private static async Task<string> Strike(TestCluster cluster, List<SiloProcess> silos, Random random)
    {
        int which = random.Next(Silos), pause = random.Next(500, 12_000);
        SiloProcess victim = silos[which];
        switch (random.Next(10))
        {
            case < 4:
                await victim.Process.Kill();
                silos[which] = cluster.Launch(port: pause % 2 == 0 ? victim.Port : null);
                return "kills";
            case < 6:
                await victim.Process.Send("STOP");
                await Task.Delay(pause);
                await victim.Process.Send("CONT");
                return "freezes";
            case < 8:
                await cluster.UntilActive(victim);
                await victim.Process.Signal("TERM", 0);
                silos[which] = cluster.Launch();
                return "drains";
            case 8:
                // A silo that finds no database when it starts exits, for its supervisor to start it again.
                await Task.WhenAll(silos.Select(cluster.UntilActive));
                await cluster.Database.Stop();
                await Task.Delay(pause);
                await cluster.Database.Restart();
                return "database crashes";
            default:
                await Task.WhenAll(silos.Select(silo => silo.Process.Kill()));
                for (int i = 0; i < Silos; i++)
                    silos[i] = cluster.Launch();
                return "kills of every silo";
        }
    }
}
