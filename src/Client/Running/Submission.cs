using System.Text;
using Catena.Client.Studies;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Text;
using Catena.Numerics.Kernels;
using Catena.Numerics.Mcmc;
using Catena.Storage.Runs;
using static System.FormattableString;

namespace Catena.Client.Running;

/// <summary>A run that is ready to be stored.</summary>
/// <param name="Run">Named as the user asked, or else after the model.</param>
/// <param name="Job">The settings that <paramref name="Run"/> holds as text.</param>
/// <param name="IsNamed">Whether the user chose the name, which then may not give way to another.</param>
internal sealed record Submission(NewRun Run, Job Job, bool IsNamed)
{
    /// <summary>A fit, as yet without its data.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public static Submission Of(Model model, FitOptions options)
    {
        Job job = options.Study is null ? JobOf(options) : StudyJobs.Of(options with { Seed = options.Seed ?? NewSeed() }, options.Study);
        List<RunInput> inputs = [Input(Job.ModelRole, model.Source)];
        if (options.Init is not null)
            inputs.Add(Input(Job.InitRole, options.Init.Source));
        if (options.Study?.Simulator is { } simulator)
            inputs.Add(Input(Job.SimulatorRole, simulator.Source));
        DrawTarget target = new(DrawsOf(options), job.Goal is not null);
        NewRun run = new(Guid.NewGuid(), options.Name ?? NameAfter(model.Source.Name), job.ToJson(), job.Slots.Count, target, inputs)
        {
            Crew = new Crew(job.Fingerprint),
        };
        return new Submission(run, job, options.Name is not null);
    }

    public static int DrawsOf(FitOptions options) => Math.Min(options.Draws, options.MaxDraws ?? int.MaxValue);

    /// <summary>The settings of one fit, whether or not it is part of a study.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public static Job JobOf(FitOptions options)
    {
        OptionChecks.Check(options);
        int most = options.MaxDraws ?? Math.Min(20 * Math.Max(1000, options.Draws), OptionChecks.DrawLimit(options.Chains));
        return new Job
        {
            Algorithm = options.Algorithm,
            Seed = options.Seed ?? NewSeed(),
            Chains = options.Chains,
            Thin = options.Thin,
            Sampler = new NutsSettings(options.Warmup, options.MaxDepth, options.TargetAccept, OptionChecks.MetricOf(options)),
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
            Kernel = KernelSettings.KindNamed(options.Algorithm) is not { } kind ? null : new KernelSettings(kind, options.Warmup)
            {
                TargetAcceptance = options.GivenTargetAccept,
                StepSize = options.StepSize,
                Steps = options.Steps ?? KernelSettings.DefaultSteps,
                Jitter = options.Jitter ?? 1,
                Metric = OptionChecks.MetricOf(options),
                UsesLaplace = options.Covariance == "laplace",
                Blocks = options.Blocks,
            },
            StartsAtMode = options.Start == "mode",
            Superchains = options.Superchains ?? 0,
            Temperatures = options.Temperatures,
            Fingerprint = Fingerprint.Current,
        };
    }

    /// <summary>Small enough to be typed again, and for R to read from an export.</summary>
    public static ulong NewSeed() => (ulong)Random.Shared.Next(1, 1_000_000_000);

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

    public static string NameAfter(string file)
    {
        string stem = Path.GetFileNameWithoutExtension(file);
        stem = Printable.Of(stem.AsSpan(0, Math.Min(stem.Length, OptionChecks.MaxNameLength / 2))).TrimStart('-', ' ');
        return stem.Length > 0 ? stem : "run";
    }

    public static RunInput Input(string role, SourceText source) => new(role, source.Name, Encoding.UTF8.GetBytes(source.Text));
}
