using Catena.Client.Running;
using Catena.Grains.Actors;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Silo;
using Catena.Storage;
using Catena.Storage.Runs;
using Catena.Storage.Sqlite;

namespace Catena.Client.Tests.Library;

public sealed class InterruptionTests : ClientTest
{
    private static readonly Model Normal = Model.FromText(Programs.Normal);

    [Fact]
    public async Task ATokenInterruptsARunThatSeeksAnEssAndItResumesToTheSameEnd()
    {
        FitOptions options = Short with { UntilEss = 30_000, MaxDraws = 200_000 };
        await using CatenaClient slow = new(StorePath, null, new Timings { Segment = TimeSpan.Zero });
        using CancellationTokenSource interrupt = new();
        RunObserver observer = new() { Progress = run => interrupt.CancelAfter(run.TargetDraws > options.Draws ? 0 : Timeout.Infinite) };

        RunStoppedException stopped = await Assert.ThrowsAsync<RunStoppedException>(() =>
            slow.FitAsync(Normal, null, options, observer, interrupt.Token));

        Assert.Equal(RunStatus.Interrupted, (await Client.GetStatusAsync(stopped.Run)).Status);
        Summary resumed = await Client.ResumeAsync(stopped.Run);
        Assert.Equal(await Draws(await Fit(Programs.Normal, options), "mu"), await Draws(resumed, "mu"));
    }

    [Fact]
    public async Task DisposingTheClientInterruptsItsRuns()
    {
        CatenaClient other = new(StorePath);
        TaskCompletionSource running = new(TaskCreationOptions.RunContinuationsAsynchronously);
        RunObserver observer = new() { Progress = run => _ = run.Status == RunStatus.Running && running.TrySetResult() };
        Task fit = other.FitAsync(Model.FromText(Programs.LoopsWhileSampling), null, Short with { Draws = 100_000 }, observer);
        await await Task.WhenAny(running.Task, fit);

        await other.DisposeAsync();

        await Assert.ThrowsAsync<RunStoppedException>(() => fit);
        Assert.Equal(RunStatus.Interrupted, (await Client.GetStatusAsync("model")).Status);
    }

    /// <summary>Two silos that know nothing of each other, or of any client, are what duplicate activations come to.</summary>
    [Fact]
    public async Task TwoGrainsOfOneChainNeedOnlyTheStoreAndDoubleNoDraw()
    {
        StoreFolder folder = new(StorePath);
        using IRunStore store = await folder.OpenOrCreate();
        NewRun run = Submission.Of(Normal, Short with { Name = "contested", UntilEss = 300 }).Run;
        await store.CreateRun(run);
        await store.SetLayout(run.Id, (await new WorkCatalog().Get(run.Id, store, default)).Layout.ToJson(), 0);
        using EmbeddedSilo first = new(new WorkCatalog(), TimeSpan.Zero), second = new(new WorkCatalog(), TimeSpan.FromMilliseconds(0.02));
        await Task.WhenAll(new[] { first, second }.Select(async silo =>
        {
            IChainGrain chain = (await silo.Connect(store, folder.LogPath)).Chain(run.Id, 0, silo.Id);
            while ((await chain.AdvanceToward(run.Target.Draws)).Draws < run.Target.Draws)
                Assert.False((await store.Require(run.Id)).HasEnded);
        }));

        ICoordinatorGrain coordinator = (await second.Connect(store, folder.LogPath)).Coordinator(run.Id, second.Id);
        await coordinator.Start();
        while (await coordinator.Watch(0) is { HasEnded: false } report)
            Assert.Null(report.Failure);

        Assert.Contains("a segment was dropped", File.ReadAllText(folder.LogPath));
        Assert.Equal(
            await Draws(await Fit(Programs.Normal, Short with { UntilEss = 300 }), "mu"), await Client.ReadDrawsAsync("contested", "mu"));
    }

    [Fact]
    public async Task ChainsOfUnequalLengthAreSummarisedAndExportedHonestly()
    {
        using IRunStore store = await new StoreFolder(StorePath).OpenOrCreate();
        NewRun run = Submission.Of(Normal, Short with { Chains = 4, Draws = 5000 }).Run;
        await store.CreateRun(run);
        Assert.Contains("no draws", Assert.Single((await Client.SummarizeAsync("model")).Warnings));

        IChainWork work = await new WorkCatalog().GetChainWork(run.Id, 0, store, default);
        await store.SetLayout(run.Id, work.Layout.ToJson(), 0);
        foreach ((int chain, int draws) in new[] { (0, 4000), (1, 5), (3, 3000) })
        {
            Checkpoint from = await store.RequireCheckpoint(run.Id, chain);
            await store.CommitIfLatest(from, work.Advance(from, draws, TimeSpan.FromHours(1), new PrintBuffer(""), default));
        }

        Summary summary = await Client.SummarizeAsync("model");
        double[][] mu = await Draws(summary, "mu");
        Assert.Equal([4000, 5, 0, 3000], mu.Select(chain => chain.Length));
        Assert.Equal(mu[0][..3000].Concat(mu[3]).Average(), summary["mu"].Mean, 1e-10);
        Assert.False(summary.Converged);
        Assert.Contains("first 3000 draws of 2 of its 4 chains", summary.Warnings[0]);
        Assert.Equal(
            ["chain-1.csv", "chain-2.csv", "chain-4.csv"], (await Client.ExportAsync("model", Folder["out"])).Select(Path.GetFileName));
    }

    [Fact]
    public async Task ACatalogCompilesARunOnceWhileItIsInUse()
    {
        Submission submission = Submission.Of(Normal, Short);
        WorkCatalog catalog = new();
        IWork work = await catalog.Get(new(submission.Run.Id, submission.Job, submission.Run.Inputs, null), new PrintBuffer(""), default);
        GC.Collect();

        Assert.Same(work, await catalog.Get(submission.Run.Id, store: null, default));
        Assert.Equal(submission.Run.Job, Job.FromJson(submission.Run.Job).ToJson());
    }

    [Fact]
    public async Task OnlyCallsThatWereLostAreRepeated()
    {
        Queue<Exception> errors = new(
            [new SiloUnavailableException(), new TimeoutException(), new InvalidOperationException(), new TimeoutException()]);
        await Assert.ThrowsAsync<InvalidOperationException>(() => GrainCalls.Retry(() => Task.FromException(errors.Dequeue()), default));
        Assert.Single(errors);
    }
}
