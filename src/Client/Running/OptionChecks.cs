using Catena.Grains.Sharding;
using Catena.Grains.Work;
using Catena.Modeling.Text;
using Catena.Numerics.Mcmc;
using static System.FormattableString;

namespace Catena.Client.Running;

/// <summary>The limits on a fit's options. Each check throws <see cref="InputException"/>.</summary>
internal static class OptionChecks
{
    public const int MaxChains = 10_000;
    public const int MaxDraws = 10_000_000;
    public const int MaxThin = 1_000_000;
    public const int MaxNameLength = 200;
    public const int MaxShards = 1000;
    public const int MaxBatch = 10_000_000;
    public const int MaxSimulations = 100_000_000;

    /// <summary>A summary holds all draws of a variable, at about 80 bytes each.</summary>
    public const int MaxTotalDraws = 50_000_000;

    public static void Check(FitOptions options)
    {
        _ = Algorithms.Find(options.Algorithm);
        RequireRange("the number of chains", options.Chains, 1, MaxChains);
        RequireRange("the number of warm-up iterations", options.Warmup, 0, MaxDraws);
        RequireDraws("the number of draws a chain", options.Draws, options.Chains);
        RequireDraws("the greatest number of draws a chain", options.MaxDraws ?? 1, options.Chains);
        RequireRange("the thinning interval", options.Thin, 1, MaxThin);
        RequireRange("the effective sample size to reach", options.UntilEss ?? 1, 1, MaxTotalDraws);
        RequireRange("the maximum tree depth", options.MaxDepth, 1, NutsSettings.DepthLimit);
        if (options.TargetAccept is not (> 0 and < 1))
            throw new InputException(Invariant($"the target acceptance rate must lie between 0 and 1, not {options.TargetAccept}"));
        RequireName(options.Name);
        SamplerChecks.Check(options);
        CheckShards(options);
    }

    public static MetricKind MetricOf(FitOptions options) => NutsSettings.MetricNamed(options.Metric)
        ?? throw new InputException($"the metric must be auto, diagonal or dense, not {Printable.Quote(options.Metric)}");

    public static void RequireName(string? name)
    {
        if (name is not null && (string.IsNullOrWhiteSpace(name) || name.Length > MaxNameLength || Printable.Of(name) != name))
            throw new InputException(
                Invariant($"a run's name must be 1 to {MaxNameLength} visible characters, not {Printable.Quote(name)}"));
    }

    public static void RequireDraws(string what, long draws, int chains) =>
        RequireRange(DrawLimit(chains) < MaxDraws ? Invariant($"with {chains:N0} chains, {what}") : what, draws, 1, DrawLimit(chains));

    public static int DrawLimit(int chains) => Math.Min(MaxDraws, MaxTotalDraws / chains);

    private static void CheckShards(FitOptions options)
    {
        RequireRange("the number of shards", options.Shards ?? 1, 1, MaxShards);
        RequireRange("the number of rows in a batch", options.Batch ?? 1, 1, MaxBatch);
        if (options.StepSize is { } step && !(step > 0 && double.IsFinite(step)))
            throw new InputException(Invariant($"the step size must be a positive number, not {step}"));

        bool isStochastic = Algorithms.DynamicsOf(options.Algorithm) is not null;
        if (options.Merge is null || MergeWork.RuleOf(options.Merge) is null)
            return;
        if (isStochastic)
            throw new InputException(
                $"{options.Algorithm} merges the shards' gradients at every step, so it takes no --merge {options.Merge}");
        RequireRange("the number of chains on all shards together", (long)options.Chains * (options.Shards ?? 1), 1, MaxChains);
    }

    public static void RequireRange(string what, long value, int least, int most)
    {
        if (value < least || value > most)
            throw new InputException(Invariant($"{what} must be from {least:N0} to {most:N0}, not {value:N0}"));
    }
}
