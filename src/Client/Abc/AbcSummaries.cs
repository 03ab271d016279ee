using Catena.Client.Results;
using Catena.Grains.Abc;
using Catena.Modeling.Models;
using Catena.Numerics.Abc;
using Catena.Numerics.Diagnostics;
using static System.FormattableString;

namespace Catena.Client.Abc;

/// <summary>Figures and a verdict for an ABC run, from a view <see cref="RunView.WithPosterior"/>.</summary>
internal static class AbcSummaries
{
    /// <summary>Null for any other run.</summary>
    public static AbcSummary? Of(RunView run) => run.Job.Abc is not { } settings ? null
        : new AbcSummary(
            run.Analysis is { } found && settings.Used.Length > 0 ? settings.Models[found.Model].Name : null, run.Analysis?.Report);

    public static async Task<Summary> OfWeightedDraws(RunView run, CancellationToken cancellation)
    {
        int count = run.Chains[0].Draws, column = run.Layout.Statistics.Count;
        AbcReport? report = run.Analysis?.Report;
        Dictionary<string, double> checks = (report?.Figures ?? []).ToDictionary();
        List<Estimate> variables = [];
        double[] weights = count > 0 ? (await run.Draws.ReadColumns(0, 1))[0] : [];
        foreach ((string name, ModelVariable _) in count > 0 ? run.Layout.Elements() : [])
        {
            cancellation.ThrowIfCancellationRequested();
            VariableSummary figures = WeightedSummary.Of((await run.Draws.ReadColumns(column++, 1))[0], weights);
            if (run.Job.Abc!.Method == AbcMethod.Forest)
                figures = Resampled(figures, checks.GetValueOrDefault("ess", double.NaN));
            variables.Add(new Estimate(new JudgedVariable(name, VariableRole.Parameter, figures)));
        }

        string?[] warnings =
            [Unfinished(run), .. report?.Warnings ?? [], .. Cautions(run), MishapsOf(run).Warning(run.Info.Simulations!.Done)];
        return new Summary
        {
            Run = run.Info,
            Converged = report is { IsTrustworthy: true },
            Warnings = [.. warnings.OfType<string>()],
            Variables = variables,
            Chains = 1,
            DrawsPerChain = count,
            Checks = checks,
            Abc = Of(run),
            CompileSeconds = run.Record.CompileSeconds,
            ChainSeconds = run.Slots.Sum(chain => chain.SamplingSeconds),
        };
    }

    /// <summary>What R-hat and ESS do not say of ABC-MCMC.</summary>
    public static async Task<(Verdict Verdict, IReadOnlyList<(string, double)> Checks)> JudgeChains(RunView run)
    {
        if (run.Analysis?.Report is not { } report)
            return (new Verdict(false, []), []);
        (long iterations, long moves) = (0, 0);
        for (int number = 0; number < run.Job.Chains; number++)
        {
            AbcChain chain = AbcChain.Restore((await Storage.RunStore.RequireCheckpoint(run.Store, run.Record.Id, number)).State);
            (iterations, moves) = (iterations + chain.Iteration, moves + chain.Moves);
        }

        string?[] warnings = [.. report.Warnings, .. Cautions(run), MishapsOf(run).Warning(run.Info.Simulations!.Done + iterations)];
        return (new Verdict(report.IsTrustworthy, [.. warnings.OfType<string>()]),
            [.. report.Figures, ("acceptance", (double)moves / iterations)]);
    }

    private static IEnumerable<string> Cautions(RunView run) => run.Job.Abc!.Cautions.Select(text => $"When the data were read: {text}.");

    /// <summary>A forest's draws are resampled, so they are worth no more than the simulations that its leaves weight.</summary>
    private static VariableSummary Resampled(VariableSummary figures, double ess) => !(ess < figures.EssBulk) ? figures
        : figures with { EssBulk = ess, EssTail = ess, McseMean = figures.Sd / Math.Sqrt(ess) };

    private static Mishaps MishapsOf(RunView run) => Mishaps.Sum(run.Slots.Select(chain => Mishaps.Restore(chain.Live)));

    private static string? Unfinished(RunView run) => Summaries.StateOf(run) is not { } state ? null
        : run.Analysis is { } earlier ? Invariant($"{state}. These figures rest on its first {earlier.Simulations:N0} simulations.")
        : run.Job.Abc is { Batches: > 0, Method: not AbcMethod.Smc }
            ? $"{state}, and its table is analysed at the end. To look at what there is so far, use `catena abc --from`."
        : $"{state}, and has no result until it ends.";
}
