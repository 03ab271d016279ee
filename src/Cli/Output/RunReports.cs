using Catena.Client;
using Catena.Client.Results;
using static System.FormattableString;
using static Catena.Client.Results.Words;

namespace Catena.Cli.Output;

/// <summary>The state of runs, for people.</summary>
internal static class RunReports
{
    public static IEnumerable<string> Runs(IReadOnlyList<RunInfo> runs) => runs.Count == 0 ? ["There are no runs in this store."] : Table(
        [
            ["run", "status", "created", "chains", "draws", "seed"],
            .. runs.Select(run => new[]
            {
                run.Name, run.Status.Word(), Invariant($"{run.Created.ToLocalTime():yyyy-MM-dd HH:mm}"), Invariant($"{run.Chains.Count}"),
                SummaryTables.HasOnlyTable(run)
                    ? Invariant($"{run.Simulations!.Done}/{run.Simulations.Target}")
                    : Invariant($"{run.Chains.Select(chain => chain.Draws).DefaultIfEmpty().Min()}/{run.TargetDraws}"),
                Invariant($"{run.Seed}"),
            }),
        ],
        textColumns: 3);

    public static IEnumerable<string> Status(RunInfo run) =>
    [
        Invariant($"Run '{run.Name}', {run.Status.Word()}: {run.Algorithm}{Split(run)}, seed {run.Seed}{Rhat(run)}"),
        .. (run.Failure ?? run.Waiting ?? run.Stage)?.Split('\n') ?? [],
        .. run.Simulations is { } counts ? [SummaryTables.Counts(counts)] : Array.Empty<string>(),
        .. SummaryTables.HasOnlyTable(run) ? [] : Table(
            [
                ["chain", "warm-up", "draws", "silo"],
                .. run.Chains.Select((chain, index) => new[]
                {
                    Invariant($"{index + 1}"), Invariant($"{chain.Warmup}/{run.WarmupOf(chain)}"),
                    Invariant($"{chain.Draws}/{run.TargetDraws}"), chain.Silo ?? "-",
                }),
            ],
            textColumns: 1).Prepend(""),
        .. run.Shards.Count == 0 ? [] : Table(SummaryTables.Shards(run), textColumns: 1).Prepend(""),
    ];

    public static IEnumerable<string> Nodes(IReadOnlyList<NodeInfo> nodes) =>
        nodes.Count == 0 ? ["No silo has joined this store."] : Table(SummaryTables.Nodes(nodes), textColumns: 3);

    /// <summary>A part of a line about a run; nothing unless its rows are split.</summary>
    public static string Split(RunInfo run) => run.Shards.Count == 0 ? ""
        : Invariant($", {run.Shards.Sum(shard => (long)shard.Rows):N0} rows in {Count(run.Shards.Count, "shard")}")
            + (run.Merge == "exact" ? "" : $", {run.Merge} merge");

    /// <summary>The end of a line about a run; nothing until two chains have draws.</summary>
    public static string Rhat(RunInfo run) => double.IsNaN(run.LiveRhat) ? "" : $", R-hat so far {Fixed(run.LiveRhat, 3)}";
}
