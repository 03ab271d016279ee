using System.Buffers;
using Catena.Grains.Jobs;
using Catena.Modeling.Models;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;
using Catena.Storage.Draws;
using Catena.Storage.Runs;

namespace Catena.Grains.Sampling;

/// <summary>Gathers one chain's draws over one segment, and makes of them what is committed.</summary>
internal sealed class ChainRecorder : IDisposable
{
    /// <summary>No kernel has more figures for an iteration.</summary>
    public const int MaxStatistics = 16;

    /// <summary>A segment also ends when it holds this many values, which bounds its memory.</summary>
    private const int ValuesInSegment = 2 << 20;

    /// <summary>
    /// Draws are packed as they come, in blocks of this many values. Those stay in the cache and off the large object heap, whose fresh
    /// pages can cost more than a quick model's draws.
    /// </summary>
    private const int ValuesInBlock = 10_000;

    /// <summary>Live R-hat watches the first variables only, so that looking at a run costs the same for any model.</summary>
    private const int LiveColumns = 128;

    private readonly Job job;
    private readonly KeptColumns kept;
    private readonly RunningMoments live;
    private readonly double[] rows, draw, statistics = new double[MaxStatistics];
    private readonly List<DrawBlock> blocks = [];
    private readonly int room, drawsInBlock, company;
    private double warmupSeconds;
    private int count, packed;

    /// <param name="job">The run's settings.</param>
    /// <param name="kept">What to store.</param>
    /// <param name="from">Where the chain stands.</param>
    /// <param name="state">The state that it has there, or begins with.</param>
    /// <param name="draws">The chain's target.</param>
    /// <param name="company">How many chains share the segment's memory and time.</param>
    public ChainRecorder(Job job, KeptColumns kept, Checkpoint from, ChainState state, int draws, int company = 1)
    {
        (this.job, this.kept, From, State, this.company) = (job, kept, from, state, company);
        state.HasMixedBuilds |= job.Fingerprint != Fingerprint.Current;
        DrawLayout layout = kept.Layout;

        // Nobody watches a chain that is not the user's.
        live = from.Progress.Live.Length > 0
            ? RunningMoments.Restore(from.Progress.Live)
            : new RunningMoments(Math.Min(from.Chain < job.Chains ? LiveColumns : 0, layout.Columns - layout.Statistics.Count));
        room = Math.Min(draws - from.Progress.Draws, Math.Max(1, ValuesInSegment / company / layout.Columns));
        drawsInBlock = Math.Min(room, ValuesInBlock / Math.Min(layout.Columns, DrawBlock.GroupWidth));
        (rows, draw) = (ArrayPool<double>.Shared.Rent(drawsInBlock * layout.Columns), new double[kept.ModelColumns]);
    }

    public Checkpoint From { get; }

    public ChainState State { get; }

    public bool IsFull => count == room;

    /// <summary>The chain's draws so far, stored or not.</summary>
    public int Draws => From.Progress.Draws + count;

    /// <summary>Takes the iteration that the kernel has just finished.</summary>
    public void AfterIteration(IModelEvaluator evaluator, SegmentClock clock)
    {
        IKernel kernel = State.Kernel!;
        if (kernel.Iteration <= job.Sampler.Warmup)
        {
            if (kernel.Iteration == job.Sampler.Warmup)
                warmupSeconds = clock.Seconds;
            return;
        }

        State.Tally();
        if ((kernel.Iteration - job.Sampler.Warmup) % job.Thin != 0)
            return;
        kernel.WriteStatistics(statistics);
        statistics.AsSpan(0, kept.Layout.Statistics.Count).CopyTo(Add(evaluator, kernel.Position, kernel.Iteration));
    }

    /// <summary>Adds a draw, and returns the place for its statistics.</summary>
    /// <param name="evaluator">Computes its variables.</param>
    /// <param name="position">Its unconstrained coordinates.</param>
    /// <param name="iteration">Keys its random numbers, so leaving one draw out changes no other.</param>
    public Span<double> Add(IModelEvaluator evaluator, ReadOnlySpan<double> position, long iteration)
    {
        Rng rng = Rng.ForStream(job.Seed, StreamPurpose.GeneratedQuantities, From.Chain, iteration);
        if (!evaluator.WriteDraw(position, ref rng, draw))
            State.TallyRejection(evaluator.LastRejection);

        if (count - packed == drawsInBlock)
            Pack();
        Span<double> row = rows.AsSpan((count++ - packed) * kept.Layout.Columns, kept.Layout.Columns);
        kept.Copy(draw, row);
        live.Add(row.Slice(kept.Layout.Statistics.Count, live.Variables));
        return row[..kept.Layout.Statistics.Count];
    }

    public Segment Finish(SegmentClock clock)
    {
        ChainProgress before = From.Progress;
        if (State.Kernel?.Iteration < job.Sampler.Warmup)
            warmupSeconds = clock.Seconds;
        Pack();
        byte[] saved = State.Save();
        ChainProgress after = before with
        {
            Warmup = (int)Math.Min(State.Kernel?.Iteration ?? long.MaxValue, job.Sampler.Warmup),
            Draws = Draws,
            Live = live.Variables > 0 ? live.Save() : [],
            WarmupSeconds = before.WarmupSeconds + warmupSeconds / company,
            SamplingSeconds = before.SamplingSeconds + (clock.Seconds - warmupSeconds) / company,
        };
        return new Segment(after, saved, blocks);
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(rows);

    private void Pack()
    {
        int columns = kept.Layout.Columns;
        blocks.AddRange(DrawBlock.Encode(rows.AsSpan(0, (count - packed) * columns), columns, From.Progress.Draws + packed));
        packed = count;
    }
}
