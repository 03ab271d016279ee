using static System.FormattableString;
using static Catena.Client.Results.Words;

namespace Catena.Client.Results;

/// <summary>
/// The tables and sentences of a summary, for the terminal and for pages alike. A table's first row heads it, and one with nothing to say
/// is empty.
/// </summary>
internal static class SummaryTables
{
    /// <summary>Whether the run's chains are batches of simulations, which a person has no need to see.</summary>
    public static bool HasOnlyTable(RunInfo run) => run.Simulations is not null && run.Algorithm != "abc-mcmc";

    public static string Counts(SimulationCounts counts)
    {
        (long Count, string Word)[] lost = [(counts.Undefined, "undefined"), (counts.Failed, "failed"), (counts.TimedOut, "timed out")];
        string[] parts = [.. lost.Where(each => each.Count > 0).Select(each => Invariant($"{each.Count:N0} {each.Word}"))];
        return Invariant($"{counts.Done:N0}{(counts.Done < counts.Target ? Invariant($" of {counts.Target:N0}") : "")} simulations")
            + (parts.Length == 0 ? "" : $" ({string.Join(", ", parts)})");
    }

    public static string Size(Summary summary)
    {
        static string Of(int count, string noun, int draws) => $"{Count(count, noun)} of {Count(draws, "draw")}";
        return summary.Run switch
        {
            { } run when HasOnlyTable(run) => Counts(run.Simulations!),
            { } run when summary.Samplers.Count > 0 =>
                $"{Count(summary.Samplers.Count, "sampler")}, {Of(run.Chains.Count, "chain", run.TargetDraws)}",
            _ => Of(summary.Chains, IsCalibration(summary) ? "replication" : "chain", summary.DrawsPerChain),
        };
    }

    public static string Verdict(Summary summary)
    {
        (string bad, string mixed, string good) =
            summary.Abc is not null ? ("doubtful. Do not rely on these figures yet.", "the checks passed", "the checks found no problem.")
            : IsCalibration(summary) ? ("calibration is not shown.", "calibrated", "calibrated. The ranks are as uniform as chance allows.")
            : summary.Samplers.Count > 0 ? ("no settled answer. Do not rely on these figures yet.", "the samplers that converged agree",
                "all samplers converged, and they agree.")
            : ("not converged. Do not rely on these figures yet.", "converged", "converged. The diagnostics found no problem.");
        return "Verdict: " + (summary.Abc is { Model: null } ? "none, since nothing has been analysed."
            : !summary.Converged ? bad : summary.Warnings.Count > 0 ? $"{mixed}, but see the warnings." : good);
    }

    public static string? SamplerChecks(Summary summary) => !summary.Sampler.Any(chain => chain.Transitions > 0) ? null
        : $"Sampler: {Count(summary.Sampler.Sum(chain => chain.Divergences), "divergence")}, "
            + (summary.Run?.Algorithm == "hmc"
                ? ""
                : Invariant($"{summary.Sampler.Sum(chain => chain.MaxDepthHits)} at maximum tree depth, "))
            + $"least E-BFMI {Fixed(summary.Sampler.Select(chain => chain.Ebfmi).Aggregate(double.MinNumber), 2)}.";

    public static string? Checks(Summary summary) =>
        summary.Checks.Where(check => !double.IsNaN(check.Value)).Select(check => $"{check.Key} {Figure(check.Value)}")
            .ToArray() is [_, ..] checks
            ? $"{string.Join(", ", checks)}."
            : null;

    /// <summary>Short chains in superchains are not meant to pass the usual R-hat, so the nested one takes its place.</summary>
    public static string[][] Variables(IReadOnlyList<Estimate> variables)
    {
        bool isNested = variables.Any(variable => !double.IsNaN(variable.NestedRhat));
        string rhat = isNested ? "nested_rhat" : "rhat";
        return Headed(["variable", "mean", "sd", "mcse", "2.5%", "50%", "97.5%", "ess_bulk", "ess_tail", rhat], variables, variable =>
        [
            variable.Name.ReplaceLineEndings(" "),
            .. new[] { variable.Mean, variable.Sd, variable.McseMean, variable.LowQuantile, variable.Median, variable.HighQuantile }
                .Select(value => ToScale(value, variable.Sd)),
            Fixed(variable.EssBulk, 0), Fixed(variable.EssTail, 0), Fixed(isNested ? variable.NestedRhat : variable.Rhat, 3),
        ]);
    }

