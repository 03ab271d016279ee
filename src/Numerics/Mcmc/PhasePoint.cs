using System.Runtime.CompilerServices;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Mcmc;

/// <summary>A position with its log density and gradient.</summary>
internal class Point(int dimension)
{
    public readonly LaneVector Position = new(dimension);
    public readonly LaneVector Gradient = new(dimension);

    public double LogDensity { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyFrom(Point source)
    {
        Position.CopyFrom(source.Position);
        Gradient.CopyFrom(source.Gradient);
        LogDensity = source.LogDensity;
    }
}

/// <summary>The point that an integrator moves, with its whitened momentum.</summary>
internal sealed class PhasePoint(int dimension) : Point(dimension)
{
    public readonly LaneVector Momentum = new(dimension);

    /// <summary>The gradient, whitened like the momentum.</summary>
    public readonly LaneVector Force = new(dimension);

    /// <summary>Goes to <paramref name="start"/> with a fresh momentum, and returns the energy there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Launch(Point start, Metric metric, ref Rng rng)
    {
        CopyFrom(start);
        metric.Whiten(this);

        // A gradient that was not finite may have reached the padding.
        Momentum.Blocks[^1] = default;
        Ziggurat.Fill(Momentum.Values, ref rng);
        Lanes squares = default;
        foreach (Lanes block in Momentum.Blocks)
            squares += block * block;
        return 0.5 * squares.Total() - LogDensity;
    }
}
