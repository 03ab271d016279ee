using Catena.Grains.Actors;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Modeling.Simulation;
using Catena.Numerics.Abc;
using Catena.Storage.Draws;
using Catena.Storage.Runs;
using static System.FormattableString;

namespace Catena.Grains.Abc;

/// <summary>The coordinator's part of an ABC run. It sees simulations only through the store, in the order of their numbers.</summary>
/// <param name="run">Its key.</param>
/// <param name="job">Its settings.</param>
/// <param name="study">Null for a table that was made elsewhere.</param>
/// <param name="rounds">The cluster and the store.</param>
/// <param name="cancellation">Ends the drive.</param>
internal sealed class AbcRounds(Guid run, Job job, Study? study, IRounds rounds, CancellationToken cancellation)
{
    private static readonly string[] PosteriorStatistics = [AbcFindings.WeightColumn, "distance__", "simulation__"];

    private readonly AbcSettings settings = job.Abc!;
    private readonly SimulationLayout layout = new(job.Abc!);
    private readonly double[] observed = [.. job.Abc!.Observed.Where(value => !double.IsNaN(value))];

    /// <summary>SMC and MCMC have one model.</summary>
    private JointPrior Prior => study!.Models[0].Prior;

    private int[] FreeColumns => [.. Prior.Free.Select(index => settings.Parameters.ToList().IndexOf(Prior.Names[index]))];

    /// <param name="target">The simulations of the table, or SMC's budget, or the draws of each MCMC chain.</param>
    public void Reach(int target)
    {
        AbcFindings? found = AbcFindings.Restore(rounds.Read(job.Slots.Findings).State);
        if (settings.Method == AbcMethod.Mcmc)
        {
            if (found is null)
                StartChains();
            rounds.Advance(0, job.Chains, _ => target);
        }
        else if (found?.Target != target)
        {
            (int simulations, AbcResult result) = settings.Method == AbcMethod.Smc ? Evolve(target) : Analyse(Simulate(target));
            Store(target, simulations, result);
        }
    }

    private static (Checkpoint From, Segment To) WithState(Checkpoint chain, byte[] state) =>
        (chain, new Segment(chain.Progress, state, []));

    private StoredTable Simulate(int simulations)
    {
        int first = job.Slots.Batch(0);
        rounds.Advance(first, settings.Batches, chain => layout.DrawsOf(chain - first, simulations));
        if (settings.Batches > 0 && ReadMishaps() is var mishaps && mishaps.Failed + mishaps.TimedOut >= simulations)
            throw new ChainFailedException($"every simulation failed. The first was {mishaps.Reason}");
        return StoredTable.Of(rounds.Store, run, job, simulations, settings.Used, cancellation);
    }

    private Mishaps ReadMishaps() => Mishaps.Sum(
        rounds.Store.ReadProgress(run).Block(cancellation).Skip(job.Slots.Batch(0)).Select(batch => Mishaps.Restore(batch.Live)));

    private (int Simulations, AbcResult Result) Analyse(StoredTable table) =>
        (table.Count, observed.Length == 0
            ? AbcResult.Nothing
            : AbcAnalysis.Run(table, observed, Analysis(), job.Seed, rounds.ForEach, cancellation));

    /// <summary>
    /// A derived quantity is computed again from the adjusted parameters, except by a forest, which has no joint posterior.
    /// </summary>
    private AnalysisSettings Analysis() => new()
    {
        Forest = settings.Method == AbcMethod.Forest,
        Share = settings.Share,
        Distance = settings.Distance,
        Adjust = settings.Adjust,
        Heteroscedastic = settings.Heteroscedastic,
        Model = settings.Model,
        CrossValidations = settings.CrossValidations,
        Trees = settings.Trees,
        ModelWeights = settings.Models[0].Weight is null ? null : [.. settings.Models.Select(model => model.Weight!.Value)],
        Transforms = [.. settings.Models.Select((model, index) => model.Transforms.Select(
            (transform, column) => settings.Method != AbcMethod.Forest && IsDerived(index, column) ? null : transform).ToArray())],
    };

    private bool IsDerived(int model, int column) => study?.Models[model] is { } own
        && own.Prior.IndexOf(settings.Parameters[column]) is >= 0 and var place && own.Prior.DistributionOf(place) is null;

    private LogPrior NewLogPrior()
    {
        (JointPrior prior, double[] values) = (Prior, new double[Prior.Names.Count]);
        return free => prior.Complete(free, values);
    }

