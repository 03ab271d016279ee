using Catena.Numerics.Mcmc;
using static System.FormattableString;

namespace Catena.Numerics.Diagnostics;

/// <summary>What to do next: flags and values for a Catena run, and general words when <paramref name="settings"/> is null.</summary>
internal sealed class Advice(NutsSettings? settings)
{
    public string MoreDraws => settings is null
        ? "Run the chains for longer."
        : "Add draws with `catena extend`, or fit again with more `--draws`.";

    public string Restart => settings is null
        ? "Then try other starting values or a longer warm-up."
        : $"Then try other starting values with `--init`, or {LongerWarmup}.";

    public string FarApart => $"Fit again with {LongerWarmup}. If they still disagree, the posterior may have several modes or "
        + "parameters that the data do not identify, which calls for constraints or stronger priors.";

    public string SmallerSteps => settings switch
    {
        null => "Sample again with a higher target acceptance rate (adapt_delta in Stan).",
        { Warmup: < 100 } => $"Fit again with {LongerWarmup}, which tunes the step size.",
        { TargetAcceptance: < 0.95 } => "Fit again with `--target-accept 0.95` for smaller steps.",
        { TargetAcceptance: < 0.99 } => "Fit again with `--target-accept 0.99` for smaller steps.",
        _ => "Check that the parameters' declared bounds match where the density is defined.",
    };

    public string DeeperTrees => (settings is { MaxDepth: <= NutsSettings.DepthLimit - 2 }
        ? Invariant($"Fit again with `--max-depth {settings.MaxDepth + 2}`")
        : "Allow deeper trees") + ", or centre predictors so that the parameters are less correlated.";

    private string LongerWarmup =>
        settings is null ? "a longer warm-up" : Invariant($"`--warmup {Math.Max(4L * settings.Warmup, NutsSettings.DefaultWarmup)}`");

    public string UntilEss(long needed) =>
        settings is null
            ? MoreDraws
            : Invariant($"Add draws with `catena extend`, or fit again with `--until-ess {Math.Max(1000, needed)}`.");
}
