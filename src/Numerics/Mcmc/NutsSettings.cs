namespace Catena.Numerics.Mcmc;

/// <summary>The settings of a NUTS chain. The number of draws is not among them, so a chain can always be extended.</summary>
/// <param name="Warmup">The iterations that adapt; zero or more.</param>
/// <param name="MaxDepth">The most doublings of a trajectory, from 1 to <see cref="DepthLimit"/>.</param>
/// <param name="TargetAcceptance">The acceptance rate that the step size is tuned to, strictly between 0 and 1.</param>
internal sealed record NutsSettings(
    int Warmup = NutsSettings.DefaultWarmup,
    int MaxDepth = NutsSettings.DefaultMaxDepth,
    double TargetAcceptance = NutsSettings.DefaultTargetAcceptance)
{
    public const int DefaultWarmup = 500;
    public const int DefaultMaxDepth = 10;
    public const double DefaultTargetAcceptance = 0.8;

    /// <summary>The largest <see cref="MaxDepth"/>: a billion gradients a draw.</summary>
    public const int DepthLimit = 30;
}
