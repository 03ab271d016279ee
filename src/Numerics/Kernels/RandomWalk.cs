using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Kernels;

/// <summary>Moves each block in turn by a normal step, given the newest values of the others.</summary>
internal sealed class RandomWalk(KernelSettings settings, int dimension, ProposalTuner[] tuners) : MetropolisKernel(settings, dimension)
{
    private readonly double[] step = new double[tuners.Max(tuner => tuner.Block.Length)];
    private double stepSize;
    private int block;

    /// <summary>Of the first block.</summary>
    protected override double StepSize => stepSize;

    protected override void Propose()
    {
        (block, Acceptance, stepSize) = (0, 0, tuners[0].Step);
        ProposeBlock();
    }

    protected override bool Continue(double logDensity)
    {
        ProposalTuner tuner = tuners[block];
        (double probability, bool isAccepted) = Decide(logDensity - LogDensity);
        LogDensity = isAccepted ? logDensity : LogDensity;
        foreach (int i in tuner.Block)
            Current[i] = Proposal[i] = isAccepted ? Proposal[i] : Current[i];
        Acceptance += probability / tuners.Length;
        tuner.Learn(Iteration, probability, Current);
        if (++block == tuners.Length)
            return false;
        ProposeBlock();
        return true;
    }

    protected override void SaveProposal(BinaryWriter writer) => SaveTuners(writer, tuners);

    private void ProposeBlock()
    {
        ProposalTuner tuner = tuners[block];
        Span<double> move = step.AsSpan(0, tuner.Block.Length);
        Ziggurat.Fill(move, ref Rng);
        tuner.Spread.Colour(move);
        for (int i = 0; i < move.Length; i++)
            Proposal[tuner.Block[i]] += tuner.Step * move[i];
    }
}
