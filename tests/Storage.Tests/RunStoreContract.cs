using Catena.Storage.Draws;
using Catena.Storage.Runs;
using Catena.Storage.Sql;

namespace Catena.Storage.Tests;

/// <summary>What every store must do. A subclass supplies the engine.</summary>
public abstract class RunStoreContract
{
    internal const int Columns = 2 * DrawBlock.GroupWidth + 3;

    /// <summary>Opens another handle on this test's store, as a second process would.</summary>
    private protected abstract Task<IRunStore> Open();

    internal static NewRun Run(string name, params RunInput[] inputs) =>
        new(Guid.NewGuid(), name, "{}", 2, new DrawTarget(10, true), inputs) { Crew = new Crew("build") };

    private static double Value(int chain, int draw, int column) => chain * 1e6 + draw * 1e3 + column + 0.1;

    internal static Segment After(Checkpoint from, int draws, byte state = 1)
    {
        int first = from.Progress.Draws;
        double[] rows = [.. Enumerable.Range(0, draws * Columns).Select(i => Value(from.Chain, first + i / Columns, i % Columns))];
        return new Segment(new ChainProgress(7, first + draws, 1, 2, "here", [9]), [state], DrawBlock.Encode(rows, Columns, first));
    }

    internal static async Task Append(IRunStore store, Guid run, int chain, int draws)
    {
        Checkpoint from = await store.LatestCheckpoint(run, chain);
        Assert.True(await store.CommitIfLatest(from, After(from, draws)));
    }

    [Theory]
    [InlineData("schools")]
    [InlineData("'); DROP TABLE runs; --")]
    [InlineData("../../é 学校 %_")]
    public async Task ARunIsFoundByItsExactName(string name)
    {
        using IRunStore store = await Open();
        NewRun run = Run(name);
        Assert.True(await store.CreateRun(run));

        using IRunStore other = await Open();
        RunRecord found = await other.FindRun(name);
        Assert.Equal((run.Id, name, "{}", RunState.Queued, run.Target), (found.Id, found.Name, found.Job, found.State, found.Target));
        Assert.Equal(found, await other.GetRun(run.Id));
        Assert.Equal([found], await other.ListRuns());
        Assert.Null(await other.FindRun("%"));
        Assert.Equal([0, 0], (await other.ReadProgress(run.Id)).Select(chain => chain.Draws));
    }

    [Fact]
    public async Task ATakenNameAddsNothing()
    {
        using IRunStore store = await Open();
        await store.CreateRun(Run("a"));
        NewRun second = Run("a", new RunInput("data", "d", [1]));
        Assert.False(await store.CreateRun(second));
        Assert.Empty(await store.ReadInputs(second.Id));
        Assert.Null(await store.LatestCheckpoint(second.Id, 0));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(StoredContents.PartLength)]
    [InlineData(2 * StoredContents.PartLength + 1)]
    public async Task SharedInputsOutliveTheFirstRunThatHadThem(int length)
    {
        byte[] content = new byte[length];
        new Random(1).NextBytes(content);
        using IRunStore store = await Open();
        NewRun first = Run("a", new RunInput("data", "a.json", content)), second = Run("b", new RunInput("data", "b.json", content));
        await store.CreateRun(first);
        await store.CreateRun(second);
        await store.DeleteRun(first.Id);

        RunInput input = Assert.Single(await store.ReadInputs(second.Id));
        Assert.Equal(("data", "b.json"), (input.Role, input.Name));
        Assert.True(content.AsSpan().SequenceEqual(input.Content));
    }

    [Fact]
    public async Task TheFirstEndingStandsUntilTheRunIsQueuedAgain()
    {
        using IRunStore store = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        Assert.True(await store.ChangeState(run.Id, RunState.Running));
        Assert.True(await store.ChangeState(run.Id, RunState.Failed, "why"));
        Assert.False(await store.ChangeState(run.Id, RunState.Completed));
        Assert.True(await store.GetRun(run.Id) is { State: RunState.Failed, Failure: "why" });

        Assert.True(await store.Requeue(new Drive(run.Id, 0), new DrawTarget(30, false), new Crew("other", "a")));
        Assert.False(await store.Requeue(new Drive(run.Id, 0), new DrawTarget(50, false), run.Crew));
        Assert.True(await store.GetRun(run.Id) is { State: RunState.Queued, Failure: null, Target: (30, false), Crew: ("other", "a") });
    }

    [Fact]
    public async Task LateRepeatsChangeNeitherTargetNorLayout()
    {
        using IRunStore store = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        await store.RaiseTarget(new Drive(run.Id, 0), 40);
        await store.RaiseTarget(new Drive(run.Id, 0), 20);
        await store.SetLayout(run.Id, "first", 0.5);
        await store.SetLayout(run.Id, "second", 9);
        Assert.True(await store.GetRun(run.Id) is { Target.Draws: 40, Layout: "first", CompileSeconds: 0.5 });
    }

