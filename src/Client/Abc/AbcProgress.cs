using Catena.Grains.Abc;
using Catena.Grains.Jobs;
using Catena.Storage.Runs;

namespace Catena.Client.Abc;

/// <summary>How far an ABC run has come, from its chains in the store.</summary>
internal sealed class AbcProgress
{
    public AbcProgress(Job job, RunRecord run, IReadOnlyList<ChainProgress> slots)
    {
        AbcSettings settings = job.Abc!;
        ChainProgress[] batches = [.. slots.Skip(job.Slots.Batch(0))];
        bool isMcmc = settings.Method == AbcMethod.Mcmc;
        Mishaps mishaps = Mishaps.Sum(batches.Select(batch => Mishaps.Restore(batch.Live)));
        int target = isMcmc ? settings.Pilot : run.Target.Draws;
        Simulations = new SimulationCounts
        {
            Target = target,
            Done = batches.Length == 0 ? target : batches.Sum(batch => (long)batch.Draws),
            Undefined = mishaps.Undefined,
            Failed = mishaps.Failed,
            TimedOut = mishaps.TimedOut,
        };
        Shown = isMcmc ? [.. slots.Take(job.Chains)] : batches;
        TargetDraws = isMcmc || batches.Length == 0 ? run.Target.Draws : new SimulationLayout(settings).DrawsOf(0, target);
        Stage = isMcmc ? Shown.Any(chain => chain.Warmup + chain.Draws > 0) ? null : "simulating the pilot"
            : Simulations.Done < target ? null : "analysing";
    }

    public SimulationCounts Simulations { get; }

    /// <summary>What the user sees as chains.</summary>
    public IReadOnlyList<ChainProgress> Shown { get; }

    public int TargetDraws { get; }

    public string? Stage { get; }

    /// <summary>
    /// How many simulations can be read now. Batches advance unevenly, so in an unfinished run that is fewer than are done.
    /// </summary>
    public static int Readable(Job job, IReadOnlyList<ChainProgress> slots) => job.Abc!.Borrowed?.Count ?? (int?)job.Rows?.Count
        ?? new SimulationLayout(job.Abc).Unbroken(slots.Skip(job.Slots.Batch(0)).Select(batch => batch.Draws));
}
