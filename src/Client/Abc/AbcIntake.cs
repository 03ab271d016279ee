using Catena.Client.Running;
using Catena.Grains.Abc;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Modeling.Text;
using Catena.Numerics.Abc;
using Catena.Numerics.Mcmc;
using Catena.Storage;
using Catena.Storage.Runs;
using static System.FormattableString;

namespace Catena.Client.Abc;

/// <summary>Makes a run of an ABC job, of a table made elsewhere, or of another run's table.</summary>
internal sealed class AbcIntake(Guid run, AbcOptions given, Backend backend, Intake intake)
{
    /// <summary>An ABC chain moves seldom, so it is thinned unless the user says otherwise.</summary>
    private const int UsualThin = 100;

    private const int UsualSimulations = 100_000;

    /// <exception cref="InputException">The name cannot be used.</exception>
    public static RunRequest RequestFor(AbcJob job, AbcOptions options, Backend backend)
    {
        OptionChecks.RequireName(options.Name);
        Guid run = Guid.NewGuid();
        return new RunRequest(run, options.Name, intake => job switch
        {
            { Source: { } source } => new AbcIntake(run, options, backend, intake).Simulate(source, job.Folder),
            { Table: { } table } => new AbcIntake(run, options, backend, intake).Import(table, job.Parameters),
            _ => new AbcIntake(run, options, backend, intake).Borrow(job.Run!),
        });
    }

    private Submission Simulate(SourceText source, string folder)
    {
        JobFile file = new(source, folder);
        AbcOptions options = file.Complete(given);
        options = options with { Seed = options.Seed ?? Submission.NewSeed() };
        (AbcSettings settings, Study study, RunInput[] inputs) = file.Read(run, options, UsualBatches(), intake.Cancellation);
        settings = AbcChoices.Apply(options, settings);

        int simulations = options.Simulations ?? UsualSimulations;
        OptionChecks.RequireRange("the number of simulations", simulations, settings.Models.Count, OptionChecks.MaxSimulations);
        if (study.Models is [{ Prior.Free: [] }])
            throw new InputException(
                $"{Printable.Of(source.Name)} has no parameter with a prior, and only one model, so there is nothing to infer");
        if (settings.Method is AbcMethod.Smc or AbcMethod.Mcmc && (settings.Models.Count > 1 || settings.Used.Length == 0))
            throw new InputException(
                $"{options.Algorithm} needs observed statistics, and takes one model; rejection and forest compare several");
        if (settings.Method == AbcMethod.Smc && new SmcPopulation(settings.Particles, [], null).NextEnd is var least && simulations < least)
            throw new InputException(Invariant($"with {settings.Particles:N0} particles, smc needs at least {least:N0} simulations"));
        return Make(source.Name, options, settings, simulations, inputs, null);
    }

    /// <summary>Each batch costs a commit in every generation, so there are few; but a cluster may grow while the run goes on.</summary>
    private int UsualBatches() => backend is ClusterBackend
        ? Math.Max(64, 4 * backend.ListNodes().Block(intake.Cancellation).Sum(node => node.Threads))
        : 4 * Environment.ProcessorCount;

    private Submission Import(string path, IReadOnlyList<string> parameters)
    {
        string observed = given.Observed ?? throw new InputException("a table needs observed statistics; give them with --observed");
        List<string> cautions = [];
        using ForeignTable table = new(path, parameters, wanted => Observation.Read(observed, given.Row, wanted));
        AbcSettings settings = new()
        {
            Method = AbcMethod.Rejection,
            Models = [],
            Parameters = table.Parameters,
            Statistics = table.Statistics,
            Observed = table.Observed.Match(table.Statistics, cautions.Add),
            Cautions = cautions,
        };

        // Slips in the options are found before a long table is read.
        RequireAnalysisOnly(AbcChoices.Apply(given with { Model = null }, settings));
        JobRows rows = intake.Store(table, 0, 0, _ => { });
        cautions.AddRange(table.Warnings);
        return Make(path, given, AbcChoices.Apply(given, settings with { Models = table.Models }), (int)rows.Count, [], rows);
    }

