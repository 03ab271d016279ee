using Catena.Client;
using Catena.Client.Results;
using static System.FormattableString;
using static Catena.Client.Results.Words;

namespace Catena.Cli.Output;

/// <summary>Shows a run going: bars that are redrawn in place on a terminal, and an occasional plain line anywhere else.</summary>
/// <param name="write">Writes to standard error.</param>
/// <param name="terminalSize">Null when that is no terminal.</param>
/// <param name="clock">For the time left.</param>
internal sealed class ProgressDisplay(Action<string> write, Func<(int Width, int Height)?> terminalSize, TimeProvider clock) : IDisposable
{
    private const int BarWidth = 24;
    private const int MostBars = 16;
    private const double LeastSecondsBetweenLines = 5;

    private readonly Dictionary<int, Pace> paces = [];
    private readonly long created = clock.GetTimestamp();
    private RunInfo? first;
    private long began;
    private double lastLineSeconds;
    private int drawnLines;

    public RunObserver Observer =>
        new() { Progress = Show, Loading = ShowLoading, Print = Say, Warning = warning => Say($"warning: {warning}") };

    public void Dispose() => write(Erase());

    /// <summary>The embedded silo, which has port 0, goes without saying.</summary>
    private static string? Silo(ChainInfo chain) => chain.Silo?.EndsWith(":0", StringComparison.Ordinal) == false ? chain.Silo : null;

    private static string Left(double seconds) => seconds > 0 && double.IsFinite(seconds) ? $", {Duration(seconds)} left" : "";

    private void Say(string message) => write($"{Erase()}{Terminal.Safe(message)}\n");

    private void ShowLoading(long rows, double share)
    {
        double seconds = clock.GetElapsedTime(created).TotalSeconds;
        string done = share > 0 ? Invariant($", {Math.Floor(100 * share)}%{Left(seconds * (1 - share) / share)}") : "";
        ShowLine(Invariant($"Reading the data: {rows:N0} rows after {Duration(seconds)}{done}"), seconds);
    }

    private void ShowLine(string line, double seconds)
    {
        if (terminalSize() is { } size)
            Draw([line], size.Width);
        else if (IsLineDue(seconds))
            Say(line);
    }

    /// <summary>Plain lines grow rarer, so a run of days does not fill a log.</summary>
    private bool IsLineDue(double seconds)
    {
        bool isDue = seconds - lastLineSeconds >= Math.Max(LeastSecondsBetweenLines, seconds / 10);
        lastLineSeconds = isDue ? seconds : lastLineSeconds;
        return isDue;
    }

    private void Show(RunInfo run)
    {
        if (first is null)
        {
            string plan = SummaryTables.HasOnlyTable(run) ? Invariant($"{run.Algorithm}, {run.Simulations!.Target:N0} simulations")
                : Invariant($"{Count(run.Chains.Count, "chain")}, {run.Warmup} warm-up and {Count(run.TargetDraws, "draw")} each");
            Say(Invariant($"Run '{run.Name}': {plan}{RunReports.Split(run)}, seed {run.Seed}"));
            lastLineSeconds = 0;
        }

        if (first is null || run.Status == RunStatus.Queued)
            (first, began) = (run, clock.GetTimestamp());
        if (run.Status != RunStatus.Running)
        {
            write(Erase());
            return;
        }

        double seconds = clock.GetElapsedTime(began).TotalSeconds;
        if (SummaryTables.HasOnlyTable(run))
        {
            (long done, long before) = (run.Simulations!.Done, first.Simulations!.Done);
            string rest = run.Stage is null ? Left(seconds * (run.Simulations.Target - done) / (done - before)) : $"; {run.Stage}";
            ShowLine($"{SummaryTables.Counts(run.Simulations)} after {Duration(seconds)}{rest}", seconds);
            return;
        }

        double[] left = [.. run.Chains.Select((chain, index) =>
            SecondsLeft(index, run.IterationsOf(first.Chains[index]), run.IterationsOf(chain), run.Iterations, seconds))];
        double share = run.Chains.Average(chain => run.IterationsOf(chain)) / run.Iterations;

        // A chain that is still waiting for a core has no pace of its own.
        double gained = share - first.Chains.Average(chain => run.IterationsOf(chain)) / run.Iterations;
        double allLeft = double.IsFinite(left.Max()) ? left.Max() : seconds * (1 - share) / gained;
        string overall = run.Stage is { } stage ? $"{Duration(seconds)} so far: {stage}" : Invariant(
            $"{Math.Floor(100 * share)}% after {Duration(seconds)}{Left(allLeft)}{RunReports.Rhat(run)}");
        if (terminalSize() is { } size)
        {
            int bars = Math.Clamp(size.Height - 3, 0, MostBars);
            string last = overall + Hidden(run.Chains.Count - bars);
            Draw([.. run.Chains.Take(bars).Select((_, index) => Bar(run, index, left[index])), last], size.Width);
        }
        else if (IsLineDue(seconds))
        {
            string draws = string.Join(' ', run.Chains.Take(MostBars).Select(chain => chain.Draws));
            string silos = string.Join(' ', run.Chains.Take(MostBars).Select(chain => Silo(chain) ?? "-"));
            string places = run.Chains.Any(chain => Silo(chain) is not null) ? $" on {silos}" : "";
            Say($"{overall}; draws {draws}{places}{Hidden(run.Chains.Count - MostBars)}");
        }

        static string Hidden(int chains) => chains > 0 ? $" ({Count(chains, "more chain")})" : "";
    }

    /// <summary>A chain's count moves in steps, so its pace is taken at the last step and the time since is counted off.</summary>
    private double SecondsLeft(int chain, double atFirst, double done, double needed, double seconds)
    {
        if (!paces.TryGetValue(chain, out Pace pace) || pace.Done != done)
            paces[chain] = pace = new Pace(done, seconds);
        return done >= needed ? 0 : Math.Max(1, (needed - done) * pace.Seconds / (done - atFirst) - (seconds - pace.Seconds));
    }

    private static string Bar(RunInfo run, int index, double secondsLeft)
    {
        ChainInfo chain = run.Chains[index];
        int filled = (int)Math.Min(BarWidth, BarWidth * run.IterationsOf(chain) / run.Iterations);
        string phase = chain.Warmup < run.WarmupOf(chain)
            ? Invariant($"warm-up {chain.Warmup}/{run.Warmup}")
            : Invariant($"draws {chain.Draws}/{run.TargetDraws}");
        string place = Silo(chain) is { } silo ? $" on {silo}" : "";
        string number = Invariant($"{index + 1}").PadLeft(run.Chains.Count < 10 ? 1 : 2);
        return $"chain {number} [{new string('#', filled).PadRight(BarWidth, '.')}] {phase}{place}{Left(secondsLeft)}";
    }

    /// <summary>Lines are cut to the width, because one that wrapped would throw out the count of lines to go back up.</summary>
    private void Draw(string[] lines, int width)
    {
        write(Erase() + string.Concat(lines.Select(line => line[..Math.Min(line.Length, width - 1)] + "\n")));
        drawnLines = lines.Length;
    }

    private string Erase()
    {
        string codes = drawnLines == 0 ? "" : Invariant($"\r\e[{drawnLines}A\e[J");
        drawnLines = 0;
        return codes;
    }

    private readonly record struct Pace(double Done, double Seconds);
}
