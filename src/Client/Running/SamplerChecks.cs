using Catena.Grains.Work;
using Catena.Modeling.Text;
using Catena.Numerics.Kernels;
using Catena.Numerics.Mcmc;
using static System.FormattableString;
using static Catena.Client.Running.OptionChecks;

namespace Catena.Client.Running;

/// <summary>
/// Refuses, with <see cref="InputException"/>, an option that the chosen sampler would ignore or cannot combine with another.
/// </summary>
internal static class SamplerChecks
{
    public const int MaxSteps = 100_000;

    private static readonly string[] Stochastic = ["sgld", "sghmc", "sgnht", "sgrld", "sgrhmc"];
    private static readonly string[] Tuned = ["hmc", "mala", "metropolis", "componentwise"];

    public static void Check(FitOptions options)
    {
        if (options.Start is not ("dispersed" or "mode"))
            throw new InputException($"the start must be dispersed or mode, not {Printable.Quote(options.Start)}; for a file, use --init");
        if (options.Covariance is not ("adapted" or "laplace"))
            throw new InputException($"the covariance must be adapted or laplace, not {Printable.Quote(options.Covariance)}");
        if (options.Jitter is { } jitter && jitter is not (>= 0 and <= 1))
            throw new InputException(Invariant($"the jitter must be from 0 to 1, not {jitter}"));
        RequireRange("the number of leapfrog steps", options.Steps ?? 1, 1, MaxSteps);
        RequireRange("the number of temperatures", options.Temperatures, 1, Ladder.MaxLevels);
        RefuseStrays(options);

        string? local = KernelSettings.KindNamed(options.Algorithm) is not null ? $"--algorithm {options.Algorithm}"
            : options.Temperatures > 1 ? "--temperatures" : options.Superchains is not null ? "--superchains"
            : options.Start == "mode" ? "--start mode" : options.Study is not null ? "a study" : null;
        if (local is not null && (options.Shards is not null || options.Rows is not null || options.Merge is not null))
            throw new InputException($"{local} needs all the data in each chain, so it takes no shards");
        if (local is not null && Algorithms.DynamicsOf(options.Algorithm) is not null)
            throw new InputException($"{local} cannot use stochastic gradients, such as {options.Algorithm}");
        if (options is { StepSize: not null, GivenTargetAccept: not null } && Tuned.Contains(options.Algorithm))
            throw new InputException("--step-size fixes the step that --target-accept would tune; give one of them");
        if (options.Superchains is { } superchains)
            CheckSuperchains(options, superchains);
        if (options.Study is not null && (options.UntilEss is not null || options.Temperatures > 1 || options.Superchains is not null))
            throw new InputException(
                "a study's fits have independent chains of one length, so it takes no --until-ess, --temperatures or --superchains");
    }

    private static void RefuseStrays(FitOptions options)
    {
        (bool IsGiven, string Flag, string[] Algorithms)[] narrow =
        [
            (options.Batch is not null, "--batch", Stochastic),
            (!options.ControlVariates, "--no-control-variates", Stochastic),
            (!options.Preconditioning, "--no-preconditioning", Stochastic),
            (options.StepSize is not null, "--step-size", [.. Tuned, .. Stochastic]),
            (MetricOf(options) != MetricKind.Auto, "--metric", ["nuts", .. Tuned]),
            (options.Steps is not null, "--steps", ["hmc"]),
            (options.Jitter is not null, "--jitter", ["hmc"]),
            (options.Covariance == "laplace", "--covariance laplace", [.. Tuned, "independence"]),
            (options.Blocks.Count > 0, "--block", ["componentwise"]),
            (options.GivenTargetAccept is not null, "--target-accept", ["nuts", .. Tuned, .. Stochastic]),
            (options.MaxDepth != NutsSettings.DefaultMaxDepth, "--max-depth", ["nuts", .. Stochastic]),
            (options.Temperatures > 1, "--temperatures", ["nuts", .. Tuned]),
        ];
        (bool isStray, string flag, string[] takers) =
            Array.Find(narrow, option => option.IsGiven && !option.Algorithms.Contains(options.Algorithm));
        if (!isStray)
            return;
        string[] names = [.. takers.Except(Stochastic)];
        string listed = names.Length == 0 ? "stochastic gradients, such as --algorithm sgld"
            : string.Join(", ", flag == "--step-size" ? [.. names, "stochastic gradients"] : names);
        throw new InputException($"{flag} is for {listed}, and not for {options.Algorithm}");
    }

    private static void CheckSuperchains(FitOptions options, int superchains)
    {
        if (superchains < 2 || options.Chains % superchains != 0 || options.Chains < 2 * superchains)
        {
            throw new InputException(
                Invariant($"{options.Chains} chains do not make {superchains} superchains: there must be two or more, ")
                + "of two or more chains each and all alike, as in --chains 256 --superchains 8");
        }

        string? other = options.UntilEss is not null ? "--until-ess" : options.Start == "mode" ? "--start mode"
            : options.Temperatures > 1 ? "--temperatures" : null;
        if (other is not null)
            throw new InputException($"--superchains compares short, independent chains from different starts, so it takes no {other}");
    }
}
