using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Kernels;

/// <summary>Proposes from a Student-t distribution at the mode, wherever the chain is. It does not adapt.</summary>
internal sealed class Independence(KernelSettings settings, ProposalTuner shape, double[] mode) : MetropolisKernel(settings, mode.Length)
{
    private readonly double[] offset = new double[mode.Length];

    protected override double StepSize => Settings.StepSize ?? 1;

    /// <summary>
    /// Heavy tails keep the chain from sticking far out. In many dimensions less is needed, and more would waste proposals.
    /// </summary>
    private double Freedom => Math.Max(4, mode.Length / 2.0);

    protected override void Propose()
    {
        double stretch = StepSize * Math.Sqrt(Freedom / (2 * Variates.Gamma(ref Rng, Freedom / 2)));
        Ziggurat.Fill(offset, ref Rng);
        shape.Spread.Colour(offset);
        for (int i = 0; i < offset.Length; i++)
            Proposal[i] = mode[i] + stretch * offset[i];
    }

    protected override bool Continue(double logDensity)
    {
        (Acceptance, bool isAccepted) = Decide(logDensity - LogProposal(Proposal) - (LogDensity - LogProposal(Current)));
        if (isAccepted)
        {
            LogDensity = logDensity;
            Proposal.CopyTo(Current, 0);
        }

        return false;
    }

    protected override void SaveProposal(BinaryWriter writer)
    {
        SaveTuners(writer, shape);
        writer.WriteDoubles(mode);
    }

    private double LogProposal(double[] point)
    {
        for (int i = 0; i < offset.Length; i++)
            offset[i] = (point[i] - mode[i]) / StepSize;
        shape.Spread.Whiten(offset);
        return -0.5 * (Freedom + offset.Length) * Math.Log(1 + Lanes.Dot(offset, offset) / Freedom);
    }
}
