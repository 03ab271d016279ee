using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Numerics.Diagnostics;
using Catena.Storage.Draws;

namespace Catena.Grains.Sampling;

/// <summary>
/// Samples until the effective sample size is reached. It looks at draw counts that grow by half, so the looks together cost about three
/// summaries at most, and the run is at most half as long again as it had to be.
/// </summary>
internal static class EssRule
{
    private const int Rounding = 100;

    /// <summary>A figure that is undefined, as for a constant, cannot be improved and holds nothing up.</summary>
    public static bool IsMet(this EssGoal goal, VariableSummary summary) =>
        summary.IsConstant || !(summary.LeastEss < goal.Ess || summary.Rhat > Verdict.RhatLimit);

    public static async Task<int?> NextTarget(
        this EssGoal goal, StoredDraws draws, int firstVariable, ComputePool pool, CancellationToken cancellation)
    {
        int count = draws.Lengths[0];
        if (count >= goal.MaxDraws)
            return null;

        // With very few draws every figure is undefined, which is not the same as met.
        bool met = count >= Rounding
            && await ColumnSummaries.Visit(draws, firstVariable, pool, (_, summary) => goal.IsMet(summary), cancellation);
        return met ? null : Math.Min(goal.MaxDraws, (count + count / 2 + Rounding - 1) / Rounding * Rounding);
    }
}
