using Catena.Grains.Actors;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Merging;
using Catena.Numerics.Randomness;
using Catena.Storage.Draws;
using Catena.Storage.Runs;
using static System.FormattableString;

namespace Catena.Grains.Sharding;

/// <summary>
/// Each shard samples its own sub-posterior. The coordinator merges their draws, weighs the merge against all the data, and stores it
/// both raw and corrected. Longer chains give another merge, which replaces the last.
/// </summary>
internal sealed class MergeWork : SamplerWork, IRoundWork, IShardChains
{
    /// <summary>A merge estimates a full covariance matrix for each shard.</summary>
    public const int MaxDimension = 1000;

    /// <summary>The coordinator holds a few copies of one shard's draws.</summary>
    private const int MaxValues = 20_000_000;

    private static readonly string[] Statistics = ["lp__"];

    private readonly BoundModel bound;

    public MergeWork(Job job, BoundModel bound)
        : base(job, bound, Statistics)
    {
        this.bound = bound;
        if (Model.Dimension > MaxDimension)
        {
            throw new InputException(Invariant($"the model has {Model.Dimension:N0} parameters, and `--merge {job.Merge}` takes at most ")
                + Invariant($"{MaxDimension:N0}; use `--merge exact` or a stochastic-gradient algorithm"));
        }
    }

    public override int MostDraws => MostDrawsOf(Job, Model.Dimension);

    public static int MostDrawsOf(Job job, int dimension) => MaxValues / job.Chains / dimension;

    /// <exception cref="InputException">There are too many.</exception>
    public static void RequireDraws(int draws, int most)
    {
        if (draws > most)
            throw new InputException(
                Invariant($"with these chains and parameters a merge takes at most {most:N0} draws a chain, not {draws:N0}"));
    }

    /// <summary>Null for the exact merge, which has no sub-posteriors.</summary>
    /// <exception cref="InputException">There is no such merge.</exception>
    public static MergeRule? RuleOf(string merge) => merge switch
    {
        Job.ExactMerge => null,
        "consensus" => MergeRule.Consensus,
        "gaussian" => MergeRule.Gaussian,
        "semiparametric" => MergeRule.Semiparametric,
        _ => throw new InputException($"there is no merge {Printable.Quote(merge)}; choose exact, consensus, gaussian or semiparametric"),
    };

    public IChainWork On(Shard shard) =>
        new ChainWork(Job with { Keep = [] }, new BoundModel(new SubPosterior(shard, Model, Job.Shards), bound.Initial, []));

    public void Reach(int draws, IRounds rounds, PrintBuffer output, CancellationToken cancellation)
    {
        RequireDraws(draws, MostDraws);
        if (Enumerable.Range(0, Job.Chains).All(chain => rounds.Read(chain).Progress.Draws >= draws))
            return;
        rounds.Advance(Job.Slots.SubChain(0, 0), Job.Shards * Job.Chains, _ => draws);

        using IModelEvaluator shared = Model.CreateEvaluator(output.Sink, cancellation);
        Journal journal = new(new ShardedDensity(shared, Job, rounds), rounds, Job.Slots.Journal);
        (double[] raw, Worst rhat, Worst divergences) = Merge(draws, rounds, cancellation);
        CheckedMerge merge = CheckedMerge.Of(raw, journal, Job.Seed) ?? throw Unmergeable("the merged draws have no spread");

        // The user's chains are emptied first and filled last, so when they have the draws all the rest is there too.
        Findings findings = new(Model.Parameters, null, merge.Check with { ShardRhat = rhat, ShardDivergences = divergences });
        Checkpoint[] chains = rounds.Commit(
        [
            .. Enumerable.Range(Job.Slots.Raw, Job.Chains).Concat(Enumerable.Range(0, Job.Chains)).Select(rounds.Read).Select(Emptied),
            findings.After(rounds.Read(Job.Slots.Findings)),
        ]);
        for (int chain = 0; chain < 2 * Job.Chains; chain++)
        {
            (double[] points, double[]? densities) = chain < Job.Chains ? (raw, null) : (merge.Points, merge.LogDensities);
            Store(chains[chain], chain % Job.Chains * draws, points, densities);
        }

        rounds.Commit([journal.Emptied()]);

        void Store(Checkpoint from, int first, double[] points, double[]? densities)
        {
            for (ChainState state = new(null); from.Progress.Draws < draws;)
            {
                SegmentClock clock = new(rounds.SegmentDuration);
                using ChainRecorder recorder = new(Job, Kept, from, state, draws);
                do
                {
                    int at = first + recorder.Draws;
                    recorder.Add(shared, points.AsSpan(at * Model.Dimension, Model.Dimension), recorder.Draws)[0] =
                        densities?[at] ?? double.NaN;
                }
                while (!recorder.IsFull && !clock.IsUp);
                from = rounds.Commit([(from, recorder.Finish(clock))])[0];
            }
        }
    }

