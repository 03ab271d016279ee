using System.Diagnostics;
using Catena.Grains.Compute;
using Catena.Grains.Scheduling;
using Catena.Grains.Work;
using Catena.Storage.Cluster;

namespace Catena.Grains.Actors;

/// <summary>
/// Sends a round's tasks to chain grains, and again wherever one is lost. A task carries all its state, so any silo will do. One thread
/// uses this, and is blocked by it.
/// </summary>
/// <param name="grains">Reaches the chains.</param>
/// <param name="crew">Says which silos there are.</param>
/// <param name="run">The run's key.</param>
/// <param name="firstGrain">The number of the chain grain that takes the first task.</param>
/// <param name="work">Answers here the tasks of this silo that are too quick for a call.</param>
/// <param name="cancellation">Ends the drive.</param>
internal sealed class TaskDriver(
    IGrainFactory grains, RunCrew crew, Guid run, int firstGrain, IScatterWork work, CancellationToken cancellation)
    : IDisposable
{
    /// <summary>A run fails when one task has been on this many silos that died.</summary>
    private const int GuiltyLosses = 5;

    private const double QuickSeconds = 400e-6;

    private readonly HashSet<(int Grain, string Silo)> used = [];
    private ITaskWorker? local;

    /// <summary>A running mean of the time that a task takes.</summary>
    private double seconds = QuickSeconds;

    public IReadOnlyList<byte[]> Ask(IReadOnlyList<byte[]> tasks, Action meanwhile)
    {
        Node[] silos = crew.Available;
        Task<TaskReply>?[] calls =
            [.. tasks.Select((task, i) => seconds < QuickSeconds && SiloFor(i, silos) == crew.Self ? null : Send(i, task))];
        meanwhile();
        TaskReply?[] here = [.. calls.Select((call, i) => call is null ? (local ??= work.NewWorker(cancellation)).Timed(tasks[i]) : null)];
        TaskReply[] replies = [.. here.Select((reply, i) => reply ?? calls[i]!.Block(cancellation))];
        seconds += 0.1 * (replies.Average(reply => reply.Seconds) - seconds);
        return Array.ConvertAll(replies, reply => reply.Answer);
    }

    /// <summary>A silo that does not answer is not waited for: its grains stop by themselves once nobody calls them.</summary>
    public Task StopAll()
    {
        lock (used)
        {
            return Task.WhenAll(
                used.Where(place => !crew.IsGone(place.Silo)).Select(place => grains.Chain(run, place.Grain, place.Silo).Stop()).ToArray())
                .EndsWithin(TimeSpan.FromSeconds(6));
        }
    }

    public void Dispose() => local?.Dispose();

    /// <summary>The coordinator has work of its own, so its silo comes last.</summary>
    private string? SiloFor(int task, Node[] silos) => silos.Length == 0 ? null
        : silos.OrderBy(silo => silo.Id == crew.Self).ThenBy(silo => silo.Id, StringComparer.Ordinal).ElementAt(task % silos.Length).Id;

    private async Task<TaskReply> Send(int number, byte[] task)
    {
        for (int losses = 0; losses < GuiltyLosses;)
        {
            if (SiloFor(number, crew.Available) is { } silo)
            {
                if (await Call(firstGrain + number, silo, task) is { } reply)
                    return reply;
                losses += crew.IsGone(silo) ? 1 : 0;
            }

            await Task.Delay(RunCrew.Pause, cancellation);
        }

        throw new ChainFailedException(Failure.KillsSilos($"task {number + 1} of a round"));
    }

    /// <summary>Null if the silo has died, is leaving, or cannot be reached.</summary>
    private async Task<TaskReply?> Call(int grain, string silo, byte[] task)
    {
        lock (used)
            used.Add((grain, silo));
        for (long heard = Stopwatch.GetTimestamp(); !crew.IsGone(silo) && Stopwatch.GetElapsedTime(heard) < RunCrew.Unreachable;)
        {
            try
            {
                TaskReply reply = await grains.Chain(run, grain, silo).Compute(task).WaitAsync(cancellation);
                heard = Stopwatch.GetTimestamp();
                if (reply.Outcome == SegmentOutcome.Declined)
                {
                    crew.Shun(silo, 5 * RunCrew.Pause);
                    return null;
                }

                if (reply.Outcome != SegmentOutcome.Pending)
                    return reply.Failure is { } failure ? throw new ChainFailedException(failure) : reply;
            }
            catch (Exception error) when (GrainCalls.IsUnanswered(error))
            {
                await Task.Delay(RunCrew.Pause, cancellation);
            }
        }

        crew.Shun(silo, RunCrew.Unreachable);
        return null;
    }
}
