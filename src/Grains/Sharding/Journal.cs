using System.Numerics;
using System.Runtime.InteropServices;
using Catena.Grains.Sampling;
using Catena.Grains.Work;
using Catena.Numerics.Subsampling;
using Catena.Storage.Runs;

namespace Catena.Grains.Sharding;

/// <summary>
/// Makes a long calculation resumable without its having a state. Finding a mode or weighing a merge is a function of the shards'
/// answers, and nearly all its time goes on those. So exact answers are committed as they come, and a successor runs the calculation
/// from the start and is given them again. The state is a list of numbers: for each point a hash of it, its density and any gradient.
/// </summary>
internal sealed class Journal : IDataDensity
{
    /// <summary>Answers beyond this many numbers are not kept, and would be computed again.</summary>
    private const int MaxValues = 4 << 20;

    /// <summary>Points are asked about in growing chunks, until one takes this long.</summary>
    private static readonly TimeSpan LongestRound = TimeSpan.FromMilliseconds(250);

    private readonly IDataDensity density;
    private readonly IRounds rounds;
    private readonly List<double> entries;
    private Checkpoint stored;
    private SegmentClock clock;
    private int replayed, chunk = 1;

    public Journal(IDataDensity density, IRounds rounds, int slot)
    {
        (this.density, this.rounds, stored, clock) = (density, rounds, rounds.Read(slot), new SegmentClock(rounds.SegmentDuration));
        entries = [.. MemoryMarshal.Cast<byte, double>(stored.State)];
    }

    public int Dimension => density.Dimension;

    public long Rows => density.Rows;

    /// <summary>To be committed with the calculation's result. Its time counts as warm-up.</summary>
    public (Checkpoint From, Segment To) Emptied() => (stored, SegmentOf([]));

    public void Evaluate(ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients)
    {
        int width = gradients.IsEmpty ? 0 : Dimension, point = 0;
        for (; point < logDensities.Length && Holds(positions.Slice(point * Dimension, Dimension), width); point++, replayed += 2 + width)
        {
            logDensities[point] = entries[replayed + 1];
            CollectionsMarshal.AsSpan(entries).Slice(replayed + 2, width).CopyTo(gradients.Slice(point * width, width));
        }

        while (point < logDensities.Length)
        {
            // What is left was asked by another calculation: a shorter run's, or one with other arithmetic.
            CollectionsMarshal.SetCount(entries, replayed);
            int count = Math.Min(chunk, logDensities.Length - point);
            SegmentClock round = new(LongestRound);
            density.Evaluate(
                positions.Slice(point * Dimension, count * Dimension), logDensities.Slice(point, count),
                gradients.Slice(point * width, count * width));
            chunk = round.IsUp ? Math.Max(1, count / 2) : Math.Max(chunk, 2 * count);
            for (int end = point + count; point < end; point++)
                Add(positions.Slice(point * Dimension, Dimension), logDensities[point], gradients.Slice(point * width, width));
            if (clock.IsUp)
                Commit();
        }
    }

    public void Estimate(
        int batch, ReadOnlySpan<long> keys, ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients) =>
        density.Estimate(batch, keys, positions, logDensities, gradients);

    /// <summary>A whole number that a double holds exactly.</summary>
    private static double HashOf(ReadOnlySpan<double> position, int width)
    {
        ulong hash = (ulong)width;
        foreach (ulong bits in MemoryMarshal.Cast<double, ulong>(position))
            hash = BitOperations.RotateLeft((hash ^ bits) * 0x9E3779B97F4A7C15, 29);
        return hash * 0xBF58476D1CE4E5B9 >> 11;
    }

    private bool Holds(ReadOnlySpan<double> position, int width) =>
        replayed + 2 + width <= entries.Count && entries[replayed] == HashOf(position, width);

    private void Add(ReadOnlySpan<double> position, double logDensity, ReadOnlySpan<double> gradient)
    {
        if (entries.Count < MaxValues)
            entries.AddRange([HashOf(position, gradient.Length), logDensity, .. gradient]);
        replayed = entries.Count;
    }

    /// <summary>Each commit writes the whole list, so they grow rarer as it grows.</summary>
    private void Commit()
    {
        stored = rounds.Commit([(stored, SegmentOf(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(entries)).ToArray()))])[0];
        clock = new SegmentClock(rounds.SegmentDuration * (1 + entries.Count / 200_000));
    }

    private Segment SegmentOf(byte[] state) =>
        new(stored.Progress with { WarmupSeconds = stored.Progress.WarmupSeconds + clock.Seconds }, state, []);
}
