using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Kernels;

/// <summary>
/// Hamiltonian Monte Carlo with a number of leapfrog steps that does not depend on the path, in the coordinates that the covariance makes
/// standard. With one step it is the Metropolis-adjusted Langevin algorithm.
/// </summary>
internal sealed class Hamiltonian(KernelSettings settings, ProposalTuner tuner) : MetropolisKernel(settings, tuner.Block.Length)
{
    /// <summary>A path whose energy rises by this much has diverged.</summary>
    private const double MaxEnergyError = 1000;

    private readonly double[] momentum = new double[tuner.Block.Length], scratch = new double[tuner.Block.Length];
    private double stepSize, firstEnergy;
    private int steps, taken;

    public bool IsDivergent { get; private set; }

    /// <summary>The Hamiltonian at the draw.</summary>
    public double Energy { get; private set; }

    protected override double[] Gradient { get; } = new double[tuner.Block.Length];

    protected override double StepSize => stepSize;

    public override void WriteStatistics(Span<double> statistics)
    {
        base.WriteStatistics(statistics);
        if (Settings.Kind == KernelKind.Hmc)
            (statistics[3], statistics[4], statistics[5]) = (taken, IsDivergent ? 1 : 0, Energy);
    }

    protected override void Propose()
    {
        int reach = (int)(Settings.Jitter * (Settings.Steps - 1));
        steps = Settings.Kind == KernelKind.Mala ? 1 : Settings.Steps - reach + Rng.NextBelow(2 * reach + 1);
        (stepSize, taken) = (tuner.Step, 0);
        Ziggurat.Fill(momentum, ref Rng);
        firstEnergy = 0.5 * Lanes.Dot(momentum, momentum) - LogDensity;
        Kick(Gradient, 0.5);
        Drift();
    }

    /// <summary>
    /// Only a point without a density ends a path early, since that is the same for the path in reverse. Stopping at a large energy error
    /// would not be.
    /// </summary>
    protected override bool Continue(double logDensity)
    {
        bool isUsable = StartingPoint.IsUsable(logDensity, ProposalGradient);
        if (++taken < steps && isUsable)
        {
            Kick(ProposalGradient, 1);
            Drift();
            return true;
        }

        Kick(ProposalGradient, 0.5);
        double energy = isUsable ? 0.5 * Lanes.Dot(momentum, momentum) - logDensity : double.PositiveInfinity;
        IsDivergent = !(energy - firstEnergy < MaxEnergyError);
        (Acceptance, bool isAccepted) = Decide(firstEnergy - energy);
        Energy = isAccepted ? energy : firstEnergy;
        if (isAccepted)
        {
            LogDensity = logDensity;
            Proposal.CopyTo(Current, 0);
            ProposalGradient.CopyTo(Gradient, 0);
        }

        tuner.Learn(Iteration, Acceptance, Current);
        return false;
    }

    protected override void SaveProposal(BinaryWriter writer) => SaveTuners(writer, tuner);

    private void Kick(double[] gradient, double share)
    {
        gradient.CopyTo(scratch, 0);
        tuner.Spread.PullBack(scratch);
        for (int i = 0; i < momentum.Length; i++)
            momentum[i] += share * stepSize * scratch[i];
    }

    private void Drift()
    {
        momentum.CopyTo(scratch, 0);
        tuner.Spread.Colour(scratch);
        for (int i = 0; i < momentum.Length; i++)
            Proposal[i] += stepSize * scratch[i];
    }
}
