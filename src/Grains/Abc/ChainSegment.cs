using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Simulators;
using Catena.Modeling.Simulation;
using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;
using Catena.Storage.Draws;
using Catena.Storage.Runs;
using static System.FormattableString;

namespace Catena.Grains.Abc;

/// <summary>One segment of an ABC-MCMC chain, whose first state the coordinator has made from the pilot.</summary>
internal sealed class ChainSegment : ISimulationSequence
{
    private const int ValuesInSegment = 1 << 20;

    private readonly Job job;
    private readonly Study study;
    private readonly Checkpoint from;
    private readonly AbcChain chain;
    private readonly SegmentClock clock;
    private readonly JointPrior prior;
    private readonly LogPrior logPrior;
    private readonly int[] places, used;
    private readonly double[] proposed, accepted, observed;
    private readonly List<double> rows = [];
    private readonly int wanted;
    private readonly long began;
    private Mishaps mishaps;
    private int count;

    public ChainSegment(Job job, Study study, Checkpoint from, int draws, TimeSpan duration)
    {
        (this.job, this.study, this.from, clock) = (job, study, from, new SegmentClock(duration));
        (chain, mishaps, prior) = (AbcChain.Restore(from.State), Mishaps.Restore(from.Progress.Live), study.Models[0].Prior);
        (places, used, wanted, began) = (study.PlacesIn(study.Models[0]), job.Abc!.Used, draws - from.Progress.Draws, chain.Iteration);
        (proposed, accepted, observed) = (new double[prior.Names.Count], new double[prior.Names.Count], new double[used.Length]);
        logPrior = free => prior.Complete(free, proposed);
    }

    /// <summary>The columns of a draw before its parameters.</summary>
    public static string[] Statistics { get; } = ["distance__"];

    public int? Next(Span<double> values, out Rng rng)
    {
        while (count < wanted && rows.Count < ValuesInSegment && (chain.Iteration == began || !clock.IsUp))
        {
            rng = Rng.ForStream(job.Seed, StreamPurpose.Simulation, -1 - from.Chain, chain.Iteration);
            if (chain.Begin(logPrior))
            {
                prior.Complete(chain.Proposal, proposed);
                proposed.CopyTo(values);
                return 0;
            }

            Record();
        }

        rng = default;
        return null;
    }

    public void Complete(Outcome outcome, string? reason, ReadOnlySpan<double> statistics)
    {
        if (outcome != Outcome.Done)
            mishaps = mishaps.With(outcome, job.Abc!.Pilot + chain.Iteration, Describer(reason));
        for (int i = 0; i < used.Length; i++)
            observed[i] = statistics[used[i]];
        chain.Tell(observed);
        Record();
    }

    public Segment Finish() => new(
        from.Progress with
        {
            Warmup = (int)Math.Min(chain.Iteration, job.Sampler.Warmup),
            Draws = from.Progress.Draws + count,
            Live = mishaps.Save(),
            SamplingSeconds = from.Progress.SamplingSeconds + clock.Seconds,
        },
        chain.Save(),
        DrawBlock.Encode([.. rows], Statistics.Length + places.Length, from.Progress.Draws));

    private Func<string> Describer(string? reason) => () =>
        Invariant($"in chain {from.Chain + 1}, {study.Describe(0, proposed)}: {reason}");

    private void Record()
    {
        if (chain.Iteration <= job.Sampler.Warmup || (chain.Iteration - job.Sampler.Warmup) % job.Thin != 0)
            return;
        prior.Complete(chain.Position, accepted);
        rows.Add(chain.Distance);
        foreach (int place in places)
            rows.Add(accepted[place]);
        count++;
    }
}
