using System.Buffers;
using Catena.Grains.Actors;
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

/// <summary>
/// One segment of one batch of a reference table. A simulation's values and its stream are keyed by its number alone. They come from the
/// prior, or from the proposal that the coordinator has put in the batch's state.
/// </summary>
internal sealed class BatchSegment : ISimulationSequence, IDisposable
{
    /// <summary>A batch that begins with this many failures has a simulator that does not work at all.</summary>
    private const int HopelessFailures = 200;

    private readonly Job job;
    private readonly Study study;
    private readonly Checkpoint from;
    private readonly SimulationLayout layout;
    private readonly SegmentClock clock;
    private readonly SmcProposal? proposal;
    private readonly int[][] places;
    private readonly double[] rows, free, current;
    private readonly int room;
    private readonly Func<string> describe;
    private Mishaps mishaps;
    private string? reason;
    private int count;

    public BatchSegment(Job job, Study study, Checkpoint from, int draws, TimeSpan duration)
    {
        (this.job, this.study, this.from, layout, clock) = (job, study, from, new SimulationLayout(job.Abc!), new SegmentClock(duration));
        (mishaps, proposal) = (Mishaps.Restore(from.Progress.Live), from.State.Length > 0 ? SmcProposal.Restore(from.State) : null);
        places = [.. study.Models.Select(study.PlacesIn)];
        room = Math.Min(draws - from.Progress.Draws, layout.Window - from.Progress.Draws % layout.Window);
        rows = ArrayPool<double>.Shared.Rent(room * layout.Columns);
        (free, current) = (new double[study.Models[0].Prior.Free.Length], new double[study.Models.Max(model => model.Prior.Names.Count)]);
        describe = () => Invariant($"number {Number + 1}, {study.Describe(Model, current)}: {reason}");
    }

    private int Number => (from.Progress.Draws + count) * job.Abc!.Batches + from.Chain - job.Slots.Batch(0);

    private int Model => Number % study.Models.Count;

    public int? Next(Span<double> values, out Rng rng)
    {
        rng = Rng.ForStream(job.Seed, StreamPurpose.Simulation, Number);
        if (count == room || (count > 0 && clock.IsUp))
            return null;
        if (!Draw(study.Models[Model].Prior))
            throw new ChainFailedException(JointPrior.NoDraw);
        current.CopyTo(values);
        return Model;
    }

    public void Complete(Outcome outcome, string? reason, ReadOnlySpan<double> statistics)
    {
        Span<double> row = rows.AsSpan(count * layout.Columns, layout.Columns);
        int model = Model;
        (row[SimulationLayout.ModelColumn], row[SimulationLayout.OutcomeColumn], this.reason) = (model, (int)outcome, reason);
        for (int i = 0; i < places[model].Length; i++)
            row[SimulationLayout.FirstParameter + i] = places[model][i] < 0 ? double.NaN : current[places[model][i]];
        statistics.CopyTo(row[layout.FirstStatistic..]);
        mishaps = mishaps.With(outcome, Number, describe);
        if (from.Progress.Draws + ++count == HopelessFailures && mishaps.Failed + mishaps.TimedOut == HopelessFailures)
            throw new ChainFailedException(Invariant($"{HopelessFailures} simulations in a row failed. The first was {mishaps.Reason}"));
    }

    public Segment Finish() => new(
        from.Progress with
        {
            Draws = from.Progress.Draws + count,
            Live = mishaps.Save(),
            SamplingSeconds = from.Progress.SamplingSeconds + clock.Seconds,
        },
        from.State,
        DrawBlock.Encode(rows.AsSpan(0, count * layout.Columns), layout.Columns, from.Progress.Draws));

    public void Dispose() => ArrayPool<double>.Shared.Return(rows);

    private bool Draw(JointPrior prior)
    {
        Rng rng = Rng.ForStream(job.Seed, StreamPurpose.AbcProposal, Number);
        for (int attempt = 0; proposal is not null && attempt < JointPrior.MaxTries; attempt++)
        {
            proposal.Draw(ref rng, free);
            if (prior.Complete(free, current) > double.NegativeInfinity)
                return true;
        }

        return proposal is null && prior.Draw(ref rng, current);
    }
}