    /// <summary>A generation's proposal is committed to every batch together with the population that it came from.</summary>
    private (int Simulations, AbcResult Result) Evolve(int budget)
    {
        Checkpoint saved = rounds.Read(job.Slots.Journal);
        SmcPopulation population = saved.State.Length > 0
            ? SmcPopulation.Restore(saved.State)
            : new SmcPopulation(settings.Particles, FreeColumns, settings.Distance);
        while (!population.IsFinished && population.NextEnd <= budget)
        {
            population = population.Next(Simulate(population.NextEnd), observed, NewLogPrior(), job.Seed, cancellation);
            byte[] proposal = population.Proposal?.Save() ?? [];
            saved = rounds.Commit(
            [
                WithState(saved, population.Save()),
                .. Enumerable.Range(job.Slots.Batch(0), settings.Batches).Select(batch => WithState(rounds.Read(batch), proposal)),
            ])[0];
        }

        StoredTable table = StoredTable.Of(rounds.Store, run, job, population.Simulated, settings.Used, cancellation);
        return (population.Simulated, population.Result(table, observed, Analysis(), job.Seed, cancellation));
    }

    private void StartChains()
    {
        (IReadOnlyList<AbcChain> chains, AbcReport report) = AbcChain.Start(
            Simulate(settings.Pilot), observed, FreeColumns, NewLogPrior(), Analysis(), job.Chains, job.Sampler.Warmup, job.Seed,
                cancellation);
        AbcFindings findings = new(0, settings.Pilot, 0, LayoutOf(0, ChainSegment.Statistics), report);
        rounds.Commit(
        [
            .. chains.Select((chain, number) => WithState(rounds.Read(number), chain.Save())),
            WithState(rounds.Read(job.Slots.Findings), findings.Save()),
        ]);
    }

    private int[] ColumnsOf(int model) =>
        [.. Enumerable.Range(0, settings.Parameters.Count).Where(column => settings.Models[model].Transforms[column] is not null)];

    private DrawLayout LayoutOf(int model, string[] statistics) => new(statistics, [.. ColumnsOf(model).SelectMany(column =>
        SimulationLayout.Scalars(
            [settings.Parameters[column]], IsDerived(model, column) ? VariableKind.TransformedParameter : VariableKind.Parameter))]);

    /// <summary>The posterior replaces that of fewer simulations, in one commit with its report.</summary>
    private void Store(int target, int simulations, AbcResult result)
    {
        (AbcPosterior posterior, AbcReport report) = (result.Posterior, result.Report);
        if (study is not null && settings.Method != AbcMethod.Forest && Derive(posterior) is > 0.01 and var outside)
        {
            report = report with
            {
                Warnings = [.. report.Warnings, Invariant($"The adjustment moved {100 * outside:0.#}% of the posterior outside the prior ")
                    + "or its constraints. Use a smaller `--tolerance`, or parameters that need no constraint, such as a difference."],
            };
        }

        int[] columns = ColumnsOf(posterior.Model);
        int width = PosteriorStatistics.Length + columns.Length, count = posterior.Weights.Length;
        double[] rows = new double[count * width];
        for (int i = 0; i < count; i++)
        {
            (rows[i * width], rows[i * width + 1], rows[i * width + 2]) =
                (posterior.Weights[i], posterior.Distances[i], posterior.Numbers[i] + 1);
            for (int j = 0; j < columns.Length; j++)
                rows[i * width + PosteriorStatistics.Length + j] = posterior.Points[i * settings.Parameters.Count + columns[j]];
        }

        Checkpoint chain = rounds.Read(0);
        AbcFindings findings = new(target, simulations, posterior.Model, LayoutOf(posterior.Model, PosteriorStatistics), report);
        rounds.Commit(
        [
            (chain, new Segment(chain.Progress with { Draws = count }, [], DrawBlock.Encode(rows, width, 0)) { StartsOver = true }),
            WithState(rounds.Read(job.Slots.Findings), findings.Save()),
        ]);
    }

    /// <summary>
    /// Computes the derived quantities of each point again, and returns the weight of those that the prior does not allow.
    /// </summary>
    private double Derive(AbcPosterior posterior)
    {
        StudyModel model = study!.Models[posterior.Model];
        int[] places = study.PlacesIn(model), sources = [.. model.Prior.Free.Select(index => Array.IndexOf(places, index))];
        double[] free = new double[sources.Length], values = new double[model.Prior.Names.Count];
        double outside = 0;
        for (int i = 0; i < posterior.Weights.Length; i++)
        {
            Span<double> point = posterior.Points.AsSpan(i * places.Length, places.Length);
            for (int j = 0; j < sources.Length; j++)
                free[j] = point[sources[j]];
            outside += model.Prior.Complete(free, values) == double.NegativeInfinity ? posterior.Weights[i] : 0;
            for (int column = 0; column < places.Length; column++)
                point[column] = places[column] < 0 ? double.NaN : values[places[column]];
        }

        return outside;
    }
}
