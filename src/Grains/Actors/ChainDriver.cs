using System.Diagnostics;
using System.Threading.Channels;
using Catena.Grains.Scheduling;
using Catena.Storage.Cluster;
using Catena.Storage.Runs;

namespace Catena.Grains.Actors;

/// <summary>A chain cannot go on. The message is complete.</summary>
internal sealed class ChainFailedException(string message) : Exception(message);

/// <summary>
/// A coordinator's calls to its chain grains, wherever the <see cref="Dispatcher"/> sends them. It runs on that grain's scheduler.
/// </summary>
/// <param name="grains">Reaches the chains.</param>
/// <param name="cluster">Says which silos there are.</param>
/// <param name="run">The run, as it was claimed.</param>
/// <param name="print">Takes lines from the model.</param>
internal sealed class ChainDriver(IGrainFactory grains, ICluster cluster, RunRecord run, Action<string[]> print)
{
    /// <summary>How soon a silo that has joined is noticed, and a call that failed is repeated.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    /// <summary>A silo that is alive to the others but not to this one is given up after this long, and for this long.</summary>
    private static readonly TimeSpan Unreachable = TimeSpan.FromSeconds(30);

    private readonly HashSet<(int Chain, string Silo)> used = [];
    private readonly Dictionary<string, long> shunnedUntil = [];

    /// <summary>Whether any chain has advanced under this driver.</summary>
    public bool HasAdvanced { get; private set; }

    /// <summary>Returns when every chain has reported that it has the draws.</summary>
    /// <exception cref="ChainFailedException">One cannot get there.</exception>
    public async Task Reach(int draws, IReadOnlyList<ChainProgress> chains, CancellationToken cancellation)
    {
        long[] done = [.. chains.Select(chain => (long)chain.Warmup + chain.Draws)];
        Dispatcher dispatcher = new(Random.Shared);
        foreach ((int chain, ChainProgress progress) in chains.Index().Where(each => each.Item.Draws < draws))
            dispatcher.Add(chain, done[chain], progress.Silo);

        var returns = Channel.CreateUnbounded<(int Chain, string Silo, Task<ChainReport> Call)>();
        for (Task? anyReturn = null; dispatcher.Unfinished > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            Node[] silos = [.. cluster.Workers.Where(MayUse)];
            while (dispatcher.Next(silos) is (int chain, string silo))
            {
                used.Add((chain, silo));
                _ = Send(chain, silo, draws, cancellation)
                    .ContinueWith(call => returns.Writer.TryWrite((chain, silo, call)), TaskScheduler.Current);
            }

            if (await (anyReturn ??= returns.Reader.WaitToReadAsync(cancellation).AsTask()).EndsWithin(Pause))
                anyReturn = null;
            while (returns.Reader.TryRead(out var returned))
            {
                ChainReport report = await returned.Call;
                dispatcher.Returned(returned.Silo);
                if (report.Failure is { } failure)
                    throw new ChainFailedException(failure);
                HasAdvanced |= (long)report.Warmup + report.Draws > done[returned.Chain];
                done[returned.Chain] = Math.Max(done[returned.Chain], (long)report.Warmup + report.Draws);
                if (report.Draws < draws)
                    dispatcher.Add(returned.Chain, done[returned.Chain], returned.Silo);
            }
        }
    }

    /// <summary>A silo that does not answer is not waited for: its grains stop by themselves once nobody calls them.</summary>
    public Task StopAll() => Task.WhenAll(
        used.Where(place => !cluster.IsGone(place.Silo)).Select(place => grains.Chain(run.Id, place.Chain, place.Silo).Stop()))
        .EndsWithin(TimeSpan.FromSeconds(6));

    private bool MayUse(Node silo) =>
        silo.Fingerprint == run.Crew.Fingerprint && shunnedUntil.GetValueOrDefault(silo.Id) <= Environment.TickCount64;

    /// <summary>
    /// One segment. A silo that stops answering keeps the chain until membership declares it dead; were the chain moved on sooner,
    /// work that kills its silo would run through the whole cluster before the first loss was counted.
    /// </summary>
    private async Task<ChainReport> Send(int chain, string silo, int draws, CancellationToken cancellation)
    {
        for (long heard = Stopwatch.GetTimestamp(); !cluster.IsGone(silo);)
        {
            try
            {
                ChainReport report = await grains.Chain(run.Id, chain, silo).AdvanceToward(draws).WaitAsync(cancellation);
                heard = Stopwatch.GetTimestamp();
                print(report.Printed);
                if (report.Outcome != SegmentOutcome.Pending)
                    return report.Outcome == SegmentOutcome.Declined ? Shun(silo, 5 * Pause) : report;
            }
            catch (Exception error) when (GrainCalls.IsLost(error) || error is ObjectDisposedException or OperationCanceledException)
            {
                // A chain's own failures come as reports. The last two are what a silo may answer while it is being taken apart.
                cancellation.ThrowIfCancellationRequested();
                if (Stopwatch.GetElapsedTime(heard) > Unreachable)
                    return Shun(silo, Unreachable);
                await Task.Delay(Pause, cancellation);
            }
        }

        return Shun(silo, Unreachable);
    }

    private ChainReport Shun(string silo, TimeSpan time)
    {
        shunnedUntil[silo] = Environment.TickCount64 + (long)time.TotalMilliseconds;
        return new ChainReport(SegmentOutcome.Declined);
    }
}
