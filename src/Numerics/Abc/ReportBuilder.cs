using Catena.Numerics.Special;
using static System.FormattableString;

namespace Catena.Numerics.Abc;

/// <summary>Gathers an analysis's figures and warnings, and holds the checks that several algorithms share.</summary>
internal sealed class ReportBuilder
{
    public const int LeastEss = 100;
    public const string MoreSimulations = "Simulate more (`catena extend` the run that made the table)";

    private const int NamesShown = 3;
    private const double NotableUndefinedShare = 0.01, GraveUndefinedShare = 0.5;

    // Every method is approximate, so intervals are faulted only for falling short of these, and by more than chance.
    private const double FairCoverage50 = 0.42, FairCoverage95 = 0.92, FalseAlarmRate = 0.005;

    private readonly List<(bool IsGrave, string Text)> warnings = [];
    private readonly List<(string Name, double Value)> figures = [];
    private IReadOnlyList<ParameterReport> parameters = [];

    public IReadOnlyList<ModelReport> Models { get; set; } = [];

    /// <summary>"a, b, c and 7 more".</summary>
    public static string Names(IEnumerable<string> names)
    {
        List<string> parts = [.. names];
        if (parts.Count > NamesShown)
            parts = [.. parts.Take(NamesShown), Invariant($"{parts.Count - NamesShown} more")];
        return parts.Count == 1 ? parts[0] : $"{string.Join(", ", parts[..^1])} and {parts[^1]}";
    }

    /// <summary>A reason not to trust the result.</summary>
    public void Fault(string text) => warnings.Add((true, text));

    public void Note(string text) => warnings.Add((false, text));

    /// <summary>A note about some things, if there are any.</summary>
    public void Note(IEnumerable<string> names, Func<string, string> text)
    {
        if (names.ToList() is { Count: > 0 } all)
            Note(text(Names(all)));
    }

    /// <summary>Replaces a figure of the same name.</summary>
    public void Figure(string name, double value)
    {
        figures.RemoveAll(figure => figure.Name == name);
        if (double.IsFinite(value))
            figures.Add((name, value));
    }

    public void JudgeUndefined(int simulations, int defined)
    {
        double share = 1 - (double)defined / simulations;
        if (defined == 0)
        {
            Fault("No simulation gave a finite value for every observed statistic, so nothing was estimated. Mend the simulator, or leave "
                + "the undefined statistics out of the observed data.");
        }
        else if (share > NotableUndefinedShare)
        {
            warnings.Add(
                (share > GraveUndefinedShare, Invariant($"{simulations - defined} of {simulations} simulations ({100 * share:0.#}%) ")
                + "failed or gave an undefined statistic. They count as unlike the observed data, which biases the result if they failed "
                + "for another reason. Narrow the priors, or leave out the statistics that are often undefined."));
        }
    }

    public void JudgeEss(double ess, string advice)
    {
        Figure("ess", ess = Math.Round(ess, 6));
        if (ess < LeastEss)
            Fault(Invariant(
                $"Too few effective draws for reliable means and intervals: ESS is {Math.Floor(ess)}, below {LeastEss}. {advice}"));
    }

    public void JudgeRecovery(IReadOnlyList<(ParameterReport Report, int Trials)> recoveries, string advice)
    {
        parameters = [.. recoveries.Select(recovery => recovery.Report)];
        bool IsShort(double coverage, int trials, double fair) => coverage < fair && Math.Round(coverage * trials) is var hits
            && SpecialFunctions.IncompleteBeta(trials - hits, hits + 1, 1 - fair) < FalseAlarmRate / (2 * recoveries.Count);
        string[] narrow = [.. recoveries
            .Where(r => IsShort(r.Report.Coverage95, r.Trials, FairCoverage95) || IsShort(r.Report.Coverage50, r.Trials, FairCoverage50))
            .Select(r => Invariant($"{r.Report.Name} ({100 * r.Report.Coverage50:0}% and {100 * r.Report.Coverage95:0}%)"))];
        if (narrow.Length > 0)
            Fault($"On simulated data, the 50% and 95% intervals hold the true value too seldom for {Names(narrow)}. {advice}");
    }

    public AbcReport Build() => new()
    {
        IsTrustworthy = !warnings.Exists(warning => warning.IsGrave),
        Warnings = [.. warnings.OrderByDescending(warning => warning.IsGrave).Select(warning => warning.Text).Distinct()],
        Figures = [.. figures],
        Models = Models,
        Parameters = parameters,
    };
}
