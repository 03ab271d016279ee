using Catena.Grains.Sampling;
using Catena.Grains.Simulators;
using Catena.Modeling.Simulation;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Grains.Abc;

/// <summary>Tries a model before its run is stored, until a simulation works or proves too slow to wait for.</summary>
internal sealed class Trial(Study study, int model, ulong seed) : ISimulationSequence
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private const int Tries = 100;

    private readonly SegmentClock clock = new(Patience);
    private readonly double[] current = new double[study.Models[model].Prior.Names.Count];
    private string? first;
    private int failures;
    private bool hasPassed;

    /// <exception cref="InputException">The prior gives no values, or every simulation has failed.</exception>
    public int? Next(Span<double> values, out Rng rng)
    {
        rng = Rng.ForStream(seed, StreamPurpose.AbcProposal, -1 - model, failures);
        if (hasPassed || clock.Seconds > 10 * Patience.TotalSeconds)
            return null;
        if (failures == Tries || (clock.IsUp && failures >= Tries / 5))
            throw new InputException(Invariant($"each of {failures} trial simulations failed. The first was {first}"));
        if (!study.Models[model].Prior.Draw(ref rng, current))
            throw new InputException($"{Printable.Quote(study.Models[model].Name)}: {JointPrior.NoDraw}");
        current.CopyTo(values);
        return model;
    }

    public void Complete(Outcome outcome, string? reason, ReadOnlySpan<double> statistics)
    {
        hasPassed = outcome != Outcome.Failed;
        first ??= $"{study.Describe(model, current)}: {reason}";
        failures++;
    }
}
