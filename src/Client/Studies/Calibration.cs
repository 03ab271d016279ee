using Catena.Client.Results;
using Catena.Grains.Compute;
using Catena.Grains.Studies;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Client.Studies;

/// <summary>The result of a calibration study, from the replications that have finished.</summary>
internal static class Calibration
{
    public const int Bins = CalibrationWork.RankedDraws + 1;

    /// <summary>How often a right model fails, over all its variables.</summary>
    public const double FalseAlarmRate = 0.01;

    private const int WarningsShown = 3;

    /// <summary>Ranks from fewer effective draws than this pile up at the ends even for a right model.</summary>
    private const int LeastEss = 50;

    private const double TolerableShare = 0.05;

    public static bool Fails(CalibrationResult variable, int variables) => variable.PValue < FalseAlarmRate / variables;

    public static async Task<Summary> Of(RunView run, ComputePool pool, CancellationToken cancellation)
    {
        int length = run.Record.Target.Draws;
        int[] done = [.. Enumerable.Range(0, run.Chains.Count).Where(chain => run.Chains[chain].Draws >= length)];
        bool[] isSlow = new bool[done.Length];
        CalibrationResult[] results = done.Length == 0 ? [] : await Rank(run, done, isSlow, pool, cancellation);
        CalibrationResult[] failed = [.. results.Where(variable => Fails(variable, results.Length)).OrderBy(variable => variable.PValue)];
        Tallies tallies = await Tallies.Read(run, done);
        int slow = isSlow.Count(each => each), divergent = tallies.Health.Count(chain => chain.Divergences > 0);
        string?[] warnings =
        [
            Summaries.StateOf(run) is { } state
                ? Invariant($"{state}. {done.Length} of its {run.Chains.Count} replications have finished.")
                : null,
            .. failed.Take(WarningsShown).Select(Describe),
            failed.Length == 0 ? null : (failed.Length > WarningsShown ? Invariant($"{failed.Length} variables fail in all. ") : "")
                + "Either the model's priors or likelihood are not the simulator's, or the sampler does not reach the posterior.",
            slow <= TolerableShare * done.Length
                ? null
                : Invariant($"In {slow} of {done.Length} replications some variable has an ESS below {LeastEss}, ")
                + "which piles ranks up at the ends whatever the model. Add draws with `catena extend`.",
            divergent <= TolerableShare * done.Length
                ? null
                : Invariant($"{divergent} of {done.Length} replications had divergent transitions. ")
                + "Try a higher `--target-accept`, or reparameterise.",
            .. tallies.Warnings(),
        ];
        return new Summary
        {
            Run = run.Info,
            Converged = done.Length == run.Chains.Count && failed.Length == 0 && slow <= TolerableShare * done.Length,
            Warnings = [.. warnings.OfType<string>()],
            Chains = done.Length,
            DrawsPerChain = length,
            Calibration = results,
            CompileSeconds = run.Record.CompileSeconds,
            ChainSeconds = run.ChainSeconds,
        };
    }

    /// <summary>
    /// Uniform ranks, scaled to end at ±1, have a mean of 0 and a mean square of 1/3. The one that is further off names the fault.
    /// </summary>
    private static string Describe(CalibrationResult variable)
    {
        double[] scaled = [.. variable.Ranks.Select(rank => (2 * rank + 1.0) / Bins - 1)];
        double shift = scaled.Average() / Math.Sqrt(1.0 / 3), spread = (scaled.Average(u => u * u) - 1.0 / 3) / Math.Sqrt(4.0 / 45);
        string fault = Math.Abs(shift) > Math.Abs(spread) ? shift > 0 ? "too low" : "too high" : spread > 0 ? "too narrow" : "too wide";
        return Invariant($"The ranks of {variable.Name} are not uniform (p = {variable.PValue:G2}): its posteriors are {fault}.");
    }

    private static async Task<CalibrationResult[]> Rank(
        RunView run, int[] done, bool[] isSlow, ComputePool pool, CancellationToken cancellation)
    {
        int length = run.Record.Target.Draws, first = run.Layout.Statistics.Count, count = (run.Layout.Columns - first) / 2;
        double[][] truths = new double[done.Length][];
        for (int i = 0; i < done.Length; i++)
            truths[i] = (await run.Draws.ReadRows(done[i], 0, 1))[(first + count)..];

        string[] names = run.ColumnNames;
        RankUniformity test = new(done.Length, Bins);
        var results = new CalibrationResult[count];
        await ColumnSummaries.Visit(
            run.DrawsUpTo([.. run.Chains.Select(chain => chain.Draws >= length ? length : 0)]), first, pool, (_, _) =>
                new Summariser(1, length),
            (summariser, column, values) =>
            {
                int variable = column - first;
                if (variable >= count)
                    return true;
                int[] ranks = new int[done.Length];
                for (int i = 0; i < done.Length; i++)
                {
                    ReadOnlySpan<double> chain = values.AsSpan(i * length, length);
                    ranks[i] =
                        RankOf(truths[i][variable], chain, Rng.ForStream(run.Job.Seed, StreamPurpose.Calibration, done[i], variable + 1));
                    if (summariser.Summarise(chain) is { IsConstant: false, EssBulk: < LeastEss })
                        isSlow[i] = true;
                }

                results[variable] = new CalibrationResult(names[column], ranks, test.Chance(ranks));
                return true;
            },
            cancellation);
        return results;
    }

    /// <summary>Ties are broken at random, which keeps the ranks of a discrete variable uniform.</summary>
    private static int RankOf(double truth, ReadOnlySpan<double> chain, Rng rng)
    {
        (int below, int equal) = (0, 0);
        for (long k = 1; k <= CalibrationWork.RankedDraws; k++)
        {
            int order = chain[(int)(k * chain.Length / CalibrationWork.RankedDraws) - 1].CompareTo(truth);
            (below, equal) = (below + (order < 0 ? 1 : 0), equal + (order == 0 ? 1 : 0));
        }

        return below + Math.Min(equal, (int)(rng.NextUniform() * (equal + 1)));
    }
}
