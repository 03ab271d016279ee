using Catena.Client.Abc;
using Catena.Client.Formats;
using Catena.Client.Studies;
using Catena.Grains.Abc;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Sharding;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Kernels;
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

    /// <param name="run">As it stands.</param>
    /// <param name="pool">Does the arithmetic.</param>
    /// <param name="inDetail">Whether to add the classic diagnostics and the growth of R-hat and ESS, where the draws are chains.</param>
    /// <param name="cancellation">Is heeded between variables.</param>
    public static async Task<Summary> OfRun(RunView run, ComputePool pool, bool inDetail, CancellationToken cancellation)
    {
        run = await run.WithPosterior();
        if (run.Job.Abc is { Method: not AbcMethod.Mcmc })
            return await AbcSummaries.OfWeightedDraws(run, cancellation);
        if (run.Job.Study is not null || run.Job.IsCalibration)
            return await (run.Job.IsCalibration ? Calibration.Of(run, pool, cancellation) : SamplerComparison.Of(run, pool, cancellation));

        int[] lengths = EqualLengths(run);
        int length = lengths.Max(), chains = lengths.Count(used => used > 0), first = run.Layout.Statistics.Count;
        int superchains = chains == lengths.Length ? run.Job.Superchains : 0;
        Growth? growth = inDetail && length > 0 ? new Growth(length) : null;
        VariableSummary[] figures = new VariableSummary[run.Layout.Columns - first];
        Array.Fill(figures, new VariableSummary());
        if (length > 0)
            await ColumnSummaries.Visit(
                run.DrawsUpTo(lengths), first, pool, (_, _) => new Surveyor(chains, length, superchains, growth), Keep, cancellation);

        JudgedVariable[] variables = Named(run, figures);
        Tallies tallies = await Tallies.Read(run, Enumerable.Range(0, lengths.Length));
        int[] numbers = [.. Enumerable.Range(0, lengths.Length).Where(chain => lengths[chain] > 0)];
        Verdict verdict = length == 0
            ? new Verdict(false, [])
            : Verdict.Judge(EvidenceOf(run.Job, variables, chains, length, tallies) with { Numbers = numbers });
        (Verdict own, IReadOnlyList<(string, double)> checks) = run.Job.Abc is not null
            ? await AbcSummaries.JudgeChains(run)
            : length > 0 ? await OwnVerdict(run, tallies) : (new Verdict(true, []), []);
        string?[] warnings =
            [Unfinished(run, chains, length), GoalMissed(run, figures), run.Job.Kernel?.AdviceFor(tallies.Acceptance), .. own.Warnings,
                .. verdict.Warnings, .. tallies.Warnings()];
        return new Summary
        {
            Run = run.Info,
            Converged = verdict.Converged && own.Converged && chains == lengths.Length,
            Warnings = [.. warnings.OfType<string>()],
            Variables = [.. variables.Select(variable => new Estimate(variable))],
            Chains = chains,
            DrawsPerChain = length,
            Sampler = run.Job.HasSubPosteriors || run.Job.Stochastic is not null || run.Job.Abc is not null
                || run.Job.Kernel is { Kind: not KernelKind.Hmc }
                ? []
                : [.. tallies.Health.Select(health => new SamplerDiagnostics(health))],
            Checks = checks.ToDictionary(),
            Growth = [.. growth?.Prefixes.Select(prefix => new GrowthPoint(prefix)) ?? []],
            Abc = AbcSummaries.Of(run),
            CompileSeconds = run.Record.CompileSeconds,
            ChainSeconds = run.ChainSeconds,
        };

        bool Keep(Surveyor surveyor, int column, double[] values)
        {
            figures[column - first] = surveyor.Summarise(values);
            return true;
        }
    }

    /// <summary>How many draws of each chain count: one number, or none.</summary>
    public static int[] EqualLengths(RunView run)
    {
        int longest = run.Chains.Max(chain => chain.Draws);
        int length = run.Chains.Select(chain => chain.Draws).Where(draws => draws >= LeastShare * longest).Min();
        return [.. run.Chains.Select(chain => chain.Draws >= length ? length : 0)];
    }

    public static JudgedVariable[] Named(RunView run, VariableSummary[] figures) =>
    [
        .. run.Layout.Elements().Zip(figures, (element, summary) => new JudgedVariable(
            element.Name, element.Variable.Kind == VariableKind.Parameter ? VariableRole.Parameter : VariableRole.Derived, summary)),
    ];

    public static Evidence EvidenceOf(Job job, JudgedVariable[] variables, int chains, int length, Tallies tallies) =>
        new(variables, chains, length, tallies.Health)
        {
            Settings = job.Abc is not null ? null
                : job.Kernel is { } kernel ? job.Sampler with { TargetAcceptance = kernel.AcceptanceFor(int.MaxValue) } : job.Sampler,
            IsTempered = job.Temperatures > 1 ? true : job.HasRounds || job.Kernel is { Kind: KernelKind.Independence } ? null : false,
        };

    public static Summary OfFiles(IReadOnlyList<string> files, bool inDetail, CancellationToken cancellation)
    {
        ForeignDraws draws = files.Count > 0 ? ForeignDraws.Read(files) : throw new InputException("there is no file of draws to diagnose");
        var variables = new JudgedVariable[draws.Names.Count];
        Growth? growth = inDetail ? new Growth(draws.DrawsPerChain) : null;
        Parallel.For(
            0,
            variables.Length,
            new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount },
            () => (Surveyor: new Surveyor(draws.Chains, draws.DrawsPerChain, 0, growth),
                Values: new double[draws.Chains * draws.DrawsPerChain]),
            (index, _, scratch) =>
            {
                draws.CopyVariable(index, scratch.Values);
                variables[index] = new JudgedVariable(
                    draws.Names[index], VariableRole.Unknown, scratch.Surveyor.Summarise(scratch.Values));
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
            Growth = [.. growth?.Prefixes.Select(prefix => new GrowthPoint(prefix)) ?? []],
            Sampler = draws.Health.All(health => health.Transitions == 0)
                ? []
                : [.. draws.Health.Select(health => new SamplerDiagnostics(health))],
        };
    }

    /// <summary>
    /// What R-hat and ESS cannot see: a merge that is wrong, the bias of steps that nothing corrects, or heat that does not arrive.
    /// </summary>
    private static async Task<(Verdict Verdict, IReadOnlyList<(string, double)> Checks)> OwnVerdict(RunView run, Tallies tallies)
    {
        (string, double)[] acceptance = run.Job.Kernel is null ? [] : [("acceptance", tallies.Acceptance)];
        if (await run.ReadLadder() is { } ladder)
            return (ladder.Judge(), [.. acceptance, .. ladder.Figures]);
        Findings? findings = await run.ReadFindings();
        if (findings?.Check is { } check)
            return (check.Judge(run.IsRaw, findings.NameOf), check.Figures);
        if (findings?.Plan is not { } plan)
            return (new Verdict(true, []), acceptance);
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
}
