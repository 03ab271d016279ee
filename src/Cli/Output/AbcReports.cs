using Catena.Client;
using static System.FormattableString;
using static Catena.Cli.Output.Words;

namespace Catena.Cli.Output;

/// <summary>The parts of a report that only ABC runs have. For any other run they are empty.</summary>
internal static class AbcReports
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

    public static string? Size(Summary summary) =>
        summary.Run is { } run && HasOnlyTable(run) ? $"{run.Algorithm}, {Counts(run.Simulations!)}" : null;

    public static IEnumerable<string> Models(Summary summary)
    {
        if (summary.Abc is not { Models: { Count: > 1 } models } abc)
            return [];
        (string Title, Func<ModelEstimate, double> Figure, int Decimals)[] columns =
        [
            ("simulations", model => model.Simulations, 0), ("accepted", model => model.Accepted, 0),
                ("rejection", model => model.Rejection, 4),
            ("logistic", model => model.Logistic, 4), ("forest votes", model => model.Forest, 3),
            .. models.Select((other, index) => ($"taken for {other.Name}",
                (Func<ModelEstimate, double>)(model => index < model.Confusion.Count ? model.Confusion[index] : double.NaN), 2)),
        ];
        columns = Array.FindAll(columns, column => models.Any(model => column.Figure(model) > 0));
        string[][] rows =
        [
            ["model", .. columns.Select(column => column.Title)],
            .. models.Select(model => (string[])[model.Name, .. columns.Select(column => Fixed(column.Figure(model), column.Decimals))]),
        ];
        return [.. Table(rows, 1), "", .. summary.Variables.Count > 0 ? [$"Parameters of '{abc.Model}':"] : Array.Empty<string>()];
    }

    public static IEnumerable<string> Validation(Summary summary) => summary.Abc is not { Validation: { Count: > 0 } checks } ? [] :
    [
        "On simulated data (an error near 1 means that the statistics say little):",
        .. Table(
            [
                ["variable", "error", "50% covers", "95% covers"],
                .. checks.Select(
                    check => new[] { check.Name, Fixed(check.Error, 2), Fixed(check.Coverage50, 2), Fixed(check.Coverage95, 2) }),
            ],
            1),
        "",
    ];

    public static string Verdict(Summary summary) => summary.Abc!.Model is null ? "Verdict: none, since nothing has been analysed."
        : !summary.Converged ? "Verdict: doubtful. Do not rely on these figures yet."
        : summary.Warnings.Count > 0 ? "Verdict: the checks passed, but see the warnings."
        : "Verdict: the checks found no problem.";
}
