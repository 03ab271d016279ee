using Catena.Grains.Compute;
using Catena.Grains.Scheduling;
using Catena.Storage.Cluster;
using CsCheck;

namespace Catena.Client.Tests.Scheduling;

public sealed class DispatcherTests
{
    /// <summary>In simulated time, with segments of one tick, no schedule could finish more than a tick sooner.</summary>
    [Fact]
    public void UnequalSilosAreKeptFullToTheEnd()
    {
        var shapes = Gen.Select(Gen.Int[1, 8].Array[1, 6], Gen.Int[1, 60], Gen.Int[1, 30]);
        foreach ((int[] threads, int chains, int segments) in shapes.Cases(300))
        {
            Node[] silos = [.. threads.Select((count, i) => new Node($"silo {i}", count, ""))];
            Dictionary<string, Queue<int>> queues = silos.ToDictionary(silo => silo.Id, _ => new Queue<int>());
            int[] done = new int[chains];
            Dispatcher dispatcher = new(new Random(1));
            for (int chain = 0; chain < chains; chain++)
                dispatcher.Add(chain, 0, null);

            int ticks = 0;
            for (; dispatcher.Unfinished > 0; ticks++)
            {
                while (dispatcher.Next(silos) is (int chain, string silo))
                    queues[silo].Enqueue(chain);
                foreach (Node silo in silos)
                {
                    Assert.InRange(queues[silo.Id].Count, 0, silo.Threads + 1);
                    for (int thread = 0; thread < silo.Threads && queues[silo.Id].TryDequeue(out int chain); thread++)
                    {
                        dispatcher.Returned(silo.Id);
                        if (++done[chain] < segments)
                            dispatcher.Add(chain, done[chain], silo.Id);
                    }
                }
            }

            Assert.All(done, count => Assert.Equal(segments, count));
            int best = Math.Max(segments, (chains * segments + threads.Sum() - 1) / threads.Sum());
            Assert.InRange(ticks, best, best + 1);
        }
    }

    [Fact]
    public void AChainStaysWhereItIsUnlessOtherRunsCrowdThatSilo()
    {
        string[] Placements(int load) => [.. Enumerable.Range(0, 40).Select(seed =>
        {
            Dispatcher dispatcher = new(new Random(seed));
            dispatcher.Add(0, 0, "old");
            return dispatcher.Next([new Node("new", 4, ""), new Node("old", 2, "") { Load = load }]).Value.Silo;
        }).Distinct().Order()];

        Assert.Equal(["old"], Placements(load: 2));
        Assert.Equal(["new", "old"], Placements(load: 3));
    }

    [Fact]
    public async Task WorkThatNeverEndsHoldsUpOnlyItsOwnRun()
    {
        using ComputePool pool = new(1, stall: TimeSpan.Zero);
        using ManualResetEventSlim release = new();
        Guid stuck = Guid.NewGuid();
        Task<bool> first = pool.Run(stuck, () => release.Wait(Timeout.Infinite), default), second = pool.Run(stuck, () => true, default);

        Assert.Equal(7, await pool.Run(Guid.NewGuid(), () => 7, default));
        Assert.False(second.IsCompleted);
        release.Set();
        Assert.All(await Task.WhenAll(first, second), Assert.True);
    }
}
