using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Subsampling;
using Catena.Storage.Runs;

namespace Catena.Grains.Sampling;

/// <summary>Fills each kernel's gradient, and writes its log density.</summary>
internal delegate void Answer(IReadOnlyList<IKernel> asking, Span<double> logDensities);

/// <summary>
/// Runs all of a run's chains on the coordinator, with their queries in one round. A chain that finishes an iteration begins the next
/// without waiting, and its draws do not depend on the others.
/// </summary>
/// <param name="job">The run's settings.</param>
/// <param name="kept">What to store.</param>
/// <param name="rounds">Keeps the checkpoints.</param>
/// <param name="evaluator">Computes a draw's variables.</param>
internal sealed class LockStep(Job job, KeptColumns kept, IRounds rounds, IModelEvaluator evaluator)
{
    /// <param name="draws">For each chain.</param>
    /// <param name="plan">The run's, if it uses stochastic gradients.</param>
    /// <param name="begin">Makes the kernel of a chain that has not started.</param>
    /// <param name="answer">Makes a round.</param>
    public void Reach(int draws, StochasticPlan? plan, Func<int, IKernel> begin, Answer answer)
    {
        Checkpoint[] chains = [.. Enumerable.Range(0, job.Chains).Select(rounds.Read).Where(chain => chain.Progress.Draws < draws)];
        ChainState[] states =
            Array.ConvertAll(chains, chain => ChainState.Restore(chain.State, plan) ?? new ChainState(begin(chain.Chain)));
        while (chains.Length > 0)
        {
            SegmentClock clock = new(rounds.SegmentDuration);
            ChainRecorder[] recorders =
                [.. chains.Zip(states, (chain, state) => new ChainRecorder(job, kept, chain, state, draws, chains.Length))];
            Advance(recorders, answer, clock);
            Checkpoint[] stored = rounds.Commit([.. recorders.Select(recorder => (recorder.From, recorder.Finish(clock)))]);
            Array.ForEach(recorders, recorder => recorder.Dispose());
            chains = Array.FindAll(stored, chain => chain.Progress.Draws < draws);
            states = [.. recorders.Where(recorder => recorder.Draws < draws).Select(recorder => recorder.State)];
        }
    }

    private void Advance(ChainRecorder[] recorders, Answer answer, SegmentClock clock)
    {
        List<ChainRecorder> asking = [.. recorders.Where(recorder => Continue(recorder, recorder.State.Kernel!.Begin(), clock))];
        List<IKernel> kernels = [];
        double[] logDensities = new double[recorders.Length];
        while (asking.Count > 0)
        {
            kernels.Clear();
            asking.ForEach(recorder => kernels.Add(recorder.State.Kernel!));
            answer(kernels, logDensities.AsSpan(0, kernels.Count));
            int still = 0;
            for (int i = 0; i < kernels.Count; i++)
            {
                if (Continue(asking[i], kernels[i].Tell(logDensities[i]), clock))
                    asking[still++] = asking[i];
            }

            asking.RemoveRange(still, asking.Count - still);
        }
    }

    /// <summary>Takes a chain to its next query. False when it has come to the segment's end instead.</summary>
    private bool Continue(ChainRecorder recorder, bool isAsking, SegmentClock clock)
    {
        for (; !isAsking; isAsking = recorder.State.Kernel!.Begin())
        {
            recorder.AfterIteration(evaluator, clock);
            if (recorder.IsFull || clock.IsUp)
                return false;
        }

        return true;
    }
}
