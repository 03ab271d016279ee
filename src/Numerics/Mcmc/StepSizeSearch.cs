using System.Runtime.CompilerServices;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// Finds a step size of the right order by single leapfrog steps from one point: it doubles until a step fails, then halves until
/// several in a row pass. One pass is not enough, since a lucky momentum lets an unstable step through.
/// </summary>
internal sealed class StepSizeSearch(Metric metric, PhasePoint head, Point start, double targetAcceptance)
{
    private const int PassesNeeded = 4;

    private readonly double maxEnergyError = -Math.Log(targetAcceptance);
    private double startEnergy;
    private bool growing;
    private int passes;

    public double StepSize { get; private set; }

    /// <summary>Moves the head to the first point whose density is needed.</summary>
    public void Begin(ref Rng rng)
    {
        (StepSize, growing, passes) = (1, true, 0);
        Try(ref rng);
    }

    /// <summary>Takes the head's density, its gradient being in place. True asks for another; false leaves the result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Tell(double logDensity, ref Rng rng)
    {
        double energyError = metric.Kick(head, Stride.Of(StepSize)) - logDensity - startEnergy;

        // An error within the rounding of a huge energy says nothing about the step.
        if (!(Math.Abs(energyError) <= maxEnergyError + 1e-12 * Math.Abs(startEnergy)))
            (StepSize, growing, passes) = (StepSize / 2, false, 0);
        else if (growing)
            StepSize *= 2;
        else
            passes++;

        if (passes == PassesNeeded || StepSize is < StepSizeAdaptation.MinStepSize or > StepSizeAdaptation.MaxStepSize)
            return false;
        Try(ref rng);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Try(ref Rng rng)
    {
        startEnergy = head.Launch(start, metric, ref rng);
        metric.KickAndDrift(head, Stride.Of(StepSize));
    }
}
