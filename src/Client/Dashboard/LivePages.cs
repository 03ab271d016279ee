using Catena.Client.Reports;
using Catena.Client.Results;
using Catena.Numerics.Diagnostics;
using static System.FormattableString;

namespace Catena.Client.Dashboard;

/// <summary>What the dashboard shows. Each page reads a bounded amount, since it is asked for again every few seconds.</summary>
internal static class LivePages
{
    private const int MostRuns = 200, MostChains = 32, TracedColumns = 9, TracedDraws = 300;

    private static Html Back => $"<p><a href=\"/\">All runs</a></p>";

    public static Html Trouble(string message) => $"{Back}<div class=\"verdict bad\">{message}</div>";

    /// <param name="store">As messages name it.</param>
    /// <param name="runs">Oldest first.</param>
    /// <param name="nodes">Null for a folder.</param>
    public static Html Overview(string store, IReadOnlyList<RunInfo> runs, IReadOnlyList<NodeInfo>? nodes)
    {
        IEnumerable<RunInfo> latest = runs.Reverse().OrderByDescending(run => run.Status is RunStatus.Running or RunStatus.Queued);
        Html[] head = Head("run", "algorithm", "status", "progress", "created", "chains", "R-hat so far");
        Html listed = runs.Count == 0 ? Page.Section("Runs", "There are no runs in this store.", Html.None) : Page.Section(
            "Runs", runs.Count > MostRuns ? Invariant($"The latest {MostRuns} of {runs.Count}.") : "",
            Html.Table([head, .. latest.Take(MostRuns).Select(Row)], 5));
        Html silos = nodes switch
        {
            null => Page.Section("Nodes", "A folder's runs are computed by the processes that start them.", Html.None),
            [] => Page.Section("Nodes", "No silo has joined this store.", Html.None),
            _ => Page.Section("Nodes", "", Html.Table(SummaryTables.Nodes(nodes), 3)),
        };
        return $"<h1>Catena</h1><p class=\"guide\">{store}</p>{listed}{silos}";
    }

    public static async Task<Html> Run(RunView view)
    {
        RunInfo run = view.Info;
        string state = Invariant($"{run.Algorithm}, {run.Status.Word()}, seed {run.Seed}")
            + (run.Simulations is { } counts ? $", {SummaryTables.Counts(counts)}" : "");
        Html note = (run.Failure ?? run.Waiting ?? run.Stage) is not { } text ? Html.None
            : $"<pre class=\"{(run.Failure is null ? "" : "bad")}\">{text}</pre>";
        Html rhat = double.IsNaN(run.LiveRhat) ? Html.None
            : $" &nbsp; R-hat so far: {Rhat(run)} <small>(for watching; <code>catena summary</code> has the verdict)</small>";
        Html shards = run.Shards.Count == 0 ? Html.None : Page.Section("Shards", "", Html.Table(SummaryTables.Shards(run)));
        return $"""
            {Back}<h1>{run.Name}</h1><p class="guide">{state}</p><p>{Progress(run)}{rhat}</p>{note}
            {await Traces(view)}{(SummaryTables.HasOnlyTable(run) ? Html.None : Chains(run))}{shards}
            """;
    }

    private static Html[] Row(RunInfo run) =>
    [
        $"<a href=\"/run?name={Uri.EscapeDataString(run.Name)}\">{run.Name}</a>",
        Html.Text(run.Algorithm),
        $"<span class=\"{(run.Status == RunStatus.Failed ? "bad" : "")}\">{run.Status.Word()}</span>",
        Progress(run),
        Html.Text(Invariant($"{run.Created.UtcDateTime:yyyy-MM-dd HH:mm} UTC")),
        Html.Text(SummaryTables.HasOnlyTable(run) ? "-" : Invariant($"{run.Chains.Count}")),
        Rhat(run),
    ];

    private static Html Chains(RunInfo run)
    {
        Html[] RowOf(int number, ChainInfo chain) =>
            [$"{number + 1}", $"{chain.Silo ?? "-"}", Bar(Share(run, chain)), $"{chain.Warmup}", $"{chain.Draws} of {run.TargetDraws}"];
        IEnumerable<Html[]> rows = run.Chains.Index()
            .OrderByDescending(chain => chain.Item.Silo is not null && chain.Item.Draws < run.TargetDraws)
            .Take(MostChains).OrderBy(chain => chain.Index).Select(chain => RowOf(chain.Index, chain.Item));
        return Page.Section(
            "Chains", run.Chains.Count > MostChains ? Invariant($"{MostChains} of {run.Chains.Count}, chosen from those at work.") : "",
            Html.Table([Head("chain", "silo", "progress", "warm-up", "draws"), .. rows], 3));
    }

    private static async Task<Html> Traces(RunView run)
    {
        run = await run.WithPosterior();
        int[] started = [.. Enumerable.Range(0, run.Chains.Count).Where(chain => run.Chains[chain].Draws > 0)];
        int first = run.Layout.Statistics.Count;
        string[] names = [.. run.Layout.Elements().Take(TracedColumns).Select(element => element.Name)];
        if (started.Length == 0 || names.Length == 0 || SummaryTables.HasOnlyTable(run.Info))
            return Html.None;
        int[] chains = [.. Curves.Spaced(started.Length, Plot.Colours).Select(place => started[place])];
        List<double[][]> ends = [];
        foreach (int chain in chains)
            ends.Add(await run.Draws.ReadEnds(chain, first, names.Length, Math.Max(0, run.Chains[chain].Draws - TracedDraws)));
        IEnumerable<Plot> plots = names.Select((name, i) => new Plot(name, new Axis("draws from each chain's latest"), new Axis())
            .Lines("thin", ends.Select(columns => Curves.Trace(columns[i], -columns[i].Length))));
        return Page.Section("Traces", "The first variables.", $"{ChainPlots.ChainLegend(chains)}{Page.Grid(plots)}");
    }

    private static Html[] Head(params string[] titles) => Array.ConvertAll(titles, Html.Text);

    private static Html Rhat(RunInfo run) =>
        $"<span class=\"{(run.LiveRhat > Verdict.RhatLimit ? "bad" : "")}\">{Words.Fixed(run.LiveRhat, 3)}</span>";

    private static Html Progress(RunInfo run) => Bar(run.Status == RunStatus.Completed ? 1
        : SummaryTables.HasOnlyTable(run) ? (double)run.Simulations!.Done / Math.Max(1, run.Simulations.Target)
        : run.Chains.Average(chain => Share(run, chain)));

    private static double Share(RunInfo run, ChainInfo chain) => run.IterationsOf(chain) / run.Iterations;

    private static Html Bar(double share) => $"<progress value=\"{share:0.###}\"></progress> {Math.Floor(100 * share)}%";
}