    [Fact]
    public async Task OfManyCommitsFromOneCheckpointExactlyOneCounts()
    {
        using IRunStore store = await Open(), other = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        Checkpoint from = await store.LatestCheckpoint(run.Id, 1);

        bool[] won = await Task.WhenAll(
            Enumerable.Range(1, 8).Select(n => Task.Run(() => (n % 2 == 0 ? store : other).CommitIfLatest(from, After(from, n, (byte)n)))));

        Assert.Single(won, true);
        int winner = Array.IndexOf(won, true) + 1;
        Checkpoint latest = await store.LatestCheckpoint(run.Id, 1);
        Assert.Equal((1L, winner, (byte)winner), (latest.Version, latest.Progress.Draws, latest.State[0]));
        Assert.True(latest.Progress is { Warmup: 7, WarmupSeconds: 1, SamplingSeconds: > 2, Silo: "here", Live: [9] });
        List<int> blocks = [];
        await store.ReadBlocks(run.Id, new BlockQuery(0, 0, int.MaxValue, 0, 100), (_, block) => blocks.Add(block.Draws));
        Assert.Equal([winner], blocks);
    }

    [Fact]
    public async Task SeveralChainsAreCommittedAllOrNoneAndMayStartOver()
    {
        using IRunStore store = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        Checkpoint first = await store.LatestCheckpoint(run.Id, 0), stale = await store.LatestCheckpoint(run.Id, 1);
        await Append(store, run.Id, 1, 5);

        Assert.False(await store.CommitIfLatest([(first, After(first, 3)), (stale, After(stale, 3))]));
        Assert.Equal([0, 5], (await store.ReadProgress(run.Id)).Select(chain => chain.Draws));

        Checkpoint latest = await store.LatestCheckpoint(run.Id, 1);
        Assert.True(await store.CommitIfLatest([(first, After(first, 3)), (latest, After(stale, 2) with { StartsOver = true })]));
        Assert.Equal([Value(1, 0, 4), Value(1, 1, 4)], (await new StoredDraws(store, run.Id, Columns, [2], 1).ReadColumns(4, 1))[0]);
        Assert.Equal([3, 2], (await store.ReadProgress(run.Id)).Select(chain => chain.Draws));
    }

    [Fact]
    public async Task RowsAreStoredAheadOfTheirRunAndOutliveAnotherThatSharesThem()
    {
        using IRunStore store = await Open();
        (Guid coming, NewRun other) = (Guid.NewGuid(), Run("other"));
        byte[] large = [.. Enumerable.Range(0, StoredContents.PartLength + 5).Select(i => (byte)(i % 251))];
        foreach (Guid run in (Guid[])[coming, coming, other.Id])
            await store.AddRows(run, 0, [[1, 2], large]);
        await store.CreateRun(other);
        await store.DeleteRun(other.Id);

        Assert.Equal([1, 2], await store.ReadRows(coming, 0, 0));
        Assert.True((await store.ReadRows(coming, 1, 0)).SequenceEqual(large));
        Assert.Null(await store.ReadRows(coming, 0, 1));
        Assert.Null(await store.ReadRows(other.Id, 0, 0));
        await store.DeleteRun(coming);
        Assert.Null(await store.ReadRows(coming, 0, 0));
    }

    [Fact]
    public async Task ACommitThatFailsPartWayLeavesNothing()
    {
        using IRunStore store = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        Checkpoint from = await store.LatestCheckpoint(run.Id, 0);
        Segment good = After(from, 3);

        await Assert.ThrowsAsync<StoreException>(() => store.CommitIfLatest(from, good with { Blocks = [.. good.Blocks, good.Blocks[0]] }));

        Assert.True(await store.CommitIfLatest(from, good));
    }

    [Fact]
    public async Task DrawsReadBackByColumnAndByRowFromUnequalChains()
    {
        using IRunStore store = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        foreach ((int chain, int count) in new[] { (0, 3), (1, 4), (0, 0), (0, 1), (0, 5), (1, 2) })
            await Append(store, run.Id, chain, count);

        int[] lengths = [8, 4];
        StoredDraws draws = new(store, run.Id, Columns, lengths);
        double[][] columns = await draws.ReadColumns(60, 70);
        for (int column = 0; column < 70; column++)
        {
            Assert.Equal(
                lengths.SelectMany((length, chain) => Enumerable.Range(0, length).Select(draw => Value(chain, draw, 60 + column))),
                columns[column]);
        }

        Assert.Equal(Enumerable.Range(0, 4 * Columns).Select(i => Value(0, 2 + i / Columns, i % Columns)), await draws.ReadRows(0, 2, 4));
    }

