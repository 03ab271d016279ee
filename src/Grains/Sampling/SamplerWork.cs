using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Models;

namespace Catena.Grains.Sampling;

/// <summary>What every sampler of a model has: where its chains start, and which columns it stores.</summary>
internal abstract class SamplerWork : IWork
{
    private readonly Func<CancellationToken, IModel> sample;

    protected SamplerWork(Job job, BoundModel bound, IReadOnlyList<string> statistics)
    {
        (Job, Model, sample) = (job, bound.Model, bound.Sample);
        Start = new ChainStart(Model, bound.Initial, job.Seed);
        Kept = new KeptColumns(statistics, Model, job.Keep);
        Warnings = [.. bound.Warnings, .. Start.Warnings()];
    }

    public DrawLayout Layout => Kept.Layout;

    public IReadOnlyList<string> Warnings { get; }

    public virtual int MostDraws => int.MaxValue;

    protected Job Job { get; }

    protected IModel Model { get; }

    protected ChainStart Start { get; }

    protected KeptColumns Kept { get; }

    public virtual void Check(PrintBuffer output, CancellationToken cancellation)
    {
        using IModelEvaluator own = Model.CreateEvaluator(null, cancellation);
        using IModelEvaluator target = sample(cancellation).CreateEvaluator(output.Sink, cancellation);
        for (int chain = 0; chain < Job.Chains; chain++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] start = Start.Find(own, chain, target, point => target.Explain(point));
            if (chain == 0)
                Rehearsal.Record(Job, Model, Kept, start);
        }

        Rehearsal.Run();
    }
}
