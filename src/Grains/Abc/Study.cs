using Catena.Genetics.Studies;
using Catena.Grains.Simulators;
using Catena.Modeling.Data;
using Catena.Modeling.Simulation;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Grains.Abc;

/// <summary>A candidate model: its prior, and what simulates it.</summary>
internal sealed record StudyModel(string Name, double Weight, JointPrior Prior, ISimulatedModel Simulation);

/// <summary>What a study needs besides its job's text.</summary>
/// <param name="Run">Its key.</param>
/// <param name="Seed">For random numbers in a Stan program's transformed data.</param>
/// <param name="ReadFile">Gives a file that the job names.</param>
/// <param name="Design">What the observed genotypes say about the sample, or nothing.</param>
/// <param name="Observed">The names of the observed statistics, which an external program must give unless the job lists others.</param>
/// <param name="Programs">Those that may be run; null where none will be.</param>
internal sealed record StudyContext(
    Guid Run, ulong Seed, Func<YamlValue, SourceText> ReadFile, byte[] Design, IReadOnlyList<string> Observed,
        ExternalSimulators? Programs);

/// <summary>The models of an ABC job. The client reads it to check it, and each silo reads the same text from the store.</summary>
internal sealed class Study
{
    public const int MaxModels = 100, MaxStatistics = 5000;

    private static readonly string[] Simulators = ["demography", "stan", "program"];

    private readonly YamlMap job;
    private readonly StudyContext context;
    private readonly GeneticStudy? genetics;
    private readonly string[]? listed;

    /// <exception cref="InputException">The job cannot be used.</exception>
    public Study(YamlMap job, StudyContext context, CancellationToken cancellation)
    {
        (this.job, this.context) = (job, context);
        genetics = job["genetics"] is { } section ? GeneticStudy.Read(section, context.Design) : null;
        listed = job["statistics"]?.AsOneOrMore().Select(name => name.AsText()).Distinct().ToArray();
        IReadOnlyList<(YamlScalar Key, YamlValue Value)>? named = job["models"]?.AsMap().Entries;
        if (named is { Count: 0 or > MaxModels })
            throw job["models"]!.Error(Invariant($"there must be from 1 to {MaxModels} models"));
        StudyModel[] models = named is null
            ? [Read("model", null, cancellation)]
            : [.. named.Select(entry => Read(entry.Key.AsText(), entry.Value.AsMap().Only([.. ModelKeys, "weight"]), cancellation))];

        Statistics = listed ?? models[0].Simulation.Statistics;
        if (Statistics.Count is 0 or > MaxStatistics)
            throw job.Error(Invariant($"there are {Statistics.Count:N0} statistics; name from 1 to {MaxStatistics:N0} under 'statistics'"));
        Models = [.. models.Select(model => model with { Simulation = Selected(model) })];
        Parameters = [.. models.SelectMany(model => model.Prior.Names.Where((_, index) => !model.Prior.IsConstant(index))).Distinct()];
        if (Statistics.Append("model").Intersect(Parameters, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } clash)
            throw job.Error($"a parameter cannot be named {Printable.Quote(clash)}, since a column of the table already is");
    }

    /// <summary>What a model may have. At the top of a job they hold for every model.</summary>
    public static string[] ModelKeys { get; } = ["parameters", "derived", "constraints", .. Simulators, "data"];

    public IReadOnlyList<StudyModel> Models { get; }

    /// <summary>Those of all models and their derived quantities, constants aside.</summary>
    public IReadOnlyList<string> Parameters { get; }

    public IReadOnlyList<string> Statistics { get; }

    /// <summary>For each of the <see cref="Parameters"/>, its position among a model's values, or -1.</summary>
    public int[] PlacesIn(StudyModel model) => [.. Parameters.Select(model.Prior.IndexOf)];

    /// <summary>A simulation, for a message.</summary>
    public string Describe(int model, double[] values) => (Models.Count > 1 ? $"of {Printable.Quote(Models[model].Name)} " : "") + "with "
        + string.Join(
            ", ", Models[model].Prior.Free.Take(10).Select(index => Invariant($"{Models[model].Prior.Names[index]} = {values[index]:G6}")));

    public SimulationRunner NewRunner(TimeSpan timeout) =>
        new([.. Models.Select(model => model.Simulation)], [.. Models.Select(model => model.Prior.Names.Count)], timeout);

    private StudyModel Read(string name, YamlMap? own, CancellationToken cancellation)
    {
        JointPrior prior = own is null ? new(job) : new(job, own);
        double weight = own?["weight"]?.AsNumber() ?? 1;
        if (!(weight > 0 && double.IsFinite(weight)))
            throw own!["weight"]!.Expected("a positive number");

        YamlMap holder = own is not null && Simulators.Any(kind => own[kind] is not null) ? own : job;
        if (Simulators.Where(kind => holder[kind] is not null).ToArray() is not [string kind])
            throw (own ?? job).Error("a model needs exactly one simulator: 'demography', 'stan' or 'program'");
        YamlValue source = holder[kind]!;
        YamlValue? data = own?["data"] ?? job["data"];
        ISimulatedModel simulation = kind switch
        {
            "stan" => new StanSimulation(
                context.ReadFile(source), data is null ? DataSet.Empty : DataFile.Parse(context.ReadFile(data)), prior.Names, context.Seed,
                cancellation),
            _ when holder["data"] is { } stray => throw stray.Error("'data' is for a Stan simulator"),
            "program" when prior.Names.Contains(ProgramSimulator.Seed) =>
                throw source.Error("a program is sent its random seed as 'seed', so give the parameter another name"),
            "program" => new ExternalModel(context.Programs, new(context.Run, source.AsText(), prior.Names, listed ?? context.Observed)),
            _ => (genetics ?? throw source.Error("a demography needs a 'genetics' section, to say what is sampled and measured"))
                .ModelOf(source is YamlMap ? source : YamlFile.Parse(context.ReadFile(source)), prior.Names),
        };
        return new StudyModel(name, weight, prior, simulation);
    }

    private ISimulatedModel Selected(StudyModel model)
    {
        List<string> given = [.. model.Simulation.Statistics];
        if (Statistics.Except(given).FirstOrDefault() is { } missing)
        {
            throw (job["statistics"] ?? job["models"] ?? job).Error(
                $"the model {Printable.Quote(model.Name)} gives no statistic {Printable.Quote(missing)}"
                + Spelling.Suggestion(missing, given));
        }

        return Statistics.SequenceEqual(given)
            ? model.Simulation
            : new Selection(model.Simulation, Statistics, [.. Statistics.Select(name => given.IndexOf(name))]);
    }

    /// <summary>Some of a model's statistics, in another order.</summary>
    private sealed record Selection(ISimulatedModel Whole, IReadOnlyList<string> Statistics, int[] Places) : ISimulatedModel
    {
        public ISimulator CreateSimulator(CancellationToken cancellation) => new Simulator(this, Whole.CreateSimulator(cancellation));

        private sealed class Simulator(Selection selection, ISimulator whole) : ISimulator
        {
            private readonly double[] all = new double[selection.Whole.Statistics.Count];

            public void GetReady() => whole.GetReady();

            public string? Simulate(ReadOnlySpan<double> values, ref Rng rng, Span<double> statistics)
            {
                string? failure = whole.Simulate(values, ref rng, all);
                for (int i = 0; i < statistics.Length; i++)
                    statistics[i] = all[selection.Places[i]];
                return failure;
            }

            public void Dispose() => whole.Dispose();
        }
    }
}
