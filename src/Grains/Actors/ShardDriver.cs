using System.Diagnostics;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Scheduling;
using Catena.Grains.Sharding;
using Catena.Grains.Work;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Grains.Actors;

/// <summary>
/// A coordinator's calls to its shard grains, and where those are. The store records each shard's silo, so a successor finds the rows
/// loaded. One thread uses it, and is blocked by it.
/// </summary>
internal sealed class ShardDriver : IChainHomes, IDisposable
{
    /// <summary>A run fails when one shard has been on this many silos in a row that died, without a commit between.</summary>
    private const int GuiltyLosses = 5;

    /// <summary>
    /// Shards on the coordinator's own silo are evaluated on its thread if that is this quick, since a call costs as much.
    /// </summary>
    private const double QuickSeconds = 400e-6;

    private readonly IGrainFactory grains;
    private readonly IRunStore store;
    private readonly WorkCatalog catalog;
    private readonly RunCrew crew;
    private readonly Guid run;
    private readonly Slots slots;
    private readonly ShardPlaces places;
    private readonly Link[] links;
    private readonly CancellationToken cancellation;

    public ShardDriver(
        IGrainFactory grains, IRunStore store, WorkCatalog catalog, RunCrew crew, Guid run, Slots slots, CancellationToken cancellation)
    {
        (this.grains, this.store, this.catalog, this.crew, this.run, this.slots) = (grains, store, catalog, crew, run, slots);
        this.cancellation = cancellation;
        ChainProgress[] recorded = [.. store.ReadProgress(run).Block(cancellation).Skip(slots.Place(0)).Take(slots.Shards)];
        places = new ShardPlaces(Array.ConvertAll(recorded, place => place.Silo), crew.Self);
        links = Array.ConvertAll(recorded, place => new Link { Losses = place.Losses });
    }

    public bool AreOutOfDate => links.Length > 0 && places.NextMove(crew.Available) is not null;

    public string Of(int chain) => places[slots.ShardOf(chain)]!;

    /// <summary>
    /// Gives every shard a silo that takes work, and evens them out. A silo that stops answering keeps its shards until membership
    /// declares it dead, as it does its chains.
    /// </summary>
    public void Place()
    {
        while (links.Length > 0 && places.NextMove(crew.Available) is (int shard, string silo))
            Move(shard, silo);
    }

    /// <summary>Notes that the run has advanced, so its shards are not to blame for any silo's death so far.</summary>
    public void Absolve()
    {
        for (int shard = 0; shard < links.Length; shard++)
        {
            if (links[shard].Losses > 0)
                Record(shard, places[shard]!, 0);
        }
    }

    public IReadOnlyList<ShardReply> Ask(ShardQuery query)
    {
        var replies = new ShardReply[links.Length];
        for (bool isFirst = true, isDone = false; !isDone; isFirst = false)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!isFirst)
                Place();

            bool isQuick = isFirst && IsQuickHere(query);
            for (int shard = 0; shard < links.Length; shard++)
            {
                if (replies[shard] is null && !(isQuick && links[shard].Local is not null) && places[shard] is { } silo)
                    links[shard].Send(grains, run, shard, silo, query);
            }

            for (int shard = 0; shard < links.Length && isQuick; shard++)
                replies[shard] = links[shard].Local?.Answer(query)!;

