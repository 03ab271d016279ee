using System.Text;
using Catena.Client.Results;
using Catena.Grains.Abc;
using Catena.Grains.Compute;
using Catena.Modeling.Models;
using static System.FormattableString;

namespace Catena.Client.Reports;

/// <summary>A run as one HTML file with no script, whose size has a bound whatever the number of variables, chains and draws.</summary>
internal static class Report
{
    private const int MostRows = 100, MostPanels = 12;

    public static async Task<string> Write(RunView run, string file, ComputePool pool, CancellationToken cancellation)
    {
        (OutputFolder folder, string name) = OutputFolder.ForFile(file);
        Summary summary = await Summaries.OfRun(run, pool, inDetail: true, cancellation);
        run = await run.WithPosterior();
        Html warnings = summary.Warnings.Count == 0
            ? Html.None
            : $"<ul>{summary.Warnings.Select(Html (text) => $"<li>{Html.Sentence(text)}</li>")}</ul>";
        string seed = Invariant($"{run.Info.Seed}");
        Html body = $"""
            <h1>{run.Info.Name}</h1>
            <p class="guide">{run.Info.Algorithm}, {run.Info.Status.Word()}: {SummaryTables.Size(summary)}, seed {seed}</p>
            <div class="verdict {(summary.Converged ? "good" : "bad")}"><strong>{SummaryTables.Verdict(summary)}</strong>{warnings}</div>
            {await Findings(run, summary, cancellation)}
            {await Provenance.Section(run, cancellation)}
            """;
        return await folder.Write(
            name, stream => stream.WriteAsync(Encoding.UTF8.GetBytes(Page.Of(run.Info.Name, body)), cancellation).AsTask());
    }

    private static async Task<Html> Findings(RunView run, Summary summary, CancellationToken cancellation)
    {
        if (summary.Calibration.Count > 0)
            return StudyPlots.Calibrations(summary);
        if (summary.DrawsPerChain == 0 || summary.Variables.Count == 0)
            return summary.Abc?.Model is null ? Html.None : await AbcPlots.Sections(run, summary, [], cancellation);
        Estimate[] worst = WorstFirst(run, summary), shown = [.. worst.Take(MostPanels)];
        Html figures = Figures(summary, worst);
        if (summary.Samplers.Count > 0)
            return $"{StudyPlots.Samplers(summary)}{figures}";
        Html abc = run.Job.Abc is null ? Html.None : await AbcPlots.Sections(run, summary, shown, cancellation);
        Html shards = run.Job.HasSubPosteriors ? await ShardPlots.Section(run, shown, cancellation) : Html.None;
        Html chains =
            run.Job.Abc is { Method: not AbcMethod.Mcmc } ? Html.None : await new ChainPlots(run).Sections(shown, summary, cancellation);
        return $"{figures}{abc}{shards}{chains}";
    }

    /// <summary>Those whose R-hat is too high, then parameters by ESS, then what is derived from them, and last the constants.</summary>
    private static Estimate[] WorstFirst(RunView run, Summary summary) =>
    [
        .. summary.Variables.Zip(run.Layout.Elements(), (variable, element) => (Variable: variable, element.Variable.Kind))
            .OrderBy(each => !(each.Variable.Sd > 0) && !double.IsNaN(each.Variable.Sd))
            .ThenByDescending(each => each.Variable.Rhat > Numerics.Diagnostics.Verdict.RhatLimit ? each.Variable.Rhat : 0)
            .ThenBy(each => each.Kind != VariableKind.Parameter)
            .ThenBy(each => double.MinNumber(each.Variable.EssBulk, each.Variable.EssTail))
            .Select(each => each.Variable),
    ];

    private static Html Figures(Summary summary, Estimate[] worst)
    {
        Estimate[] rows = worst.Length <= MostRows ? [.. summary.Variables] : worst[..MostRows];
        string?[] notes =
        [
            summary.Samplers.Count > 0 ? "From the most precise fit." : null,
            rows.Length < worst.Length
                ? Invariant($"The worst {rows.Length} of {worst.Length:N0} variables; `catena summary --all` gives the rest.")
                : null,
            SummaryTables.SamplerChecks(summary),
            SummaryTables.Checks(summary) is { } checks ? $"Checks: {checks}" : null,
        ];
        Html classic = rows[0].Classic is null ? Html.None
            : $"<details><summary>Classic diagnostics</summary>{Html.Table(SummaryTables.Classic(rows))}</details>";
        return Page.Section("Summary", string.Join(' ', notes.OfType<string>()), $"{Html.Table(SummaryTables.Variables(rows))}{classic}");
    }
}
