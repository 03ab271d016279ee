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
    public required Model Model { get; init; }

    /// <summary>The run has these only once a <see cref="DataIntake"/> has taken them in.</summary>
    public required ModelData? Data { get; init; }

    public required FitOptions Options { get; init; }

    /// <exception cref="InputException">An option is out of range.</exception>
    public static Submission Of(Model model, ModelData? data, FitOptions options)
    {
        OptionChecks.Check(options);
        int draws = Math.Min(options.Draws, options.MaxDraws ?? int.MaxValue);
        int most = options.MaxDraws ?? Math.Min(20 * Math.Max(1000, draws), OptionChecks.DrawLimit(options.Chains));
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
            Merge = options.Merge ?? Job.ExactMerge,
            Stochastic = Algorithms.DynamicsOf(options.Algorithm) is not { } dynamics ? null : new(dynamics, options.Warmup)
            {
                Batch = options.Batch,
                StepSize = options.StepSize,
                ControlVariates = options.ControlVariates,
                Preconditioning = options.Preconditioning,
            },
            Fingerprint = Fingerprint.Current,
        };
        RunInput program = Input(Job.ModelRole, model.Source);
        NewRun run = new(
            Guid.NewGuid(), options.Name ?? NameAfter(model), job.ToJson(), job.Slots.Count, new DrawTarget(draws, job.Goal is not null),
            options.Init is null ? [program] : [program, Input(Job.InitRole, options.Init.Source)])
        {
            Crew = new Crew(job.Fingerprint),
        };
        return new Submission(run, job, options.Name is not null) { Model = model, Data = data, Options = options };
    }

    public static InputException NameTaken(string name) =>
        new($"there is already a run named {Printable.Quote(name)}; choose another name, or resume, extend or delete that run");

    /// <summary>The same with its data: texts of values, and any rows that are in the store.</summary>
    public Submission With(IReadOnlyList<SourceText> values, JobRows? rows)
    {
        Job job = Job with { Rows = rows };
        IEnumerable<RunInput> inputs =
            values.Select((text, i) => Input(i == 0 ? Job.DataRole : Invariant($"{Job.DataRole}-{i + 1}"), text));
        NewRun run = Run with { Job = job.ToJson(), Chains = job.Slots.Count, Inputs = [.. Run.Inputs, .. inputs] };
        return this with { Job = job, Run = run };
    }

    private static string NameAfter(Model model)
    {
        string stem = Path.GetFileNameWithoutExtension(model.Source.Name);
        stem = Printable.Of(stem.AsSpan(0, Math.Min(stem.Length, OptionChecks.MaxNameLength / 2))).TrimStart('-', ' ');
        return stem.Length > 0 ? stem : "run";
    }

    private static RunInput Input(string role, SourceText source) => new(role, source.Name, Encoding.UTF8.GetBytes(source.Text));
}
