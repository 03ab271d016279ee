using Catena.Client;
using static System.FormattableString;
using static Catena.Cli.Output.Words;

namespace Catena.Cli.Output;

/// <summary>A summary for people: the table, the sampler's checks, and last, where the eye rests, the verdict.</summary>
internal static class SummaryReport
{
    private const int MostRows = 40;
    private const int RowsOfLongVariable = 3;

    public static IEnumerable<string> Lines(Summary summary, bool all, int width)
    {
        string size = AbcReports.Size(summary) ?? $"{Count(summary.Chains, "chain")} of {Count(summary.DrawsPerChain, "draw")}";
        List<string> lines =
            [summary.Run is { } run ? Invariant($"Run '{run.Name}', {run.Status.Word()}: {size}, seed {run.Seed}") : size, ""];
        lines.AddRange(AbcReports.Models(summary));
        if (summary.DrawsPerChain > 0 && summary.Variables.Count > 0)
        {
            Estimate[] shown = all || summary.Variables.Count <= MostRows ? [.. summary.Variables] : Choose(summary.Variables);
            lines.AddRange(Table(
                [["variable", "mean", "sd", "mcse", "2.5%", "50%", "97.5%", "ess_bulk", "ess_tail", "rhat"], .. shown.Select(Row)], 1));
            if (shown.Length < summary.Variables.Count)
            {
                string share = Invariant($"{shown.Length} of {summary.Variables.Count} rows");
                lines.AddRange(Wrap($"{share} are shown, the worst R-hat and ESS among them; --all or --json gives the rest.", "", width));
            }

            lines.Add("");
        }

        lines.AddRange(AbcReports.Validation(summary));
        if (summary.Sampler.Any(chain => chain.Transitions > 0))
        {
            string divergences = Count(summary.Sampler.Sum(chain => chain.Divergences), "divergence");
            string ebfmi = Fixed(summary.Sampler.Select(chain => chain.Ebfmi).Aggregate(double.MinNumber), 2);
            long depthHits = summary.Sampler.Sum(chain => chain.MaxDepthHits);
            lines.Add(Invariant($"Sampler: {divergences}, {depthHits} at maximum tree depth, least E-BFMI {ebfmi}."));
        }

        string[] checks =
            [.. summary.Checks.Where(check => !double.IsNaN(check.Value)).Select(check => $"{check.Key} {Figure(check.Value)}")];
        if (checks.Length > 0)
            lines.AddRange(Wrap($"{string.Join(", ", checks)}.", "Checks: ", width));
        lines.AddRange(summary.Warnings.SelectMany(warning => Wrap(warning, "Warning: ", width)));
        lines.Add(summary.Abc is not null ? AbcReports.Verdict(summary)
            : !summary.Converged ? "Verdict: not converged. Do not rely on these figures yet."
            : summary.Warnings.Count > 0 ? "Verdict: converged, but see the warnings."
            : "Verdict: converged. The diagnostics found no problem.");
        return lines;
    }

    /// <summary>
    /// Short variables first, since they are usually the ones of interest; then the start of each long one; and always the worst.
    /// </summary>
    private static Estimate[] Choose(IReadOnlyList<Estimate> variables)
    {
        HashSet<Estimate?> chosen =
        [
            variables.Where(variable => variable.Rhat > 0).MaxBy(variable => variable.Rhat),
            variables.Where(variable => variable.EssBulk > 0).MinBy(variable => variable.EssBulk),
            variables.Where(variable => variable.EssTail > 0).MinBy(variable => variable.EssTail),
        ];
        Estimate[][] groups =
            [.. variables.GroupBy(variable => variable.Name.Split('[')[0]).Select(group => group.ToArray()).OrderBy(group => group.Length)];
        foreach (Estimate variable in groups.SelectMany(group => group.Take(RowsOfLongVariable)).TakeWhile(_ => chosen.Count < MostRows))
            chosen.Add(variable);
        foreach (Estimate[] group in groups.Where(group => chosen.Count + group.Length - RowsOfLongVariable <= MostRows))
            chosen.UnionWith(group);
        return [.. variables.Where(chosen.Contains)];
    }

    private static string Figure(double value) => Math.Abs(value) is >= 100 and < 1e9 ? Fixed(value, 0) : Invariant($"{value:G3}");

    private static string[] Row(Estimate variable) =>
    [
        variable.Name.ReplaceLineEndings(" "),
        .. new[] { variable.Mean, variable.Sd, variable.McseMean, variable.LowQuantile, variable.Median, variable.HighQuantile }
            .Select(value => ToScale(value, variable.Sd)),
        Fixed(variable.EssBulk, 0),
        Fixed(variable.EssTail, 0),
        Fixed(variable.Rhat, 3),
    ];
}
