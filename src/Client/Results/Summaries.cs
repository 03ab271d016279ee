using Catena.Client.Abc;
using Catena.Client.Formats;
using Catena.Grains.Abc;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Sharding;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Subsampling;
using static System.FormattableString;

namespace Catena.Client.Results;

/// <summary>Gathers all chains into figures and a verdict.</summary>
internal static class Summaries
{
    public const string MixedBuilds =
        "This run was started by another build of Catena, or on a machine whose arithmetic differs. Its draws stay valid, but differ from "
        + "those of an undisturbed run with the same seed.";

    /// <summary>
    /// Chains are cut to one length. One with less than this share of the longest is left out, or a late start would cost all the rest.
    /// </summary>
    private const double LeastShare = 0.25;

    public static async Task<Summary> OfRun(RunView run, ComputePool pool, CancellationToken cancellation)
    {
        run = await run.WithPosterior();
        if (run.Job.Abc is { Method: not AbcMethod.Mcmc })
            return await AbcSummaries.OfWeightedDraws(run, cancellation);

        int longest = run.Chains.Select(chain => chain.Draws).DefaultIfEmpty().Max();
        int length = run.Chains.Select(chain => chain.Draws).Where(draws => draws >= LeastShare * longest).DefaultIfEmpty().Min();
        int[] lengths = [.. run.Chains.Select(chain => chain.Draws >= length ? length : 0)];
        int chains = lengths.Count(used => used > 0), first = run.Layout.Statistics.Count;

        VariableSummary[] figures = new VariableSummary[run.Layout.Columns - first];
        Array.Fill(figures, new VariableSummary());
        if (length > 0)
            await ColumnSummaries.Visit(run.DrawsUpTo(lengths), first, pool, Keep, cancellation);

        JudgedVariable[] variables = [.. run.Layout.Elements().Zip(figures, (element, summary) => new JudgedVariable(
            element.Name, element.Variable.Kind == VariableKind.Parameter ? VariableRole.Parameter : VariableRole.Derived, summary))];
        Tallies tallies = await Tallies.Read(run);
        Verdict verdict = length == 0
            ? new Verdict(false, [])
            : Verdict.Judge(
                new Evidence(variables, chains, length, tallies.Health) { Settings = run.Job.Abc is null ? run.Job.Sampler : null });
        (Verdict own, IReadOnlyList<(string, double)> checks) = run.Job.Abc is not null
            ? await AbcSummaries.JudgeChains(run)
            : OwnVerdict(run, length > 0 ? await run.ReadFindings() : null, tallies);
        string?[] warnings =
            [Unfinished(run, chains, length), GoalMissed(run, figures), .. own.Warnings, .. verdict.Warnings, .. tallies.Warnings()];
        return new Summary
        {
            Run = run.Info,
            Converged = verdict.Converged && own.Converged && chains == lengths.Length,
            Warnings = [.. warnings.OfType<string>()],
            Variables = [.. variables.Select(variable => new Estimate(variable))],
            Chains = chains,
            DrawsPerChain = length,
            Sampler = run.Job.HasSubPosteriors || run.Job.Stochastic is not null || run.Job.Abc is not null
                ? []
                : [.. tallies.Health.Select(health => new SamplerDiagnostics(health))],
            Checks = checks.ToDictionary(),
            Abc = AbcSummaries.Of(run),
            CompileSeconds = run.Record.CompileSeconds,
            ChainSeconds = run.Slots.Sum(chain => chain.WarmupSeconds + chain.SamplingSeconds),
        };

        bool Keep(int column, VariableSummary summary)
        {
            figures[column - first] = summary;
            return true;
        }
    }

    public static Summary OfFiles(IReadOnlyList<string> files, CancellationToken cancellation)
    {
        ForeignDraws draws = files.Count > 0 ? ForeignDraws.Read(files) : throw new InputException("there is no file of draws to diagnose");
        var variables = new JudgedVariable[draws.Names.Count];
        Parallel.For(
            0,
            variables.Length,
            new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount },
            () => (Summariser: new Summariser(draws.Chains, draws.DrawsPerChain), Values: new double[draws.Chains * draws.DrawsPerChain]),
            (index, _, scratch) =>
            {
                draws.CopyVariable(index, scratch.Values);
                variables[index] = new JudgedVariable(
                    draws.Names[index], VariableRole.Unknown, scratch.Summariser.Summarise(scratch.Values));
                return scratch;
            },
            _ => { });

