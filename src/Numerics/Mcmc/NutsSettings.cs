namespace Catena.Numerics.Mcmc;

/// <summary>The shapes of metric. The numbers are in checkpoints.</summary>
internal enum MetricKind
{
    Diagonal = 0,

    /// <summary>The correlations that are strong enough to repay their cost: none, some or all.</summary>
    Auto = 1,

    /// <summary>All the correlations that the draws bear out.</summary>
    Dense = 2,
}

/// <summary>The settings of a NUTS chain. The number of draws is not among them, so a chain can always be extended.</summary>
/// <param name="Warmup">The iterations that adapt; zero or more.</param>
/// <param name="MaxDepth">The most doublings of a trajectory, from 1 to <see cref="DepthLimit"/>.</param>
/// <param name="TargetAcceptance">The acceptance rate that the step size is tuned to, strictly between 0 and 1.</param>
/// <param name="Metric">What warm-up may learn.</param>
internal sealed record NutsSettings(
    int Warmup = NutsSettings.DefaultWarmup,
    int MaxDepth = NutsSettings.DefaultMaxDepth,
    double TargetAcceptance = NutsSettings.DefaultTargetAcceptance,
    MetricKind Metric = MetricKind.Auto)
{
    public const int DefaultWarmup = 500;
    public const int DefaultMaxDepth = 10;
    public const double DefaultTargetAcceptance = 0.8;

    /// <summary>The largest <see cref="MaxDepth"/>: a billion gradients a draw.</summary>
    public const int DepthLimit = 30;

    /// <summary>As users and stored jobs write them, in the order of their numbers.</summary>
    public static IReadOnlyList<string> MetricNames { get; } = ["diagonal", "auto", "dense"];

    public static MetricKind? MetricNamed(string? name)
    {
        for (int kind = 0; kind < MetricNames.Count; kind++)
        {
            if (MetricNames[kind] == name)
                return (MetricKind)kind;
        }

        return null;
    }
}