    public static string[][] Classic(IEnumerable<Estimate> variables) => Headed(
        ["variable", "gelman_rubin", "upper", "batch_se", "inefficiency", "lag 1", "lag 5", "lag 10", "lag 50", "worst geweke"],
        variables.Where(variable => variable.Classic is not null),
        variable => variable.Classic is not { } classic ? [] :
        [
            variable.Name.ReplaceLineEndings(" "), Fixed(classic.GelmanRubin, 3), Fixed(classic.GelmanRubinUpper, 3),
            ToScale(classic.BatchSe, variable.Sd), Fixed(classic.Inefficiency, 2),
            .. classic.Autocorrelations.Select(value => Fixed(value, 2)), Fixed(classic.Geweke.MaxBy(Math.Abs), 2),
        ]);

    public static string[][] Growth(Summary summary) =>
        Headed(["draws a chain", "greatest rhat", "least ess"], summary.Growth, point =>
            [Fixed(point.Draws, 0), Fixed(point.Rhat, 3), Fixed(point.Ess, 0)]);

    public static string[][] Samplers(Summary summary) => Headed(
        ["sampler", "converged", "rhat", "ess", "ess/second", "ess/gradient", "seconds to converge", "disagreement"],
        summary.Samplers,
        sampler =>
        [
            sampler.Name, Invariant($"{sampler.Converged}/{sampler.Seeds}"), Fixed(sampler.Rhat, 3), Fixed(sampler.Ess, 0),
            Figure(sampler.EssPerSecond), Figure(sampler.EssPerEvaluation),
            double.IsInfinity(sampler.SecondsToConverge) ? "never" : Figure(sampler.SecondsToConverge),
            (sampler.Disagrees ? "differs, " : "") + Fixed(sampler.Disagreement, 2),
        ]);

    /// <summary>If there are too many, the worst.</summary>
    public static string[][] Calibration(Summary summary, int most) => Headed(
        ["variable", "mean rank", "p", "uniform"],
        summary.Calibration.Count <= most ? summary.Calibration : summary.Calibration.OrderBy(variable => variable.PValue).Take(most),
        variable =>
        [
            variable.Name, Fixed(variable.Ranks.Average(), 1), Invariant($"{variable.PValue:G2}"),
            Studies.Calibration.Fails(variable, summary.Calibration.Count) ? "no" : "yes",
        ]);

    public static string[][] Models(Summary summary)
    {
        if (summary.Abc is not { Models: { Count: > 1 } models })
            return [];
        (string Title, Func<ModelEstimate, double> Figure, int Decimals)[] columns =
        [
            ("simulations", model => model.Simulations, 0), ("accepted", model => model.Accepted, 0),
            ("rejection", model => model.Rejection, 4), ("logistic", model => model.Logistic, 4),
                ("forest votes", model => model.Forest, 3),
            .. models.Select((other, index) => ($"taken for {other.Name}",
                (Func<ModelEstimate, double>)(model => index < model.Confusion.Count ? model.Confusion[index] : double.NaN), 2)),
        ];
        columns = Array.FindAll(columns, column => models.Any(model => column.Figure(model) > 0));
        return Headed(
            ["model", .. columns.Select(column => column.Title)], models,
            model => [model.Name, .. columns.Select(column => Fixed(column.Figure(model), column.Decimals))]);
    }

    public static string[][] Validation(Summary summary) => Headed(
        ["variable", "error", "50% covers", "95% covers"], summary.Abc?.Validation ?? [],
        check => [check.Name, Fixed(check.Error, 2), Fixed(check.Coverage50, 2), Fixed(check.Coverage95, 2)]);

    public static string[][] Nodes(IReadOnlyList<NodeInfo> nodes) => Headed(
        ["silo", "status", "fingerprint", "threads", "load"], nodes,
        node => [node.Address, node.Status.ToString().ToLowerInvariant(), node.Fingerprint, Fixed(node.Threads, 0), Fixed(node.Load, 0)]);

    public static string[][] Shards(RunInfo run) =>
        Headed(["shard", "rows", "silo"], run.Shards.Index(), shard =>
            [Fixed(shard.Index + 1, 0), Fixed(shard.Item.Rows, 0), shard.Item.Silo ?? "-"]);

    private static bool IsCalibration(Summary summary) => summary.Run?.Algorithm == Grains.Studies.CalibrationWork.Algorithm;

    private static string Figure(double value) =>
        Math.Abs(value) is (>= 100 and < 1e9) or double.NaN ? Fixed(value, 0) : Invariant($"{value:G3}");

    private static string[][] Headed<T>(string[] head, IEnumerable<T> items, Func<T, string[]> row) =>
        items.Select(row).ToArray() is [_, ..] rows ? [head, .. rows] : [];
}