        Verdict verdict = Verdict.Judge(new Evidence(variables, draws.Chains, draws.DrawsPerChain, draws.Health));
        return new Summary
        {
            Converged = verdict.Converged,
            Warnings = [.. draws.Warnings, .. verdict.Warnings],
            Variables = [.. variables.Select(variable => new Estimate(variable))],
            Chains = draws.Chains,
            DrawsPerChain = draws.DrawsPerChain,
            Sampler = draws.Health.All(health => health.Transitions == 0)
                ? []
                : [.. draws.Health.Select(health => new SamplerDiagnostics(health))],
        };
    }

    /// <summary>What R-hat and ESS cannot see: a merge that is wrong, or the bias of steps that nothing corrects.</summary>
    private static (Verdict Verdict, IReadOnlyList<(string, double)> Checks) OwnVerdict(RunView run, Findings? findings, Tallies tallies)
    {
        if (findings?.Check is { } check)
            return (check.Judge(run.IsRaw, findings.NameOf), check.Figures);
        if (findings?.Plan is not { } plan)
            return (new Verdict(true, []), []);
        StochasticVerdict verdict = StochasticVerdict.Judge(plan, tallies.StochasticChains, findings.NameOf);
        return (new Verdict(verdict.IsTrustworthy, verdict.Warnings), verdict.Figures);
    }

    /// <summary>The start of a sentence; null for a run that is complete.</summary>
    public static string? StateOf(RunView run) => run.Info.Status switch
    {
        RunStatus.Completed => null,
        RunStatus.Queued or RunStatus.Running => "The run is still going",
        RunStatus.Failed => "The run failed",
        RunStatus.Cancelled => "The run was cancelled",
        _ => "The run was interrupted",
    };

    private static string? Unfinished(RunView run, int chains, int length)
    {
        return StateOf(run) is not { } state ? null
            : length == 0 && run.Job.HasSubPosteriors ? $"{state}, and its shards' draws are merged only when all have finished."
            : length == 0 ? $"{state}, and has stored no draws."
            : Invariant($"{state}. These figures rest on the first {length} draws of {chains} of its {run.Chains.Count} chains.");
    }

    private static string? GoalMissed(RunView run, VariableSummary[] figures)
    {
        if (run is not { Info.Status: RunStatus.Completed, Record.Target.MayGrow: true, Job.Goal: EssGoal goal } || figures.All(goal.IsMet))
            return null;
        double ess = figures.Where(summary => !summary.IsConstant).Select(summary => summary.LeastEss).Aggregate(double.MinNumber);
        string missed = ess < goal.Ess
            ? Invariant($"an ESS of {goal.Ess} (the least is {Math.Floor(ess)})")
            : Invariant($"an R-hat of {Verdict.RhatLimit}");
        return Invariant($"Sampling stopped at the limit of {run.Record.Target.Draws} draws a chain (`--max-draws`) ")
            + $"before every variable had {missed}.";
    }

    /// <summary>What the chains' checkpoints have counted. They are read one at a time, since each holds a whole sampler.</summary>
    private sealed class Tallies
    {
        private long rejections;
        private string? firstRejection;
        private bool hasMixedBuilds;

        public List<ChainHealth> Health { get; } = [];

        public List<StochasticChain> StochasticChains { get; } = [];

        public static async Task<Tallies> Read(RunView run)
        {
            Tallies tallies = new();
            for (int chain = 0; chain < run.Chains.Count; chain++)
            {
                ChainState? state = await run.ReadState(chain);
                tallies.Health.Add(state?.Health ?? new ChainHealth(0, 0, 0, double.NaN));
                if (state?.Kernel is StochasticChain stochastic)
                    tallies.StochasticChains.Add(stochastic);
                tallies.hasMixedBuilds |= state?.HasMixedBuilds == true;
                tallies.rejections += state?.Rejections ?? 0;
                tallies.firstRejection ??= state?.Rejections > 0 ? state.FirstRejection : null;
            }

            return tallies;
        }

        public IEnumerable<string> Warnings()
        {
            if (rejections > 0)
            {
                yield return Invariant($"The generated quantities were rejected, and are NaN, in {rejections} of the draws. ")
                    + $"The first time:\n{firstRejection}";
            }

            if (hasMixedBuilds)
                yield return MixedBuilds;
        }
    }
}
