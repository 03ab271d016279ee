using Catena.Grains.Sampling;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Subsampling;
using static System.FormattableString;

namespace Catena.Client.Results;

/// <summary>What the chains' checkpoints have counted. They are read one at a time, since each holds a whole sampler.</summary>
internal sealed class Tallies
{
    private readonly List<double> acceptances = [];
    private long rejections;
    private string? firstRejection;
    private bool hasMixedBuilds;

    public List<ChainHealth> Health { get; } = [];

    public List<StochasticChain> StochasticChains { get; } = [];

    public bool HasRejections => rejections > 0;

    public long Evaluations { get; private set; }

    /// <summary>The mean over Metropolis-Hastings chains; NaN without any.</summary>
    public double Acceptance => acceptances.Sum() / acceptances.Count;

    public static async Task<Tallies> Read(RunView run, IEnumerable<int> chains)
    {
        Tallies tallies = new();
        foreach (int chain in chains)
        {
            ChainState? state = await run.ReadState(chain);
            tallies.Health.Add(state?.Health ?? new ChainHealth(0, 0, 0, double.NaN));
            if (state?.Kernel is StochasticChain stochastic)
                tallies.StochasticChains.Add(stochastic);
            if (state?.Acceptance >= 0)
                tallies.acceptances.Add(state.Acceptance);
            tallies.Evaluations += state?.Evaluations ?? 0;
            tallies.hasMixedBuilds |= state?.HasMixedBuilds == true;
            tallies.rejections += state?.Rejections ?? 0;
            tallies.firstRejection ??= state?.Rejections > 0 ? state.FirstRejection : null;
        }

        return tallies;
    }

    public IEnumerable<string> Warnings()
    {
        if (rejections > 0)
        {
            yield return Invariant($"The generated quantities were rejected, and are NaN, in {rejections} of the draws. ")
                + $"The first time:\n{firstRejection}";
        }

        if (hasMixedBuilds)
            yield return Summaries.MixedBuilds;
    }
}
