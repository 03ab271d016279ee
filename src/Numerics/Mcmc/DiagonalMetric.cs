using System.Runtime.CompilerServices;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// A diagonal inverse mass matrix, held as its factor L (the inverse mass is L Lᵀ). Momenta are whitened: standard normal, with kinetic
/// energy |p|²/2. So the two halves of a leapfrog step are all that a sampler needs from a metric of any shape.
/// </summary>
internal sealed class DiagonalMetric
{
    private readonly LaneVector scale;

    public DiagonalMetric(int dimension)
    {
        scale = new LaneVector(dimension);
        Scale.Fill(1);
    }

    /// <summary>The diagonal of L: about one posterior standard deviation for each coordinate.</summary>
    public Span<double> Scale => scale.Values;

    /// <summary>The part of a step before the new gradient: p += (ε/2) Lᵀg, then q += ε L p.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void KickAndDrift(PhasePoint point, double stepSize)
    {
        Span<Lanes> l = scale.Blocks, q = point.Position.Blocks, p = point.Momentum.Blocks, g = point.Gradient.Blocks;
        Lanes half = Lanes.Of(0.5 * stepSize), whole = Lanes.Of(stepSize);
        for (int i = 0; i < l.Length; i++)
        {
            Lanes momentum = p[i] + half * l[i] * g[i];
            p[i] = momentum;
            q[i] += whole * l[i] * momentum;
        }
    }

    /// <summary>The rest of the step: p += (ε/2) Lᵀg. Returns the kinetic energy, which is finite only if the gradient is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Kick(PhasePoint point, double stepSize)
    {
        Span<Lanes> l = scale.Blocks, p = point.Momentum.Blocks, g = point.Gradient.Blocks;
        Lanes half = Lanes.Of(0.5 * stepSize), squares = default;
        for (int i = 0; i < l.Length; i++)
        {
            Lanes momentum = p[i] + half * l[i] * g[i];
            p[i] = momentum;
            squares += momentum * momentum;
        }

        return 0.5 * squares.Total();
    }
}
