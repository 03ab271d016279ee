using Catena.Client.Results;
using Catena.Grains.Compute;
using Catena.Grains.Studies;
using Catena.Modeling.Text;
using Catena.Numerics.Diagnostics;
using static System.FormattableString;

namespace Catena.Client.Studies;

/// <summary>The result of a study of samplers, from the fits that have finished.</summary>
internal static class SamplerComparison
{
    private const double FalseAlarmRate = 0.01;
    private const int WarningsShown = 10;

    public static async Task<Summary> Of(RunView run, ComputePool pool, CancellationToken cancellation)
    {
        SamplerStudy study = run.Job.Study!;
        StudyFit[] fits = await Fits(run, study, pool, cancellation);
        StudyFit[][] arms = [.. study.Arms.Select((_, arm) => Array.FindAll(fits, fit => fit.Cell / study.Seeds == arm))];
        StudyFit[] precise = arms.MaxBy(arm => (arm.Length > 0, arm.Count(fit => fit.Verdict.Converged), arm.Sum(fit => fit.Ess)))!;
        StudyFit? best = precise.MaxBy(fit => (fit.Verdict.Converged, fit.Ess));
        PooledMoments[] reference = Pool(precise);

        List<string?> warnings =
            [Summaries.StateOf(run) is { } state ? Invariant($"{state}. {fits.Length} of its {study.Cells} fits have finished.") : null];
        List<SamplerResult> results = [];
        foreach ((StudyArm arm, StudyFit[] own) in study.Arms.Zip(arms))
        {
            PooledMoments[] moments = Pool(own);
            int[] varying = [.. Enumerable.Range(0, moments.Length).Where(i => !best!.Variables[i].Summary.IsConstant)];
            double chance = FalseAlarmRate / 2 / varying.Length;

            // Seeds that settle in different modes would hide in the pooled error, so each fit is also held against the best.
            Gap[] apart =
            [
                .. varying.Select(i => new Gap(i, moments[i], reference[i])).Where(gap => gap.IsReal(chance / arms.Length)),
                .. own.Where(fit => fit.Verdict.Converged)
                    .SelectMany(fit => varying.Select(i => new Gap(i, Alone(fit, i), Alone(best!, i))))
                    .Where(gap => gap.IsReal(chance / fits.Length)),
            ];
            results.Add(new SamplerResult
            {
                Name = arm.Label,
                Fits = own,
                Disagreement = varying.Select(i => moments[i].DistanceFrom(reference[i])).Aggregate(double.NaN, double.MaxNumber),
                Disagrees = apart.Length > 0,
            });
            string name = Printable.Quote(arm.Label);
            if (Array.Find(own, fit => !fit.Verdict.Converged) is { } failed)
            {
                warnings.Add(Invariant($"{name} did not converge with {own.Length - results[^1].Converged} of {own.Length} seeds. ")
                    + Invariant($"With seed {study.JobOf(failed.Cell, run.Job).Seed}: {failed.Verdict.Warnings[0]}"));
            }

            if (apart.Length > 0 && results[^1].Converged > 0)
            {
                (int i, PooledMoments its, PooledMoments other) = apart.MaxBy(gap => gap.Own.DistanceFrom(gap.Reference));
                warnings.Insert(0, Invariant($"{name} passed its diagnostics, yet gives {best!.Variables[i].Name} a mean of {its.Mean:G4} ")
                    + Invariant($"and an sd of {its.Sd:G3}, against {other.Mean:G4} and {other.Sd:G3} from ")
                    + $"{Printable.Quote(study.Arms[best.Cell / study.Seeds].Label)}. One of them misses part of the posterior.");
            }
        }

        string[] all = [.. warnings.OfType<string>()];
        return new Summary
        {
            Run = run.Info,
            Converged = fits.Length == study.Cells && best!.Verdict.Converged
                && !results.Exists(arm => arm.Disagrees && arm.Converged > 0),
            Warnings = all.Length <= WarningsShown ? all
                : [.. all[..WarningsShown],
                    Invariant($"{all.Length - WarningsShown} more samplers did not converge or disagree; the table has them.")],
            Variables = [.. best?.Variables.Select(variable => new Estimate(variable)) ?? []],
            Chains = best?.Chains.Length ?? 0,
            DrawsPerChain = best?.Growth[^1].Draws ?? 0,
            Samplers = results,
            CompileSeconds = run.Record.CompileSeconds,
            ChainSeconds = run.ChainSeconds,
        };
    }

    private static PooledMoments Alone(StudyFit fit, int variable) => PooledMoments.Of([fit.Variables[variable].Summary]);

    /// <summary>Over the fits that converged, whose answers a user would believe; or if there are none, over all.</summary>
    private static PooledMoments[] Pool(StudyFit[] all)
    {
        StudyFit[] fits = Array.FindAll(all, fit => fit.Verdict.Converged) is [_, ..] converged ? converged : all;
        return fits.Length == 0 ? []
            : [.. fits[0].Variables.Select((_, i) => PooledMoments.Of([.. fits.Select(fit => fit.Variables[i].Summary)]))];
    }

    private static async Task<StudyFit[]> Fits(RunView run, SamplerStudy study, ComputePool pool, CancellationToken cancellation)
    {
        int length = run.Record.Target.Draws, size = study.ChainsInCell, first = run.Layout.Statistics.Count;
        bool[] isDone = [.. run.Chains.Chunk(size).Select(chains => chains.All(chain => chain.Draws >= length))];
        int[] cells = [.. Enumerable.Range(0, study.Cells).Where(cell => isDone[cell])];
        if (cells.Length == 0)
            return [];
        Growth[] growths = [.. cells.Select(_ => new Growth(length))];
        VariableSummary[][] figures = [.. cells.Select(_ => new VariableSummary[run.Layout.Columns - first])];
        await ColumnSummaries.Visit(
            run.DrawsUpTo([.. run.Chains.Select((_, chain) => isDone[chain / size] ? length : 0)]), first, pool,
            (_, _) => Tuple.Create(new Summariser(size, length), growths[0].Workspace(size)),
            (workspace, column, values) =>
            {
                for (int i = 0; i < cells.Length; i++)
                {
                    ReadOnlySpan<double> own = values.AsSpan(i * size * length, size * length);
                    growths[i].Add(workspace.Item2, own, figures[i][column - first] = workspace.Item1.Summarise(own));
                }

                return true;
            },
            cancellation);

        var fits = new StudyFit[cells.Length];
        for (int i = 0; i < fits.Length; i++)
            fits[i] = await StudyFit.Judge(run, cells[i], figures[i], growths[i]);
        return fits;
    }

    private readonly record struct Gap(int Variable, PooledMoments Own, PooledMoments Reference)
    {
        public bool IsReal(double chance) => Own.DiffersFrom(Reference, chance);
    }
}