    private Submission Borrow(string name)
    {
        (IRunStore store, RunRecord source) = backend.Find(name).Block(intake.Cancellation);
        Job job = Job.FromJson(source.Job);
        if (job.Abc is not { Method: not AbcMethod.Smc } settings)
        {
            throw new InputException($"run {Printable.Quote(name)} has no table of simulations from the prior, "
                + (job.Abc is null ? "since it is not an ABC run" : "since SMC draws ever closer to its own observed statistics"));
        }

        if (settings.Borrowed is { } lent && store.GetRun(lent.Run).Block(intake.Cancellation) is null)
            throw new InputException($"run {Printable.Quote(name)} analysed the simulations of another run, which has been deleted");
        int count = AbcProgress.Readable(job, store.ReadProgress(source.Id).Block(intake.Cancellation));
        if (count == 0)
            throw new InputException($"run {Printable.Quote(name)} has stored too few simulations so far");
        OptionChecks.RequireRange($"the number of simulations to take from {Printable.Quote(name)}", given.Simulations ?? count, 1, count);
        if (given.Observed is null && (given.Row is not null || settings.Used.Length == 0))
            throw new InputException("give the file of observed statistics with --observed");
        List<string> cautions = given.Observed is null ? [.. settings.Cautions] : [];
        settings = AbcChoices.Apply(given, settings with
        {
            Method = settings.Method == AbcMethod.Mcmc ? AbcMethod.Rejection : settings.Method,
            Batches = 0,
            Borrowed = new BorrowedTable(settings.Borrowed?.Run ?? source.Id, given.Simulations ?? count),
            Observed = given.Observed is not { } path ? settings.Observed
                : Observation.Read(path, given.Row, settings.Statistics).Match(settings.Statistics, cautions.Add),
            Cautions = cautions,
        });
        RequireAnalysisOnly(settings);
        IReadOnlyList<RunInput> inputs = store.ReadInputs(source.Id).Block(intake.Cancellation);
        return Make(name + ".", given with { Seed = given.Seed ?? job.Seed }, settings, settings.Borrowed!.Count, inputs, null);
    }

    private static void RequireAnalysisOnly(AbcSettings settings)
    {
        if (settings.Method is AbcMethod.Smc or AbcMethod.Mcmc)
            throw new InputException("smc and mcmc choose what to simulate, so they need a job; a table takes rejection or forest");
    }

    /// <summary>Options that the algorithm takes no notice of. A job's own settings may serve several algorithms.</summary>
    private IEnumerable<string> Idle(AbcSettings settings)
    {
        if (settings.Method == AbcMethod.Smc && given.Tolerance is not null)
            yield return "--tolerance has no effect on smc, which goes on until its budget is spent or --distance is reached";
        if (settings.Method is AbcMethod.Forest or AbcMethod.Mcmc && given.Adjust is not (null or "none"))
            yield return "--adjust has no effect on forest or mcmc";
    }

    private Submission Make(
        string file, AbcOptions options, AbcSettings settings, int simulations, IReadOnlyList<RunInput> inputs, JobRows? rows)
    {
        bool isMcmc = settings.Method == AbcMethod.Mcmc;
        if (!isMcmc && (given.Chains ?? given.Warmup ?? given.Draws ?? given.Thin) is not null)
            throw new InputException(
                "--chains, --warmup, --draws and --thin are for --algorithm mcmc; the size of a table is --simulations");
        intake.Warn(settings.Cautions.Concat(Idle(settings)));
        FitOptions usual = new();
        FitOptions chains = !isMcmc ? usual with { Chains = 1, Warmup = 0 } : usual with
        {
            Chains = options.Chains ?? usual.Chains,
            Warmup = options.Warmup ?? usual.Warmup,
            Draws = options.Draws ?? usual.Draws,
            Thin = options.Thin ?? UsualThin,
        };
        OptionChecks.Check(chains);
        Job job = new()
        {
            Algorithm = $"abc-{settings.Method.ToString().ToLowerInvariant()}",
            Seed = options.Seed ?? Submission.NewSeed(),
            Chains = chains.Chains,
            Thin = chains.Thin,
            Sampler = new NutsSettings(chains.Warmup),
            Keep = [],
            Goal = null,
            Rows = rows,
            Abc = settings with { Pilot = isMcmc ? simulations : 0 },
            Fingerprint = Fingerprint.Current,
        };
        DrawTarget target = new(isMcmc ? chains.Draws : simulations, MayGrow: false);
        return new Submission(
            new NewRun(run, given.Name ?? Submission.NameAfter(file), job.ToJson(), job.Slots.Count, target, inputs)
            {
                Crew =
                new(job.Fingerprint)
            },
            job, given.Name is not null);
    }
}
