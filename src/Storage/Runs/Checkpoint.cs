using Catena.Storage.Draws;

namespace Catena.Storage.Runs;

/// <summary>Where a chain stands. Small, so that it can be read often for every chain.</summary>
/// <param name="Warmup">Warm-up iterations done.</param>
/// <param name="Draws">Draws stored.</param>
/// <param name="WarmupSeconds">Time spent in warm-up.</param>
/// <param name="SamplingSeconds">Time spent drawing and storing.</param>
/// <param name="Silo">The silo that has it, or had it last; null before any has.</param>
/// <param name="Live">The algorithm's small summary of the draws so far, for live diagnostics.</param>
internal sealed record ChainProgress(int Warmup, int Draws, double WarmupSeconds, double SamplingSeconds, string? Silo, byte[] Live)
{
    /// <summary>How many silos in a row have gone while they had the chain, since its last commit.</summary>
    public int Losses { get; init; }
}

/// <summary>All that a chain's next draw depends on.</summary>
/// <param name="Run">The run's key.</param>
/// <param name="Chain">From zero.</param>
/// <param name="Version">The number of segments committed.</param>
/// <param name="Progress">As of the same commit.</param>
/// <param name="State">The algorithm's own; empty before the first segment.</param>
internal sealed record Checkpoint(Guid Run, int Chain, long Version, ChainProgress Progress, byte[] State);

/// <summary>A stretch of work, ready to commit.</summary>
/// <param name="Progress">Totals at its end. The store adds the time that storing takes.</param>
/// <param name="State">The state at its end.</param>
/// <param name="Blocks">The new draws.</param>
internal sealed record Segment(ChainProgress Progress, byte[] State, IReadOnlyList<DrawBlock> Blocks)
{
    /// <summary>Whether the chain's earlier draws are removed, as when a merge is made again from longer chains.</summary>
    public bool StartsOver { get; init; }
}
