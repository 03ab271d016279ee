using System.Runtime.CompilerServices;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Modeling.Text;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Grains.Work;

/// <summary>
/// Turns a job and its inputs into work, once in a process however many grains ask. It holds the work weakly, so a compiled model lasts
/// as long as some client or grain is using it.
/// </summary>
internal sealed class WorkCatalog
{
    public const string OtherLayout = "this version of Catena finds other variables in the model than the run has stored";

    private readonly Dictionary<Guid, WeakReference<Task<IChainWork>>> prepared = [];

    // Keeps each task alive for as long as its result is.
    private readonly ConditionalWeakTable<IChainWork, Task<IChainWork>> anchors = [];

    /// <summary>The work of a run that need not be in a store yet.</summary>
    public Task<IChainWork> Get(Guid run, Job job, IReadOnlyList<RunInput> inputs, PrintBuffer output, CancellationToken cancellation) =>
        Get(run, () => ComputePool.RunAlone(() => Algorithms.Create(job, inputs, output.Sink, cancellation)), cancellation);

    /// <summary>The work of a stored run.</summary>
    public Task<IChainWork> Get(Guid run, IRunStore store, CancellationToken cancellation) => Get(
        run,
        async () =>
        {
            RunRecord record = await store.Require(run);
            Job job = Job.FromJson(record.Job);
            IReadOnlyList<RunInput> inputs = await store.ReadInputs(run);
            IChainWork work = await ComputePool.RunAlone(() => Algorithms.Create(job, inputs, null, cancellation));
            return record.Layout is null || record.Layout == work.Layout.ToJson() ? work : throw new InputException(OtherLayout);
        },
        cancellation);

    private async Task<IChainWork> Get(Guid run, Func<Task<IChainWork>> create, CancellationToken cancellation)
    {
        while (true)
        {
            Task<IChainWork>? task;
            lock (prepared)
            {
                if (!prepared.TryGetValue(run, out var known) || !known.TryGetTarget(out task) || task.IsFaulted || task.IsCanceled)
                {
                    foreach (Guid gone in prepared.Where(entry => !entry.Value.TryGetTarget(out _)).Select(entry => entry.Key).ToList())
                        prepared.Remove(gone);
                    prepared[run] = new(task = Task.Run(create, cancellation));
                }
            }

            try
            {
                IChainWork work = await task.WaitAsync(cancellation);
                anchors.TryAdd(work, task);
                return work;
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                // Whoever began it has given up, so it falls to us.
            }
        }
    }
}
