using System.Buffers;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;
using Catena.Storage.Draws;
using Catena.Storage.Runs;

namespace Catena.Grains.Sampling;

/// <summary>NUTS chains over one compiled model.</summary>
internal sealed class NutsWork : IChainWork
{
    /// <summary>A segment also ends when it holds this many values, which bounds its memory.</summary>
    private const int ValuesInSegment = 2 << 20;

    /// <summary>Live R-hat watches the first variables only, so that looking at a run costs the same for any model.</summary>
    private const int LiveColumns = 128;

    private readonly Job job;
    private readonly IModel model;
    private readonly ChainStart start;
    private readonly KeptColumns kept;

    public NutsWork(Job job, BoundModel bound)
    {
        (this.job, model) = (job, bound.Model);
        start = new ChainStart(model, bound.Initial, job.Seed);
        kept = new KeptColumns(NutsStatistics.Names, model, job.Keep);
        Warnings = [.. bound.Warnings, .. start.Warnings()];
    }

    public DrawLayout Layout => kept.Layout;

    public IReadOnlyList<string> Warnings { get; }

    public void Check(PrintBuffer output, CancellationToken cancellation)
    {
        using IModelEvaluator evaluator = model.CreateEvaluator(output.Sink, cancellation);
        for (int chain = 0; chain < job.Chains; chain++)
        {
            cancellation.ThrowIfCancellationRequested();
            start.Find(evaluator, chain);
        }

        Rehearsal.Run();
    }

    public Segment Advance(Checkpoint from, int draws, TimeSpan duration, PrintBuffer output, CancellationToken cancellation)
    {
        long began = Stopwatch.GetTimestamp(), deadline = began + (long)(duration.TotalSeconds * Stopwatch.Frequency);
        ChainProgress before = from.Progress;
        ChainState state = ChainState.Restore(from.State) ?? Begin(from.Chain, cancellation);
        state.HasMixedBuilds |= job.Fingerprint != Fingerprint.Current;
        RunningMoments live = before.Live.Length > 0
            ? RunningMoments.Restore(before.Live)
            : new RunningMoments(Math.Min(LiveColumns, Layout.Columns - Layout.Statistics.Count));

        int room = Math.Min(draws - before.Draws, Math.Max(1, ValuesInSegment / Layout.Columns));
        double[] rows = ArrayPool<double>.Shared.Rent(room * Layout.Columns);
        using IModelEvaluator evaluator = model.CreateEvaluator(output.Sink, cancellation);
        bool hasTime = WarmUp(state.Kernel, evaluator, deadline, cancellation);
        long warmedUp = before.Warmup < job.Sampler.Warmup ? Stopwatch.GetTimestamp() : began;
        int count = hasTime ? Sample(state, from.Chain, evaluator, rows.AsSpan(0, room * Layout.Columns), live, deadline, cancellation) : 0;
        List<DrawBlock> blocks = DrawBlock.Encode(rows.AsSpan(0, count * Layout.Columns), Layout.Columns, before.Draws);
        ArrayPool<double>.Shared.Return(rows);

        byte[] saved = state.Save();
        ChainProgress after = before with
        {
            Warmup = (int)Math.Min(state.Kernel.Iteration, job.Sampler.Warmup),
            Draws = before.Draws + count,
            Live = live.Save(),
            WarmupSeconds = before.WarmupSeconds + Stopwatch.GetElapsedTime(began, warmedUp).TotalSeconds,
            SamplingSeconds = before.SamplingSeconds + Stopwatch.GetElapsedTime(warmedUp).TotalSeconds,
        };
        return new Segment(after, saved, blocks);
    }

    public async Task<int?> NextTarget(StoredDraws draws, ComputePool pool, CancellationToken cancellation) =>
        job.Goal is null ? null : await job.Goal.NextTarget(draws, Layout.Statistics.Count, pool, cancellation);

    /// <summary>One iteration. A deep tree of quick gradients can take hours, so each gradient looks at the token.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Step(Nuts kernel, IModelEvaluator evaluator, CancellationToken cancellation)
    {
        for (bool more = kernel.Begin(); more; more = kernel.Tell(evaluator.Evaluate(kernel.Query, kernel.QueryGradient)))
            cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>False when time ran out first.</summary>
    private static bool WarmUp(Nuts kernel, IModelEvaluator evaluator, long deadline, CancellationToken cancellation)
    {
        while (kernel.Iteration < kernel.Settings.Warmup)
        {
            Step(kernel, evaluator, cancellation);
            if (Stopwatch.GetTimestamp() >= deadline)
                return false;
        }

        return true;
    }

    /// <summary>Repeats, in silence, the search that <see cref="Check"/> has made.</summary>
    private ChainState Begin(int chain, CancellationToken cancellation)
    {
        using IModelEvaluator evaluator = model.CreateEvaluator(null, cancellation);
        Rng stream = Rng.ForStream(job.Seed, StreamPurpose.Sampler, chain);
        return new ChainState(new Nuts(job.Sampler, start.Find(evaluator, chain), stream, start.IsRandom));
    }

    /// <summary>Fills rows until they are full or time runs out, and returns how many it filled.</summary>
    private int Sample(
        ChainState state, int chain, IModelEvaluator evaluator, Span<double> rows, RunningMoments live, long deadline,
        CancellationToken cancellation)
    {
        Nuts kernel = state.Kernel;
        double[] draw = new double[kept.ModelColumns];
        int count = 0, columns = Layout.Columns;
        do
        {
            Step(kernel, evaluator, cancellation);
            state.Tally();
            if ((kernel.Iteration - job.Sampler.Warmup) % job.Thin != 0)
                continue;

            // Each iteration has its own stream, so leaving one out changes no other.
            Rng rng = Rng.ForStream(job.Seed, StreamPurpose.GeneratedQuantities, chain, kernel.Iteration);
            if (!evaluator.WriteDraw(kernel.Position, ref rng, draw))
                state.TallyRejection(evaluator.LastRejection);

            Span<double> row = rows.Slice(count++ * columns, columns);
            kernel.WriteStatistics(row);
            kept.Copy(draw, row);
            live.Add(row.Slice(Layout.Statistics.Count, live.Variables));
        }
        while (count * columns < rows.Length && Stopwatch.GetTimestamp() < deadline);
        return count;
    }
}