            long deadline = Environment.TickCount64 + (long)RunCrew.Pause.TotalMilliseconds;
            isDone = true;
            for (int shard = 0; shard < links.Length; shard++)
                isDone &= (replies[shard] ??= Receive(shard, deadline)!) is not null;
            if (!isDone && deadline - Environment.TickCount64 is > 0 and var rest && !Array.Exists(links, link => link.IsPending))
                cancellation.WaitHandle.WaitOne((int)rest);
        }

        return replies;
    }

    /// <summary>A silo that does not answer is not waited for: its grains stop by themselves once nobody calls them.</summary>
    public Task StopAll() => Task.WhenAll(Enumerable.Range(0, links.Length).Select(Stop)).EndsWithin(TimeSpan.FromSeconds(6));

    public void Dispose() => Array.ForEach(links, link => link.Reset());

    private Task Stop(int shard) =>
        places[shard] is { } silo && !crew.IsGone(silo) ? grains.Shard(run, shard, silo).Stop() : Task.CompletedTask;

    private bool IsQuickHere(ShardQuery query)
    {
        double seconds = 0;
        foreach (Link link in links)
            seconds += link.Local?.Shard.SecondsFor(query) ?? 0;
        return seconds < QuickSeconds;
    }

    private void Move(int shard, string silo)
    {
        int losses = links[shard].Losses + (places[shard] is { } last && crew.IsGone(last) ? 1 : 0);
        if (losses >= GuiltyLosses)
            throw new ChainFailedException(Failure.KillsSilos($"shard {shard + 1}"));
        Record(shard, silo, losses);
        Stop(shard).Ignore();
        places.Move(shard, silo);
        links[shard].Reset();
    }

    private void Record(int shard, string silo, int losses)
    {
        store.TakeChain(store.RequireCheckpoint(run, slots.Place(shard)).Block(cancellation), silo, losses).Block(cancellation);
        links[shard].Losses = losses;
    }

    /// <summary>Null when the shard has not answered, and is to be waited for or asked again.</summary>
    private ShardReply? Receive(int shard, long deadline)
    {
        Link link = links[shard];
        if (link.Take(deadline, cancellation) is not { } reply)
            return null;
        switch (reply.Outcome)
        {
            case SegmentOutcome.Failed:
                throw new ChainFailedException(reply.Text!);
            case SegmentOutcome.Stored:
                if (link.Local is null && places[shard] == crew.Self && catalog.FindShard(run, shard) is { } loaded)
                    link.Local = new ShardWorker(loaded, cancellation);
                return reply;
            case SegmentOutcome.Declined when link.Silence > RunCrew.Unreachable:
                crew.Shun(places[shard]!, RunCrew.Unreachable);
                return null;
            default:
                return null;
        }
    }

    /// <summary>The line to one shard.</summary>
    private sealed class Link
    {
        private IShardGrain? grain;
        private Task<ShardReply>? call;
        private long? failingSince;

        public int Losses { get; set; }

        /// <summary>Evaluates the shard without a call, if it is on this silo.</summary>
        public ShardWorker? Local { get; set; }

        /// <summary>Whether its last reply was that it is still computing, so that it should be asked again at once.</summary>
        public bool IsPending { get; private set; }

        /// <summary>For how long its calls have been lost or declined.</summary>
        public TimeSpan Silence => failingSince is { } since ? Stopwatch.GetElapsedTime(since) : TimeSpan.Zero;

        public void Send(IGrainFactory grains, Guid run, int shard, string silo, ShardQuery query) =>
            call ??= (grain ??= grains.Shard(run, shard, silo)).Ask(query);

        /// <summary>Null if the call is still out at the deadline. One that was lost counts as declined.</summary>
        public ShardReply? Take(long deadline, CancellationToken cancellation)
        {
            IsPending = false;
            ShardReply reply;
            try
            {
                if (call?.Wait((int)Math.Max(0, deadline - Environment.TickCount64), cancellation) != true)
                    return null;
                reply = call.Result;
            }
            catch (AggregateException error) when (GrainCalls.IsUnanswered(error.InnerException!))
            {
                reply = new ShardReply(SegmentOutcome.Declined);
            }

            (call, IsPending) = (null, reply.Outcome == SegmentOutcome.Pending);
            failingSince = reply.Outcome == SegmentOutcome.Declined ? failingSince ?? Stopwatch.GetTimestamp() : null;
            return reply;
        }

        public void Reset()
        {
            call?.Ignore();
            Local?.Dispose();
            (grain, call, failingSince, Local, IsPending) = (null, null, null, null, false);
        }
    }
}
