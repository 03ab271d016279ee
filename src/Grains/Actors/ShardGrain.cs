using System.Collections.Concurrent;
using Catena.Grains.Compute;
using Catena.Grains.Scheduling;
using Catena.Grains.Sharding;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Storage;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.GrainDirectory;

namespace Catena.Grains.Actors;

/// <summary>Owns one shard's rows, and has queries about them computed. Its answers depend on the query alone.</summary>
[Reentrant, GrainType("catena.shard"), SiloPlacement, GrainDirectory(SiloPlacement.NoDirectory)]
internal sealed class ShardGrain(IRunStore store, WorkCatalog catalog, ComputePool pool, LocalWork local, ILogger<ShardGrain> logger)
    : Grain, IShardGrain, IDisposable
{
    /// <summary>A query is spread over threads if each then has this much to do.</summary>
    private const double WorthAThread = 200e-6;

    private Tenancy? tenancy;
    private (long Id, Task<ShardReply> Reply)? latest;

    private Guid Run => GrainKeys.RunOf(this);

    private int Number => GrainKeys.NumberOf(this);

    public async Task<ShardReply> Ask(ShardQuery query)
    {
        if (latest?.Id != query.Id)
            latest = (query.Id, TryAnswer(query, tenancy ??= new Tenancy(Run, local.Draining)));
        Task<ShardReply> reply = latest.Value.Reply;
        return await reply.EndsWithin(GrainCalls.LongestCall) ? await reply : new ShardReply(SegmentOutcome.Pending);
    }

    public Task Stop()
    {
        Dispose();
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        tenancy?.Dispose();
        (tenancy, latest) = (null, null);
    }

    private async Task<ShardReply> TryAnswer(ShardQuery query, Tenancy held)
    {
        try
        {
            held.Stopping.ThrowIfCancellationRequested();
            if (held.Shard is null)
            {
                held.Shard = await catalog.GetShard(Run, Number, store, held.Stopping);
                logger.ShardLoaded(Run, Number + 1, held.Shard.Model.Rows);
            }

            return await Answer(query, held, held.Shard);
        }
        catch (Exception error) when (held.Stopping.IsCancellationRequested || error is StoreException { IsOutage: true })
        {
            return new ShardReply(SegmentOutcome.Declined);
        }
        catch (Exception error)
        {
            logger.ShardFailed(error is ModelException ? null : error, Run, Number + 1, Failure.Describe(error));
            return new ShardReply(SegmentOutcome.Failed) { Text = Failure.Describe(error) };
        }
    }

    private async Task<ShardReply> Answer(ShardQuery query, Tenancy held, Shard shard)
    {
        int points = shard.PointsIn(query), parts = (int)Math.Min(Math.Min(pool.Threads, points), shard.SecondsFor(query) / WorthAThread);
        if (parts <= 1)
            return await pool.Run(held.Run, () => held.Use(shard, worker => worker.Answer(query)), held.Stopping);

        ShardReply reply = shard.NewReply(query);
        await Task.WhenAll(Enumerable.Range(0, parts).Select(part => pool.Run(held.Run, () => held.Use(shard, worker =>
        {
            worker.Answer(query, reply, (int)((long)part * points / parts), (int)((part + 1L) * points / parts));
            return reply;
        }), held.Stopping)));
        return reply;
    }

    /// <summary>What the grain holds from its first query until it is stopped.</summary>
    private sealed class Tenancy : IDisposable
    {
        private readonly CancellationTokenSource stopping;
        private readonly ConcurrentStack<ShardWorker> idle = [];

        public Tenancy(Guid run, CancellationToken draining)
        {
            stopping = CancellationTokenSource.CreateLinkedTokenSource(draining);
            (Run, Stopping) = (run, stopping.Token);
        }

        public Guid Run { get; }

        public CancellationToken Stopping { get; }

        public Shard? Shard { get; set; }

        public ShardReply Use(Shard shard, Func<ShardWorker, ShardReply> work)
        {
            ShardWorker worker = idle.TryPop(out ShardWorker? free) ? free : new ShardWorker(shard, Stopping);
            try
            {
                return work(worker);
            }
            finally
            {
                idle.Push(worker);
                if (Stopping.IsCancellationRequested)
                    DropWorkers();
            }
        }

        public void Dispose()
        {
            stopping.Cancel();
            stopping.Dispose();
            DropWorkers();

            // An idle silo allocates nothing, and so would keep the memory for good.
            if (Shard?.IsLarge == true)
                _ = Task.Delay(TimeSpan.FromSeconds(2), CancellationToken.None).ContinueWith(_ => GC.Collect(), TaskScheduler.Default);
            Shard = null;
        }

        private void DropWorkers()
        {
            while (idle.TryPop(out ShardWorker? worker))
                worker.Dispose();
        }
    }
}
