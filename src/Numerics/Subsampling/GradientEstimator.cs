namespace Catena.Numerics.Subsampling;

/// <summary>Answers the queries of many chains in one call on the density, each from its own minibatch.</summary>
internal sealed class GradientEstimator(IDataDensity density, StochasticPlan plan)
{
    private readonly int pointsPerChain = plan.UsesControlVariates ? 2 : 1;
    private long[] keys = [];
    private double[] positions = [];
    private double[] values = [];
    private double[] gradients = [];

    /// <summary>Fills each chain's <see cref="StochasticChain.QueryGradient"/>, and gives the log density to tell it.</summary>
    public void Answer(IReadOnlyList<StochasticChain> asking, Span<double> logDensities)
    {
        int dimension = plan.Frame.Dimension, points = asking.Count * pointsPerChain, length = points * dimension;
        if (points == 0)
            return;
        if (keys.Length < points)
            (keys, values, positions, gradients) = (new long[points], new double[points], new double[length], new double[length]);
        for (int k = 0; k < points; k++)
        {
            StochasticChain chain = asking[k / pointsPerChain];
            keys[k] = chain.Key;
            (k % pointsPerChain == 0 ? chain.Query : plan.Frame.Mode.Position).CopyTo(positions.AsSpan(k * dimension));
        }

        if (plan.IsExact)
        {
            density.Evaluate(positions.AsSpan(0, length), values.AsSpan(0, points), gradients.AsSpan(0, length));
        }
        else
        {
            density.Estimate(
                plan.Batch, keys.AsSpan(0, points), positions.AsSpan(0, length), values.AsSpan(0, points), gradients.AsSpan(0, length));
        }

        for (int c = 0, k = 0; c < asking.Count; c++, k += pointsPerChain)
        {
            StochasticChain chain = asking[c];
            gradients.AsSpan(k * dimension, dimension).CopyTo(chain.QueryGradient);
            logDensities[c] = values[k];
            if (pointsPerChain == 2)
            {
                logDensities[c] += ControlVariate.Correct(
                    plan.Frame.Mode, values[k + 1], gradients.AsSpan((k + 1) * dimension, dimension), chain.Query, chain.QueryGradient);
            }
        }
    }
}
