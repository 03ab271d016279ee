using System.Runtime.CompilerServices;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Numerics.Mcmc;
using Catena.Storage.Runs;

namespace Catena.Grains.Sampling;

/// <summary>Independent chains of any kernel over one compiled model.</summary>
/// <param name="job">The run's settings.</param>
/// <param name="bound">Its model.</param>
/// <param name="statistics">The first of the kernel's figures, if not all are to be stored.</param>
internal sealed class ChainWork(Job job, BoundModel bound, IReadOnlyList<string>? statistics = null)
    : KernelWork(job, bound, statistics), IChainWork
{
    public Segment Advance(Checkpoint from, int draws, TimeSpan duration, PrintBuffer output, CancellationToken cancellation)
    {
        if (from.State.Length == 0)
            Kernels.Prepare(cancellation);
        SegmentClock clock = new(duration);
        ChainState state = ChainState.Restore(from.State) ?? new ChainState(Kernels.Begin(from.Chain, 0, cancellation));
        using ChainRecorder recorder = new(Job, Kept, from, state, draws);
        using IModelEvaluator evaluator = Model.CreateEvaluator(output.Sink, cancellation);
        do
        {
            state.Evaluations += state.Kernel is Nuts nuts
                ? Step(nuts, evaluator, cancellation)
                : Step(state.Kernel!, evaluator, 1, cancellation);
            recorder.AfterIteration(evaluator, clock);
        }
        while (!recorder.IsFull && !clock.IsUp);
        return recorder.Finish(clock);
    }

    /// <summary>The same for NUTS at a temperature of 1, without a virtual call for each gradient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static long Step(Nuts kernel, ILogDensity density, CancellationToken cancellation)
    {
        long evaluations = 0;
        for (bool more = kernel.Begin(); more; more = kernel.Tell(density.Evaluate(kernel.Query, kernel.QueryGradient)), evaluations++)
            cancellation.ThrowIfCancellationRequested();
        return evaluations;
    }
}
