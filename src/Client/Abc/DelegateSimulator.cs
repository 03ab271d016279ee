using Catena.Grains.Simulators;
using Catena.Modeling.Text;
using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;

namespace Catena.Client.Abc;

/// <summary>Runs a user's delegate.</summary>
internal sealed class DelegateSimulator(Simulator simulate, ExternalRequest request, CancellationToken cancellation) : ISimulator
{
    public string? Simulate(ReadOnlySpan<double> values, ref Rng rng, Span<double> statistics)
    {
        try
        {
            var given = simulate(request.Inputs.Zip(values.ToArray()).ToDictionary(), new Stream(rng), cancellation);
            for (int i = 0; i < statistics.Length; i++)
            {
                if (!given.TryGetValue(request.Statistics[i], out statistics[i]))
                    return $"the simulator {Printable.Quote(request.Name)} gave no {Printable.Quote(request.Statistics[i])}";
            }

            return null;
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            return $"the simulator {Printable.Quote(request.Name)} threw {error.GetType().Name}: {Printable.Of(error.Message)}";
        }
    }

    public void Dispose()
    {
    }

    /// <summary>
    /// The base class makes its other methods of these, except for ranges that overflow an int, which its own seed serves.
    /// </summary>
    private sealed class Stream(Rng rng) : Random((int)rng.S0)
    {
        public override int Next() => rng.NextBelow(int.MaxValue);

        protected override double Sample() => rng.NextUniform();
    }
}
