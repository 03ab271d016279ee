using Catena.Numerics.Randomness;

namespace Catena.Numerics.Abc;

/// <summary>A model that can be simulated. It is immutable, so the threads of a silo share it.</summary>
internal interface ISimulatedModel
{
    /// <summary>The names of what a simulation gives.</summary>
    IReadOnlyList<string> Statistics { get; }

    /// <summary>For one thread. Once the token is cancelled, even a simulation that would never end throws within a moment.</summary>
    ISimulator CreateSimulator(CancellationToken cancellation);
}

/// <summary>Its results depend on the values and the stream alone, and not on what it has simulated before.</summary>
internal interface ISimulator : IDisposable
{
    /// <summary>Comes before each simulation, and is not timed with it. Whatever it waits for needs a limit of its own.</summary>
    void GetReady()
    {
    }

    /// <summary>
    /// Writes the statistics, of which any that is undefined is NaN. Returns null, or why this simulation could not be made.
    /// </summary>
    /// <param name="values">The model's parameters and derived quantities, in the order of the names that it was made with.</param>
    /// <param name="rng">This simulation's own stream.</param>
    /// <param name="statistics">As <see cref="ISimulatedModel.Statistics"/> names them.</param>
    string? Simulate(ReadOnlySpan<double> values, ref Rng rng, Span<double> statistics);
}
