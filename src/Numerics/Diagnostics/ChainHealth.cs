namespace Catena.Numerics.Diagnostics;

/// <summary>What a Hamiltonian sampler's own figures say about one chain, after warm-up.</summary>
/// <param name="Transitions">The iterations that were looked at.</param>
/// <param name="Divergences">How many of them diverged.</param>
/// <param name="DepthHits">How many reached the greatest tree depth allowed.</param>
/// <param name="Ebfmi">The energy Bayesian fraction of missing information; NaN when unknown.</param>
internal sealed record ChainHealth(long Transitions, long Divergences, long DepthHits, double Ebfmi)
{
    /// <summary>From the columns <c>divergent__</c>, <c>treedepth__</c> and <c>energy__</c>. Pass an absent column as empty.</summary>
    public static ChainHealth From(
        ReadOnlySpan<double> divergent, ReadOnlySpan<double> treeDepth, ReadOnlySpan<double> energy, int? maxDepth)
    {
        int divergences = 0, depthHits = 0;
        foreach (double flag in divergent)
            divergences += flag > 0 ? 1 : 0;
        foreach (double depth in treeDepth)
            depthHits += depth >= maxDepth ? 1 : 0;
        return new ChainHealth(
            Math.Max(divergent.Length, Math.Max(treeDepth.Length, energy.Length)), divergences, depthHits, EbfmiOf(energy));
    }

    /// <summary>
    /// Σ (Eₙ − Eₙ₋₁)² / Σ (Eₙ − Ē)² (Betancourt, 2016): how far a fresh momentum moves the energy, against its whole spread.
    /// </summary>
    private static double EbfmiOf(ReadOnlySpan<double> energy)
    {
        double jumps = 0;
        for (int i = 1; i < energy.Length; i++)
            jumps += (energy[i] - energy[i - 1]) * (energy[i] - energy[i - 1]);
        double[] deviations = energy.ToArray();
        Deviations.Centre(deviations);
        return jumps / Lanes.Dot(deviations, deviations);
    }
}
