using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Numerics.Mcmc;

namespace Catena.Grains.Sharding;

/// <summary>NUTS on the true posterior, with each gradient summed over the shards.</summary>
internal sealed class ExactWork(Job job, BoundModel bound) : SamplerWork(job, bound, NutsStatistics.Names), IRoundWork
{
    public void Reach(int draws, IRounds rounds, PrintBuffer output, CancellationToken cancellation)
    {
        using IModelEvaluator shared = Model.CreateEvaluator(output.Sink, cancellation);
        ShardedDensity density = new(shared, Job, rounds);
        int dimension = Model.Dimension;
        double[] positions = new double[Job.Chains * dimension], gradients = new double[positions.Length];
        new LockStep(Job, Kept, rounds, shared).Reach(draws, null, Begin, Answer);

        IKernel Begin(int chain) => Start.NutsAt(Start.Find(shared, chain, density.Pointwise(), density.Explain), Job.Sampler, chain);

        void Answer(IReadOnlyList<IKernel> asking, Span<double> logDensities)
        {
            for (int i = 0; i < asking.Count; i++)
                asking[i].Query.CopyTo(positions.AsSpan(i * dimension));
            density.Evaluate(positions.AsSpan(0, asking.Count * dimension), logDensities, gradients.AsSpan(0, asking.Count * dimension));
            for (int i = 0; i < asking.Count; i++)
                gradients.AsSpan(i * dimension, dimension).CopyTo(asking[i].QueryGradient);
        }
    }
}
