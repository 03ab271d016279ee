using Catena.Numerics.Randomness;

namespace Catena.Numerics.Importance;

/// <summary>Writes the log density of each of several points, which lie one after another.</summary>
internal delegate void LogDensities(ReadOnlySpan<double> positions, Span<double> logDensities);

/// <summary>Weighted draws from a proposal. Each has a stream of its own and is drawn again when wanted, so none is held.</summary>
internal sealed class ImportanceSample
{
    private const int ValuesInHand = 1 << 20;

    private readonly StudentT proposal;
    private readonly Func<int, Rng> streams;
    private readonly double[] logDensities;

    /// <param name="proposal">What is drawn from.</param>
    /// <param name="count">How many draws.</param>
    /// <param name="streams">The stream of each; that of number <paramref name="count"/> is used for resampling.</param>
    /// <param name="target">What they are weighted towards.</param>
    public ImportanceSample(StudentT proposal, int count, Func<int, Rng> streams, LogDensities target)
    {
        (this.proposal, this.streams, logDensities) = (proposal, streams, new double[count]);
        int dimension = proposal.Dimension, step = Math.Clamp(ValuesInHand / dimension, 1, count);
        double[] points = new double[step * dimension], ratios = new double[count];
        for (int first = 0; first < count; first += step)
        {
            int length = Math.Min(step, count - first);
            for (int i = 0; i < length; i++)
                ratios[first + i] = -proposal.Draw(streams(first + i), points.AsSpan(i * dimension, dimension));
            target(points.AsSpan(0, length * dimension), logDensities.AsSpan(first, length));
        }

        for (int i = 0; i < count; i++)
            ratios[i] += logDensities[i];
        Weights = ParetoWeights.Of(ratios);
    }

    public ParetoWeights Weights { get; }

    /// <summary>Equally weighted draws, one after another, with the target's log density at each.</summary>
    public (double[] Points, double[] LogDensities) Resample(int count)
    {
        int[] chosen = Weights.Resample(count, streams(logDensities.Length).NextUniform());
        double[] points = new double[count * proposal.Dimension];
        for (int i = 0; i < count; i++)
            proposal.Draw(streams(chosen[i]), points.AsSpan(i * proposal.Dimension, proposal.Dimension));
        return (points, Array.ConvertAll(chosen, index => logDensities[index]));
    }
}
