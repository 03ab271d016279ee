using Catena.Grains.Actors;
using Catena.Grains.Scheduling;
using Catena.Storage;
using Catena.Storage.Runs;
using Microsoft.Extensions.Logging;

namespace Catena.Silo.Clustering;

/// <summary>
/// A silo's heartbeat. Each beat publishes the silo and wakes a coordinator here for every unfinished run that has none alive; the store
/// lets one silo's claim win. A grain comes back only when it is called, and a reminder would call it once a minute at best.
/// </summary>
internal sealed partial class RunSupervisor(
    ClusterView cluster, IRunStore store, IGrainFactory grains, LocalWork work, ILogger<RunSupervisor> logger)
{
    private static readonly TimeSpan Beat = TimeSpan.FromSeconds(1);

    private HashSet<Guid> declined = [];
    private long lastBeat = long.MinValue / 2;

    /// <summary>Whether the silo takes work and has reached the database lately.</summary>
    public bool IsReady =>
        !work.Draining.IsCancellationRequested && Environment.TickCount64 - Volatile.Read(ref lastBeat) < 5 * Beat.TotalMilliseconds;

    /// <summary>Beats until cancelled, and through a drain, so that the others see it. Start it once the silo has joined.</summary>
    public async Task Run(CancellationToken cancellation)
    {
        for (bool wasWell = true; !cancellation.IsCancellationRequested;)
        {
            try
            {
                await cluster.Refresh().WaitAsync(cancellation);
                Volatile.Write(ref lastBeat, Environment.TickCount64);
                await WakeCoordinators().WaitAsync(cancellation);
                if (!wasWell)
                    LogRecovered();
                wasWell = true;
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                if (wasWell)
                    LogMissedBeat(error is StoreException ? null : error, error.Message);
                wasWell = false;
            }
            catch (Exception) when (cancellation.IsCancellationRequested)
            {
                return;
            }

            await Task.Delay(Beat, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task WakeCoordinators()
    {
        IReadOnlyList<RunRecord> runs = await store.ListUnfinishedRuns();
        RunRecord[] foreign = [.. runs.Where(run => run.Crew.Fingerprint != cluster.Self.Fingerprint)];
        foreach (RunRecord run in foreign.Where(run => !declined.Contains(run.Id)))
            LogOtherFingerprint(run.Id, run.Name, Grains.Jobs.Fingerprint.Difference(run.Crew.Fingerprint, cluster.Self.Fingerprint));
        declined = [.. foreign.Select(run => run.Id)];
        await Task.WhenAll(
            runs.Where(run => CoordinatorGrain.MayClaim(run, cluster)).Select(run => grains.Coordinator(run.Id, cluster.Self.Id).Start()));
    }

    [LoggerMessage(LogLevel.Warning, "This silo takes no part in run {Run} ({Name}), because it would change the draws: {Difference}")]
    private partial void LogOtherFingerprint(Guid run, string name, string difference);

    [LoggerMessage(LogLevel.Warning, "This silo is out of touch with the store, and keeps trying: {Reason}")]
    private partial void LogMissedBeat(Exception? error, string reason);

    [LoggerMessage(LogLevel.Information, "This silo is in touch with the store again")]
    private partial void LogRecovered();
}
