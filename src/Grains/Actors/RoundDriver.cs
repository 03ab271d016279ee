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
    IGrainFactory grains, IRunStore store, WorkCatalog catalog, ComputePool pool, LocalWork local, Meters meters, RunCrew crew,
    ChainDriver chains, Guid run, Job job, Action<string[]> print) : IRounds
{
    private readonly TaskFactory coordinator = new(TaskScheduler.Current);
    private readonly PrintBuffer output = new("");
    private CancellationToken cancellation;
    private ShardDriver? shards;
    private TaskDriver? tasks;

    /// <summary>Whether anything has been committed under this driver.</summary>
    public bool HasAdvanced { get; private set; }

    public TimeSpan SegmentDuration => local.SegmentDuration;

    public IRunStore Store => store;

    /// <summary>False when another coordinator's commit has come between, and the work has to be asked again.</summary>
    public async Task<bool> Reach(int draws, CancellationToken token)
    {
        cancellation = token;
        var work = (IRoundWork)await catalog.Get(run, store, token);
        Task<bool> working = ComputePool.RunAlone(() =>
        {
            using ShardDriver driver = new(grains, store, catalog, crew, run, job.Slots, token);
            using TaskDriver? scatterer = work is IScatterWork scatters ? new(grains, crew, run, job.Slots.Count, scatters, token) : null;
            (shards, tasks) = (driver, scatterer);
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
        return await working;
    }

    public Task StopAll() => Task.WhenAll(shards?.StopAll() ?? Task.CompletedTask, tasks?.StopAll() ?? Task.CompletedTask);

    public IReadOnlyList<ShardReply> Ask(ShardQuery query) => shards!.Ask(query);

    public IReadOnlyList<byte[]> Scatter(IReadOnlyList<byte[]> tasks, Action meanwhile) => this.tasks!.Ask(tasks, meanwhile);

    public void Advance(int first, int count, Func<int, int> draws)
    {
        while (store.ReadProgress(run).Block(cancellation).Index().Skip(first).Take(count).ToArray() is var progress
            && Array.Exists(progress, chain => chain.Item.Draws < draws(chain.Index)))
        {
            // The shard grains load their rows, which the chains beside them then share.
            shards!.Place();
            shards.Ask(new ShardQuery(Wanted.Densities, []));
            coordinator.StartNew(() => chains.Reach(draws, progress, job.Shards > 0 ? shards : null, cancellation), cancellation)
                .Unwrap().GetAwaiter().GetResult();

            // These chains count their own losses.
            shards.Absolve();
        }
    }

    public void ForEach(int count, Action<int> body)
    {
        // Each is queued by itself, so that other runs' segments take their turns between.
        int next = -1;
        Task.WhenAll(Enumerable.Range(0, pool.Threads).Select(async _ =>
        {
            for (int index; (index = Interlocked.Increment(ref next)) < count;)
                await pool.Run(run, () => Do(index), cancellation);
        })).Block(cancellation);

        bool Do(int index)
        {
            body(index);
            return true;
        }
    }

    public Checkpoint Read(int chain) => store.RequireCheckpoint(run, chain).Block(cancellation);

    public double[] ReadDraws(int chain, int columns, int draws) =>
        new StoredDraws(store, run, columns, [draws], chain).ReadRows(0, 0, draws).Block(cancellation);

    public Checkpoint[] Commit(IReadOnlyList<(Checkpoint From, Segment To)> segments)
    {
        long began = Stopwatch.GetTimestamp();
        (Checkpoint From, Segment To)[] here =
            [.. segments.Select(each => (each.From, each.To with { Progress = each.To.Progress with { Silo = SiloOf(each.From) } }))];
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

    /// <summary>A chain that chain grains run is not to be blamed if this silo dies.</summary>
    private string? SiloOf(Checkpoint chain) => job.Abc is null ? crew.Self : chain.Progress.Silo;
}

/// <summary>A checkpoint was no longer the latest, so the work has to read the store again.</summary>
internal sealed class OvertakenException : Exception;
