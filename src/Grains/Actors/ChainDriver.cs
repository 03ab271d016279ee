using System.Diagnostics;
using System.Threading.Channels;
using Catena.Grains.Scheduling;
using Catena.Modeling;
using Catena.Storage.Cluster;
using Catena.Storage.Runs;

namespace Catena.Grains.Actors;

/// <summary>A chain cannot go on. The message is complete.</summary>
internal sealed class ChainFailedException(string message) : Exception(message);

/// <summary>
/// A coordinator's calls to its chain grains, wherever the <see cref="Dispatcher"/> sends them. It runs on that grain's scheduler.
/// </summary>
/// <param name="grains">Reaches the chains.</param>
/// <param name="crew">Says which silos there are.</param>
/// <param name="run">The run's key.</param>
/// <param name="print">Takes lines from the model.</param>
internal sealed class ChainDriver(IGrainFactory grains, RunCrew crew, Guid run, Action<string[]> print)
{
    private const string Anywhere = "";

    private readonly HashSet<(int Chain, string Silo)> used = [];

    /// <summary>Whether any chain has advanced under this driver.</summary>
    public bool HasAdvanced { get; private set; }

    /// <summary>Returns when every chain has reported that it has the draws, or when <paramref name="homes"/> are out of date.</summary>
    /// <param name="draws">Gives them for each chain.</param>
    /// <param name="chains">Their numbers, and where they stand.</param>
    /// <param name="homes">Ties each chain to one silo; null when any will do.</param>
    /// <param name="cancellation">Leaves the segments under way to finish.</param>
    /// <exception cref="ChainFailedException">One cannot get there.</exception>
    public async Task Reach(
        Func<int, int> draws, IEnumerable<(int Chain, ChainProgress Progress)> chains, IChainHomes? homes, CancellationToken cancellation)
    {
        Dictionary<int, long> done = [];
        Dictionary<string, Dispatcher> dispatchers = [];
        Dispatcher DispatcherOf(int chain) => dispatchers.GetOrAdd(homes?.Of(chain) ?? Anywhere, () => new Dispatcher(Random.Shared));
        foreach ((int chain, ChainProgress progress) in chains.Where(each => each.Progress.Draws < draws(each.Chain)))
            DispatcherOf(chain).Add(chain, done[chain] = (long)progress.Warmup + progress.Draws, progress.Silo);

        var returns = Channel.CreateUnbounded<(int Chain, string Silo, Task<ChainReport> Call)>();
        for (Task? anyReturn = null; dispatchers.Values.Any(each => each.Unfinished > 0) && homes?.AreOutOfDate != true;)
        {
            cancellation.ThrowIfCancellationRequested();
            Node[] workers = crew.Available;
            foreach ((string home, Dispatcher dispatcher) in dispatchers)
            {
                Node[] silos = home == Anywhere ? workers : Array.FindAll(workers, silo => silo.Id == home);
                while (dispatcher.Next(silos) is (int chain, string silo))
                {
                    used.Add((chain, silo));
                    _ = Send(chain, silo, draws(chain), cancellation)
                        .ContinueWith(call => returns.Writer.TryWrite((chain, silo, call)), TaskScheduler.Current);
                }
            }

            if (await (anyReturn ??= returns.Reader.WaitToReadAsync(cancellation).AsTask()).EndsWithin(RunCrew.Pause))
                anyReturn = null;
            while (returns.Reader.TryRead(out var returned))
            {
                ChainReport report = await returned.Call;
                Dispatcher dispatcher = DispatcherOf(returned.Chain);
                dispatcher.Returned(returned.Silo);
                if (report.Failure is { } failure)
                    throw new ChainFailedException(failure);
                HasAdvanced |= (long)report.Warmup + report.Draws > done[returned.Chain];
                done[returned.Chain] = Math.Max(done[returned.Chain], (long)report.Warmup + report.Draws);
                if (report.Draws < draws(returned.Chain))
                    dispatcher.Add(returned.Chain, done[returned.Chain], returned.Silo);
            }
        }
    }

    /// <summary>A silo that does not answer is not waited for: its grains stop by themselves once nobody calls them.</summary>
    public Task StopAll() => Task.WhenAll(
        used.Where(place => !crew.IsGone(place.Silo)).Select(place => grains.Chain(run, place.Chain, place.Silo).Stop()))
        .EndsWithin(TimeSpan.FromSeconds(6));

    /// <summary>
    /// One segment. A silo that stops answering keeps the chain until membership declares it dead; were the chain moved on sooner,
    /// work that kills its silo would run through the whole cluster before the first loss was counted.
    /// </summary>
    private async Task<ChainReport> Send(int chain, string silo, int draws, CancellationToken cancellation)
    {
        for (long heard = Stopwatch.GetTimestamp(); !crew.IsGone(silo);)
        {
            try
            {
                ChainReport report = await grains.Chain(run, chain, silo).AdvanceToward(draws).WaitAsync(cancellation);
                heard = Stopwatch.GetTimestamp();
                print(report.Printed);
                if (report.Outcome != SegmentOutcome.Pending)
                    return report.Outcome == SegmentOutcome.Declined ? Shun(silo, 5 * RunCrew.Pause) : report;
            }
            catch (Exception error) when (GrainCalls.IsUnanswered(error))
            {
                cancellation.ThrowIfCancellationRequested();
                if (Stopwatch.GetElapsedTime(heard) > RunCrew.Unreachable)
                    return Shun(silo, RunCrew.Unreachable);
                await Task.Delay(RunCrew.Pause, cancellation);
            }
        }

        return Shun(silo, RunCrew.Unreachable);
    }

    private ChainReport Shun(string silo, TimeSpan time)
    {
        crew.Shun(silo, time);
        return new ChainReport(SegmentOutcome.Declined);
    }
}
