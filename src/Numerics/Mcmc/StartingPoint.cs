using Catena.Numerics.Randomness;

namespace Catena.Numerics.Mcmc;

/// <summary>The outcome of the search for a point with a finite density and gradient.</summary>
/// <param name="Found">Whether there is one.</param>
/// <param name="Position">That point, or else the last one tried, for the caller to explain.</param>
internal sealed record StartingPoint(bool Found, double[] Position)
{
    public const int MaxTries = 100;

    /// <summary>Each coordinate is tried uniformly between minus this and this.</summary>
    public const double Radius = 2;

    /// <param name="target">The density.</param>
    /// <param name="seed">The run's seed.</param>
    /// <param name="chain">The chain's number, which keys its stream.</param>
    /// <param name="overwrite">Called on each random point, to put the user's initial values in their coordinates.</param>
    public static StartingPoint Find(ILogDensity target, ulong seed, long chain, Action<Span<double>>? overwrite = null)
    {
        Rng rng = Rng.ForStream(seed, StreamPurpose.StartingPoint, chain);
        double[] position = new double[target.Dimension], previous = new double[target.Dimension], gradient = new double[target.Dimension];
        for (int attempt = 0; attempt < MaxTries; attempt++)
        {
            (position, previous) = (previous, position);
            Scatter(position, ref rng);
            overwrite?.Invoke(position);
            if (attempt > 0 && position.AsSpan().SequenceEqual(previous))
                break; // The given values leave nothing to chance.
            if (IsUsable(target.Evaluate(position, gradient), gradient))
                return new StartingPoint(true, position);
        }

        return new StartingPoint(false, position);
    }

    public static void Scatter(Span<double> position, ref Rng rng)
    {
        foreach (ref double coordinate in position)
            coordinate = Radius * (2 * rng.NextUniform() - 1);
    }

    public static bool IsUsable(double logDensity, ReadOnlySpan<double> gradient)
    {
        bool finite = double.IsFinite(logDensity);
        foreach (double slope in gradient)
            finite &= double.IsFinite(slope);
        return finite;
    }
}