    /// <summary>A few thousand of a shard's draws of some variables, on their declared scales. It blocks.</summary>
    public double[][] SubPosteriorDraws(RunInputs inputs, int shard, int draws, string[] names, CancellationToken cancellation)
    {
        int skipped = NutsStatistics.Names.Count, width = skipped + Model.Dimension, each = Math.Min(draws, 4000 / Job.Chains + 1);
        StoredDraws stored = new(inputs.Store!, inputs.Run, width, [.. Enumerable.Repeat(each, Job.Chains)], Job.Slots.SubChain(shard, 0));
        double[] rows = new double[each * Job.Chains * width];
        stored.ReadInterleaved(0, each, rows).Block(cancellation);

        List<string> all = [.. Model.Variables.SelectMany(variable => variable.Elements())];
        int[] columns = [.. names.Select(name => all.IndexOf(name))];
        double[][] values = [.. names.Select(_ => new double[each * Job.Chains])];
        double[] draw = new double[all.Count];
        Rng rng = Rng.ForStream(Job.Seed, StreamPurpose.Sampler, shard);
        using IModelEvaluator evaluator = Model.CreateEvaluator(null, cancellation);
        for (int i = 0; i < each * Job.Chains; i++)
        {
            evaluator.WriteDraw(rows.AsSpan(i * width + skipped, Model.Dimension), ref rng, draw);
            for (int j = 0; j < columns.Length; j++)
                values[j][i] = draw[columns[j]];
        }

        return values;
    }

    private static (Checkpoint, Segment) Emptied(Checkpoint chain) =>
        (chain, new Segment(chain.Progress with { Draws = 0, Live = [] }, [], []) { StartsOver = true });

    private static ChainFailedException Unmergeable(string cause) =>
        new($"the shards' draws cannot be merged: {cause}. Fit again with more `--draws`, fewer `--shards`, or `--merge exact`");

    private (double[] Points, Worst Rhat, Worst Divergences) Merge(int draws, IRounds rounds, CancellationToken cancellation)
    {
        int dimension = Model.Dimension, skipped = NutsStatistics.Names.Count, count = Job.Chains * draws;
        Merger merger = new(RuleOf(Job.Merge)!.Value, dimension, count, Job.Shards);
        Summariser summariser = new(Job.Chains, draws);
        List<Worst> rhats = [Worst.Unknown], divergences = [];
        for (int shard = 0; shard < Job.Shards; shard++)
        {
            int[] chains = [.. Enumerable.Range(Job.Slots.SubChain(shard, 0), Job.Chains)];
            double[] points = new double[count * dimension];
            for (int chain = 0; chain < chains.Length; chain++)
            {
                double[] rows = rounds.ReadDraws(chains[chain], skipped + dimension, draws);
                for (int draw = 0; draw < draws; draw++)
                    rows.AsSpan(draw * (skipped + dimension) + skipped, dimension)
                        .CopyTo(points.AsSpan((chain * draws + draw) * dimension));
            }

            if (!merger.Add(points))
                throw Unmergeable(Invariant($"in shard {shard + 1}, some parameter never moved or ran off to infinity"));
            rhats.AddRange(Enumerable.Range(0, dimension).Select(j =>
                new Worst(shard, summariser.Summarise(Enumerable.Range(0, count).Select(i => points[i * dimension + j]).ToArray()).Rhat)));
            ChainHealth[] health = [.. chains.Select(chain => ChainState.Restore(rounds.Read(chain).State)!.Health)];
            divergences.Add(new Worst(shard, (double)health.Sum(chain => chain.Divergences) / health.Sum(chain => chain.Transitions)));
        }

        return (
            merger.Merge(CheckedMerge.MergeStreams(Job.Seed), cancellation) ?? throw Unmergeable("their spreads differ too much"),
            rhats.MaxBy(worst => worst.Value)!,
            divergences.MaxBy(worst => worst.Value)!);
    }
}
