using System.CommandLine;
using Catena.Client;
using static Catena.Cli.Commands.SharedOptions;

namespace Catena.Cli.Commands;

/// <summary>The options that choose a sampler and set it up, for fits and for studies.</summary>
internal static class SamplerOptions
{
    private static readonly FitOptions Usual = new();

    private static readonly Option<string> Algorithm = Word(
        "--algorithm", "nuts (the default), hmc, mala, metropolis, componentwise, independence; sgld, sghmc, sgnht, sgrld, sgrhmc");

    private static readonly Option<int?> Chains = Number<int>("--chains", "Chains", Usual.Chains);
    private static readonly Option<int?> Warmup =
        Number<int>("--warmup", FormattableString.Invariant($"Warm-up iterations a chain [default: {Usual.Warmup} for nuts]"));
    private static readonly Option<int?> Draws = Number<int>("--draws", "Draws to store a chain", Usual.Draws);
    private static readonly Option<int?> Thin = Number<int>("--thin", "Iterations for each stored draw", Usual.Thin);
    private static readonly Option<string> Init = Word("--init", "Initial values of some or all parameters", "FILE");
    private static readonly Option<string> Start = Word("--start", "Where chains start: dispersed (the default) or mode", "WHERE");
    private static readonly Option<string[]> Keep =
        new("--keep") { Description = "Store only these variables, separated by commas", HelpName = "VARS" };
    private static readonly Option<int?> UntilEss = Number<int>("--until-ess", "Sample until every variable has this bulk and tail ESS");
    private static readonly Option<int?> MaxDraws = Number<int>("--max-draws", "The most draws a chain [default: 20000 with --until-ess]");
    private static readonly Option<int?> Superchains =
        Number<int>("--superchains", "Groups of short chains that share a start, for nested R-hat");
    private static readonly Option<int?> Temperatures = Number<int>("--temperatures", "Levels of parallel tempering, for several modes");

    private static readonly Option<double?> TargetAccept = Number<double>(
        "--target-accept", FormattableString.Invariant(
            $"Acceptance rate to tune for; higher means smaller steps [default: {Usual.TargetAccept} for nuts]"));

    private static readonly Option<int?> MaxDepth = Number<int>("--max-depth", "The most doublings of a trajectory", Usual.MaxDepth);
    private static readonly Option<string> Metric = Word("--metric", "Correlations to adapt to: auto (the default), diagonal or dense");
    private static readonly Option<string> Covariance =
        Word("--covariance", "A proposal's: adapted (the default), or laplace, from the mode");
    private static readonly Option<double?> StepSize =
        Number<double>("--step-size", "A fixed step, for any sampler but nuts [default: tuned]");
    private static readonly Option<int?> Steps = Number<int>("--steps", "Leapfrog steps of hmc [default: 10]");
    private static readonly Option<double?> Jitter = Number<double>("--jitter", "The share by which they vary; 0 fixes them [default: 1]");

    private static readonly Option<string[]> Block =
        new("--block") { Description = "Parameters that componentwise moves together; may be repeated", HelpName = "VARS" };

    /// <summary>What every fit of a study has in common.</summary>
    public static Option[] Common { get; } =
        [Warmup, Draws, Thin, SamplingCommands.Seed, Init, Start, Keep, IncludePaths, SamplingCommands.Name];

    public static Option[] OneSampler { get; } = [Algorithm, TargetAccept, MaxDepth, Metric, Covariance, StepSize, Steps, Jitter, Block];

    public static Option ChainCount => Chains;

    /// <summary>What no study takes.</summary>
    public static Option[] OneFit { get; } = [UntilEss, MaxDraws, Superchains, Temperatures];

    /// <summary>An option that the command lacks has its usual value.</summary>
    public static FitOptions Read(ParseResult parsed)
    {
        FitOptions options = ShardOptions.Read(parsed) with
        {
            Name = parsed.GetValue(SamplingCommands.Name),
            Algorithm = parsed.GetValue(Algorithm) ?? Usual.Algorithm,
            Chains = parsed.GetValue(Chains) ?? Usual.Chains,
            Draws = parsed.GetValue(Draws) ?? Usual.Draws,
            Thin = parsed.GetValue(Thin) ?? Usual.Thin,
            Seed = parsed.GetValue(SamplingCommands.Seed),
            Init = parsed.ReadData(Init),
            Start = parsed.GetValue(Start) ?? Usual.Start,
            Keep = [.. (parsed.GetValue(Keep) ?? []).SelectMany(Names)],
            UntilEss = parsed.GetValue(UntilEss),
            MaxDraws = parsed.GetValue(MaxDraws),
            Superchains = parsed.GetValue(Superchains),
            Temperatures = parsed.GetValue(Temperatures) ?? Usual.Temperatures,
            MaxDepth = parsed.GetValue(MaxDepth) ?? Usual.MaxDepth,
            Metric = parsed.GetValue(Metric) ?? Usual.Metric,
            Covariance = parsed.GetValue(Covariance) ?? Usual.Covariance,
            StepSize = parsed.GetValue(StepSize),
            Steps = parsed.GetValue(Steps),
            Jitter = parsed.GetValue(Jitter),
            Blocks = [.. (parsed.GetValue(Block) ?? []).Select(Names)],
        };
        options = parsed.GetValue(Warmup) is { } warmup ? options with { Warmup = warmup } : options;
        return parsed.GetValue(TargetAccept) is { } rate ? options with { TargetAccept = rate } : options;
    }

    private static string[] Names(string list) => list.Split(',', StringSplitOptions.TrimEntries);

    private static Option<string> Word(string name, string description, string helpName = "NAME") =>
        new(name) { Description = description, HelpName = helpName };
}
