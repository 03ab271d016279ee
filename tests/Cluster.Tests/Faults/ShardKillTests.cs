using Catena.Client;

namespace Catena.Cluster.Tests.Faults;

public sealed class ShardKillTests : FaultTest
{
    private static readonly (string Run, string Options)[] Fits =
        [("exact", "--merge exact"), ("consensus", "--merge consensus"), ("sgld", "--algorithm sgld --batch 60")];

    /// <summary>The runs begin on one silo, so it is known which coordinates them. Their shards spread to the two that join.</summary>
    [Fact]
    public async Task AShardsSiloAndThenTheCoordinatorsAreKilled()
    {
        using Shell alone = new();
        foreach (Shell shell in (Shell[])[alone, Shell])
        {
            shell.Write("line.stan", Regressions.Linear);
            shell.Write("rows.csv", Regressions.Table(Regressions.Line(1003)));
        }

        SiloProcess first = (await Cluster.Add())[0];
        await Dawdle();
        foreach ((string run, string options) in Fits)
            await Shell.Run($"{CommandFor(run, options)} --detach");
        SiloProcess[] joined = await Cluster.Add(2);

        await UntilAllSampleOn(joined[0]);
        await joined[0].Process.Kill();
        await UntilAllSampleOn(joined[1], without: joined[0]);
        await first.Process.Kill();
        foreach ((string run, _) in Fits)
            Assert.Contains((await Shell.Status(run)).Chains, chain => chain.Draws < 300);

        await Hurry();
        foreach ((string run, string options) in Fits)
        {
            await alone.Run(CommandFor(run, options));
            await Shell.Run($"watch {run}");
            string[] expected = await alone.Draws(run);
            Assert.Equal(2 * (1 + 300), expected.Length);
            Assert.Equal(expected, await Shell.Draws(run));
        }
    }

    private static string CommandFor(string run, string options) =>
        $"fit line.stan --data rows.csv --shards 3 --rows N {options} --name {run} --seed 7 --chains 2 --warmup 20 --draws 300";

    /// <summary>Waits until each run has a shard on the silo, and has stored a draw since.</summary>
    private async Task UntilAllSampleOn(SiloProcess silo, SiloProcess without = null) => await Task.WhenAll(Fits.Select(async fit =>
    {
        int? before = null;
        await Shell.Until(
            fit.Run,
            run =>
            {
                Assert.True(run.Status is RunStatus.Queued or RunStatus.Running, $"{run.Name} is {run.Status}: {run.Failure}");
                bool isPlaced = run.Shards.Any(shard => shard.Silo == silo.Address)
                    && run.Shards.All(shard => shard.Silo is not null && shard.Silo != without?.Address);
                return isPlaced && run.Chains.Sum(chain => chain.Draws) > (before ??= run.Chains.Sum(chain => chain.Draws));
            },
            silo.Process);
    }));
}
