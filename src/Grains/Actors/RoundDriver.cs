using System.Diagnostics;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Scheduling;
using Catena.Grains.Sharding;
using Catena.Grains.Work;
using Catena.Storage;
using Catena.Storage.Draws;
using Catena.Storage.Runs;

namespace Catena.Grains.Actors;

/// <summary>
/// Runs a coordinator's rounds on a thread of their own. The algorithm is then plain sequential code, and neither its waiting nor the
/// model's code holds up a grain or a compute thread. It is made, and its tasks are awaited, on the coordinator's scheduler.
/// </summary>
internal sealed class RoundDriver(
    IGrainFactory grains, IRunStore store, WorkCatalog catalog, LocalWork local, Meters meters, RunCrew crew, ChainDriver chains, Guid run,
    Job job, Action<string[]> print) : IRounds
{
    private readonly TaskFactory coordinator = new(TaskScheduler.Current);
    private readonly PrintBuffer output = new("");
    private CancellationToken cancellation;
    private ShardDriver? shards;

    /// <summary>Whether anything has been committed under this driver.</summary>
    public bool HasAdvanced { get; private set; }

    public TimeSpan SegmentDuration => local.SegmentDuration;

    /// <summary>Returns when every chain has the draws, or when another coordinator's commit has come between.</summary>
    public async Task Reach(int draws, CancellationToken token)
    {
        cancellation = token;
        var work = (IRoundWork)await catalog.Get(run, store, token);
        Task working = ComputePool.RunAlone(() =>
        {
            using ShardDriver driver = new(grains, store, catalog, crew, run, job.Slots, token);
            shards = driver;
            try
            {
                driver.Place();
                work.Reach(draws, this, output, token);
                return true;
            }
            catch (OvertakenException)
            {
                meters.Dropped.Add(1);
                return false;
            }
        });
        for (bool isDone = false; !isDone; print(output.Take()))
            isDone = await working.EndsWithin(RunCrew.Pause);
        await working;
    }

    public Task StopAll() => shards?.StopAll() ?? Task.CompletedTask;

    public IReadOnlyList<ShardReply> Ask(ShardQuery query) => shards!.Ask(query);

    public void AdvanceSubChains(int draws)
    {
        while (store.ReadProgress(run).Block(cancellation).Index().Skip(job.Slots.SubChain(0, 0)).ToArray() is var progress
            && Array.Exists(progress, chain => chain.Item.Draws < draws))
        {
            // The shard grains load their rows, which the chains beside them then share.
            shards!.Place();
            shards.Ask(new ShardQuery(Wanted.Densities, []));
            coordinator.StartNew(() => chains.Reach(draws, progress, shards, cancellation), cancellation).Unwrap().GetAwaiter().GetResult();

            // These chains count their own losses.
            shards.Absolve();
        }
    }

    public Checkpoint Read(int chain) => store.RequireCheckpoint(run, chain).Block(cancellation);

    public double[] ReadDraws(int chain, int columns, int draws) =>
        new StoredDraws(store, run, columns, [draws], chain).ReadRows(0, 0, draws).Block(cancellation);

    public Checkpoint[] Commit(IReadOnlyList<(Checkpoint From, Segment To)> segments)
    {
        long began = Stopwatch.GetTimestamp();
        (Checkpoint From, Segment To)[] here =
            [.. segments.Select(each => (each.From, each.To with { Progress = each.To.Progress with { Silo = crew.Self } }))];
        if (!store.CommitIfLatest(here).Block(cancellation))
            throw new OvertakenException();
        meters.Storing.Record(Stopwatch.GetElapsedTime(began).TotalSeconds);
        meters.Draws.Add(here.Sum(each => Math.Max(0, each.To.Progress.Draws - each.From.Progress.Draws)));
        HasAdvanced = true;
        shards!.Absolve();
        shards.Place();
        return Array.ConvertAll(
            here, each => each.From with { Version = each.From.Version + 1, Progress = each.To.Progress, State = each.To.State });
    }
}

/// <summary>A checkpoint was no longer the latest, so the work has to read the store again.</summary>
internal sealed class OvertakenException : Exception;