    [Fact]
    public async Task ADeletedRunTakesNoCommitsAndItsDrawsAreReportedMissing()
    {
        using IRunStore store = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        await Append(store, run.Id, 0, 3);
        Checkpoint from = await store.LatestCheckpoint(run.Id, 0);
        await store.DeleteRun(run.Id);

        Assert.False(await store.CommitIfLatest(from, After(from, 1)));
        await Assert.ThrowsAsync<StoreException>(() => new StoredDraws(store, run.Id, Columns, [3, 0]).ReadColumns(0, 1));
        Assert.True(await store.CreateRun(Run("a")));
    }

    [Fact]
    public async Task OneClaimWinsAndTheCoordinatorItReplacedIsIgnored()
    {
        using IRunStore store = await Open(), other = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        RunRecord[] claims = await Task.WhenAll(
            Enumerable.Range(0, 8).Select(n => Task.Run(() => (n % 2 == 0 ? store : other).Claim(new Drive(run.Id, 0), $"silo {n}"))));
        RunRecord first = Assert.Single(claims, claim => claim is not null), second = await other.Claim(first.Drive, "heir");
        Assert.Equal((RunState.Running, 0, 1), (first.State, first.Takeovers, second.Takeovers));

        Assert.False(await store.RaiseTarget(first.Drive, 99));
        await store.ClearTakeovers(first.Drive);
        await store.Release(first.Drive, RunState.Failed, "stale");
        Assert.Equal([second], await store.ListUnfinishedRuns());

        await store.ClearTakeovers(second.Drive);
        await store.ChangeState(run.Id, RunState.Cancelled);
        Assert.False(await store.RaiseTarget(second.Drive, 99));
        await store.Release(second.Drive, RunState.Completed);
        Assert.True(await store.GetRun(run.Id) is { State: RunState.Cancelled, Crew.Coordinator: null, Takeovers: 0 });
        Assert.Null(await store.Claim(second.Drive, "late"));
        Assert.Empty(await store.ListUnfinishedRuns());
    }

    [Fact]
    public async Task AChainsLossesLastUntilItCommitsOrItsRunIsQueuedAgain()
    {
        using IRunStore store = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        Checkpoint[] chains = [await store.LatestCheckpoint(run.Id, 0), await store.LatestCheckpoint(run.Id, 1)];
        await store.TakeChain(chains[0], "a", 5);
        await store.TakeChain(chains[1], "b", 3);
        Assert.Equal([("a", 5), ("b", 3)], (await store.ReadProgress(run.Id)).Select(chain => (chain.Silo, chain.Losses)));
        Assert.Equal(4, await store.CountLosses(run.Id, forgiven: 2));

        await Append(store, run.Id, 0, 1);
        await store.TakeChain(chains[0], "late", 9);
        Assert.Equal(1, await store.CountLosses(run.Id, forgiven: 2));
        await store.Requeue(new Drive(run.Id, 0), run.Target, run.Crew);
        Assert.Equal(0, await store.CountLosses(run.Id, forgiven: 0));
    }

    [Fact]
    public async Task ASiloVacatesOnlyItsOwnChainsAndLeavesTheirLosses()
    {
        using IRunStore store = await Open();
        NewRun run = Run("a");
        await store.CreateRun(run);
        await store.TakeChain(await store.LatestCheckpoint(run.Id, 0), "a", 1);
        await store.TakeChain(await store.LatestCheckpoint(run.Id, 1), "b", 2);
        await store.Vacate("a");
        Assert.Equal([(null, 1), ("b", 2)], (await store.ReadProgress(run.Id)).Select(chain => (chain.Silo, chain.Losses)));
    }

    [Fact]
    public async Task CreatingARunAgainAfterAnUnknownOutcomeSucceeds()
    {
        using IRunStore store = await Open();
        NewRun run = Run("a") with { Layout = "columns", CompileSeconds = 2 };
        Assert.True(await store.CreateRun(run));
        Assert.True(await store.CreateRun(run));
        Assert.True(await store.ListRuns() is [{ Layout: "columns", CompileSeconds: 2 }]);
    }

    [Fact]
    public async Task ManyMayOpenANewStoreAtOnce()
    {
        await Task.WhenAll(Enumerable.Range(0, 8).Select(n => Task.Factory.StartNew(
            async () =>
            {
                using IRunStore store = await Open();
                await store.CreateRun(Run($"run {n}"));
            },
            TaskCreationOptions.LongRunning).Unwrap()));

        using IRunStore last = await Open();
        Assert.Equal(8, (await last.ListRuns()).Count);
    }
}
