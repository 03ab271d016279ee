using System.Runtime.CompilerServices;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Numerics.Mcmc;
using Catena.Storage.Runs;

namespace Catena.Grains.Sampling;

/// <summary>NUTS chains over one compiled model.</summary>
internal sealed class NutsWork(Job job, BoundModel bound) : SamplerWork(job, bound, NutsStatistics.Names), IChainWork
{
    public Segment Advance(Checkpoint from, int draws, TimeSpan duration, PrintBuffer output, CancellationToken cancellation)
    {
        SegmentClock clock = new(duration);
        ChainState state = ChainState.Restore(from.State) ?? Begin(from.Chain, cancellation);
        using ChainRecorder recorder = new(Job, Kept, from, state, draws);
        using IModelEvaluator evaluator = Model.CreateEvaluator(output.Sink, cancellation);
        var kernel = (Nuts)state.Kernel!;
        do
        {
            Step(kernel, evaluator, cancellation);
            recorder.AfterIteration(evaluator, clock);
        }
        while (!recorder.IsFull && !clock.IsUp);
        return recorder.Finish(clock);
    }

    /// <summary>One iteration. A deep tree of quick gradients can take hours, so each gradient looks at the token.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Step(Nuts kernel, ILogDensity density, CancellationToken cancellation)
    {
        for (bool more = kernel.Begin(); more; more = kernel.Tell(density.Evaluate(kernel.Query, kernel.QueryGradient)))
            cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>Repeats, in silence, the search that the check has made.</summary>
    private ChainState Begin(int chain, CancellationToken cancellation)
    {
        using IModelEvaluator evaluator = Model.CreateEvaluator(null, cancellation);
        return new ChainState(Start.NutsAt(Start.Find(evaluator, chain), Job.Sampler, chain));
    }
}
