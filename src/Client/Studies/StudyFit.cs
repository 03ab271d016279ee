using Catena.Client.Results;
using Catena.Grains.Jobs;
using Catena.Numerics.Diagnostics;
using Catena.Storage.Runs;

namespace Catena.Client.Studies;

/// <summary>One sampler's fit with one seed.</summary>
/// <param name="Cell">Its place in the study.</param>
/// <param name="Variables">Its figures.</param>
/// <param name="Verdict">What a fit of its own would have been told.</param>
/// <param name="Growth">Its worst figures by length.</param>
/// <param name="Chains">Its chains' times.</param>
/// <param name="Evaluations">Of the density, by all of them.</param>
internal sealed record StudyFit(
    int Cell, JudgedVariable[] Variables, Verdict Verdict, IReadOnlyList<Prefix> Growth, ChainProgress[] Chains, long Evaluations)
{
    public double Ess => Growth[^1].Ess;

    public double Seconds => SecondsUpTo(Growth[^1]);

    public double SecondsToConverge => !Verdict.Converged ? double.PositiveInfinity : SecondsUpTo(Growth.SkipLast(1).Reverse()
        .TakeWhile(prefix => prefix.Rhat <= Verdict.RhatLimit && prefix.Ess >= Verdict.EssPerChain * Chains.Length)
        .DefaultIfEmpty(Growth[^1]).Last());

    public static async Task<StudyFit> Judge(RunView run, int cell, VariableSummary[] figures, Growth growth)
    {
        Job job = run.Job.Study!.JobOf(cell, run.Job);
        int[] chains = [.. Enumerable.Range(cell * job.Chains, job.Chains)];
        Tallies tallies = await Tallies.Read(run, chains);
        JudgedVariable[] variables = Summaries.Named(run, figures);
        Verdict verdict = Verdict.Judge(Summaries.EvidenceOf(job, variables, job.Chains, growth.Prefixes[^1].Draws, tallies));
        if (job.Kernel?.AdviceFor(tallies.Acceptance) is { } cause)
            verdict = verdict with { Warnings = [cause, .. verdict.Warnings] };
        return new StudyFit(cell, variables, verdict, growth.Prefixes, [.. chains.Select(chain => run.Chains[chain])], tallies.Evaluations);
    }

    public double SecondsUpTo(Prefix prefix) =>
        Chains.Sum(chain => chain.WarmupSeconds + chain.SamplingSeconds * prefix.Draws / chain.Draws);
}
