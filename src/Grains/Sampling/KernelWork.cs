using System.Runtime.CompilerServices;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Numerics.Kernels;
using Catena.Numerics.Mcmc;

namespace Catena.Grains.Sampling;

/// <summary>Work whose kernels are beside their model.</summary>
internal abstract class KernelWork : SamplerWork
{
    protected KernelWork(Job job, BoundModel bound, IReadOnlyList<string>? statistics)
        : base(job, bound, statistics ?? (job.Kernel is { } kernel ? MetropolisKernel.NamesFor(kernel) : NutsStatistics.Names)) =>
        Kernels = new KernelFactory(job, Model, Start);

    protected KernelFactory Kernels { get; }

    public override void Check(PrintBuffer output, CancellationToken cancellation)
    {
        base.Check(output, cancellation);
        Kernels.Prepare(cancellation);
    }

    /// <summary>One iteration, and how many densities it took. It can take hours, so each of those looks at the token.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected static long Step(IKernel kernel, IModelEvaluator evaluator, double beta, CancellationToken cancellation)
    {
        long evaluations = 0;
        bool needsGradient = kernel.NeedsGradient;
        for (bool more = kernel.Begin(); more; evaluations++)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<double> gradient = needsGradient ? kernel.QueryGradient : [];
            double density = needsGradient ? evaluator.Evaluate(kernel.Query, gradient) : evaluator.LogDensity(kernel.Query);
            more = kernel.Tell(beta == 1 ? density : Ladder.Temper(beta, kernel.Query, density, gradient));
        }

        return evaluations;
    }
}
