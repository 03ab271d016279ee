using Catena.Client;
using Catena.Client.Results;
using static System.FormattableString;
using static Catena.Client.Results.Words;

namespace Catena.Cli.Output;

/// <summary>A summary for people: the table, the sampler's checks, and last, where the eye rests, the verdict.</summary>
internal static class SummaryReport
{
    private const int MostRows = 40;
    private const int RowsOfLongVariable = 3;

    public static IEnumerable<string> Lines(Summary summary, bool all, int width)
    {
        string size = (summary.Run is { } abc && SummaryTables.HasOnlyTable(abc) ? $"{abc.Algorithm}, " : "") + SummaryTables.Size(summary);
        List<string> lines =
            [summary.Run is { } run ? Invariant($"Run '{run.Name}', {run.Status.Word()}: {size}, seed {run.Seed}") : size, ""];
        void Add(string? title, string[][] rows) =>
            lines.AddRange(rows.Length == 0 ? [] : [.. title is null ? [] : new[] { title }, .. Table(rows, 1), ""]);

        Add(null, SummaryTables.Models(summary));
        Add(null, SummaryTables.Samplers(summary));
        Add(null, SummaryTables.Calibration(summary, all ? int.MaxValue : MostRows));
        if (summary.DrawsPerChain > 0)
        {
            Estimate[] shown = all || summary.Variables.Count <= MostRows ? [.. summary.Variables] : Choose(summary.Variables);
            string? title = summary.Abc?.Models.Count > 1 ? $"Parameters of '{summary.Abc.Model}':"
                : summary.Samplers.Count > 0 ? "The most precise fit:" : null;
            Add(title, SummaryTables.Variables(shown));
            if (shown.Length < summary.Variables.Count)
            {
                string share = Invariant($"{shown.Length} of {summary.Variables.Count} rows");
                lines.InsertRange(lines.Count - 1,
                    Wrap($"{share} are shown, the worst R-hat and ESS among them; --all or --json gives the rest.", "", width));
            }

            Add(null, SummaryTables.Classic(shown));
            Add(null, SummaryTables.Growth(summary));
        }

        Add("On simulated data (an error near 1 means that the statistics say little):", SummaryTables.Validation(summary));
        if (SummaryTables.SamplerChecks(summary) is { } sampler)
            lines.Add(sampler);
        if (SummaryTables.Checks(summary) is { } checks)
            lines.AddRange(Wrap(checks, "Checks: ", width));
        lines.AddRange(summary.Warnings.SelectMany(warning => Wrap(warning, "Warning: ", width)));
        lines.Add(SummaryTables.Verdict(summary));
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
}
