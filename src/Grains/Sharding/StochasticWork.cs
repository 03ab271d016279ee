using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Subsampling;
using Catena.Storage.Runs;

namespace Catena.Grains.Sharding;

/// <summary>Stochastic-gradient chains. A plan is made once for the run, and then each step is one round of minibatches.</summary>
internal sealed class StochasticWork : SamplerWork, IRoundWork
{
    /// <summary>The rows on which a starting point is tried.</summary>
    private const int StartBatch = 1000;

    public StochasticWork(Job job, BoundModel bound)
        : base(job, bound, StochasticChain.Names)
    {
        if (Model.Dimension == 0)
            throw new InputException($"the model has no parameters, so {job.Algorithm} has nothing to sample; leave out --algorithm");
    }

    public void Reach(int draws, IRounds rounds, PrintBuffer output, CancellationToken cancellation)
    {
        using IModelEvaluator shared = Model.CreateEvaluator(output.Sink, cancellation);
        ShardedDensity density = new(shared, Job, rounds);
        Checkpoint found = rounds.Read(Job.Slots.Findings);
        StochasticPlan plan = Findings.Restore(found.State)?.Plan ?? MakePlan();
        GradientEstimator estimator = new(density, plan);
        List<StochasticChain> chains = [];
        new LockStep(Job, Kept, rounds, shared).Reach(draws, plan, chain => new StochasticChain(plan, Job.Seed, chain), Answer);

        StochasticPlan MakePlan()
        {
            double[][] starts =
                [.. Enumerable.Range(0, Job.Chains)
                    .Select(chain => Start.Find(shared, chain, density.Pointwise(StartBatch), density.Explain))];
            Journal journal = new(density, rounds, Job.Slots.Journal);
            StochasticPlan made = StochasticPlan.Make(journal, Job.Stochastic!, Job.Seed, starts, cancellation);
            rounds.Commit([new Findings(Model.Parameters, made, null).After(found), journal.Emptied()]);
            return made;
        }

        void Answer(IReadOnlyList<IKernel> asking, Span<double> logDensities)
        {
            chains.Clear();
            chains.AddRange(asking.Cast<StochasticChain>());
            estimator.Answer(chains, logDensities);
        }
    }
}
