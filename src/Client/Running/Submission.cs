using System.Text;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Text;
using Catena.Numerics.Mcmc;
using Catena.Storage.Runs;
using static System.FormattableString;

namespace Catena.Client.Running;

/// <summary>A request to fit, with its options checked.</summary>
/// <param name="Run">Named as the user asked, or else after the model.</param>
/// <param name="Job">The settings that <paramref name="Run"/> holds as text.</param>
/// <param name="IsNamed">Whether the user chose the name, which then may not give way to another.</param>
internal sealed record Submission(NewRun Run, Job Job, bool IsNamed)
{
    public const int MaxChains = 10_000;
    public const int MaxDraws = 10_000_000;
    public const int MaxThin = 1_000_000;
    public const int MaxNameLength = 200;

    /// <summary>A summary holds all draws of a variable, at about 80 bytes each.</summary>
    public const int MaxTotalDraws = 50_000_000;

    /// <exception cref="InputException">An option is out of range.</exception>
    public static Submission Of(Model model, ModelData? data, FitOptions options)
    {
        Check(options);
        int draws = Math.Min(options.Draws, options.MaxDraws ?? int.MaxValue);
        int most = options.MaxDraws ?? Math.Min(20 * Math.Max(1000, draws), DrawLimit(options.Chains));
        Job job = new()
        {
            Algorithm = options.Algorithm,

            // Small enough to be typed again, and for R to read from an export.
            Seed = options.Seed ?? (ulong)Random.Shared.Next(1, 1_000_000_000),
            Chains = options.Chains,
            Thin = options.Thin,
            Sampler = new NutsSettings(options.Warmup, options.MaxDepth, options.TargetAccept),
            Keep = [.. options.Keep],
            Goal = options.UntilEss is { } ess ? new EssGoal(ess, most) : null,
            Fingerprint = Fingerprint.Current,
        };
        RunInput?[] inputs =
            [Input(Job.ModelRole, model.Source), Input(Job.DataRole, data?.Source), Input(Job.InitRole, options.Init?.Source)];
        NewRun run = new(
            Guid.NewGuid(), options.Name ?? NameAfter(model), job.ToJson(), job.Chains, new DrawTarget(draws, job.Goal is not null),
            [.. inputs.OfType<RunInput>()])
        {
            Crew = new Crew(job.Fingerprint),
        };
        return new Submission(run, job, options.Name is not null);
    }

    public static void RequireDraws(string what, long draws, int chains) =>
        RequireRange(DrawLimit(chains) < MaxDraws ? Invariant($"with {chains:N0} chains, {what}") : what, draws, 1, DrawLimit(chains));

    public static InputException NameTaken(string name) =>
        new($"there is already a run named {Printable.Quote(name)}; choose another name, or resume, extend or delete that run");

    private static int DrawLimit(int chains) => Math.Min(MaxDraws, MaxTotalDraws / chains);

    private static void Check(FitOptions options)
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
        if (options.Name is { } name && (string.IsNullOrWhiteSpace(name) || name.Length > MaxNameLength || Printable.Of(name) != name))
            throw new InputException(
                Invariant($"a run's name must be 1 to {MaxNameLength} visible characters, not {Printable.Quote(name)}"));
    }

    private static void RequireRange(string what, long value, int least, int most)
    {
        if (value < least || value > most)
            throw new InputException(Invariant($"{what} must be from {least:N0} to {most:N0}, not {value:N0}"));
    }

    private static string NameAfter(Model model)
    {
        string stem = Path.GetFileNameWithoutExtension(model.Source.Name);
        stem = Printable.Of(stem.AsSpan(0, Math.Min(stem.Length, MaxNameLength / 2))).TrimStart('-', ' ');
        return stem.Length > 0 ? stem : "run";
    }

    private static RunInput? Input(string role, SourceText? source) =>
        source is null ? null : new(role, source.Name, Encoding.UTF8.GetBytes(source.Text));
}
