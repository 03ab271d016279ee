using Catena.Client.Running;
using Catena.Genetics.Studies;
using Catena.Grains.Abc;
using Catena.Modeling.Expressions;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using Catena.Numerics.Abc;
using Catena.Storage.Runs;

namespace Catena.Client.Abc;

/// <summary>A YAML job as its client reads it: its settings, its observed data, and the files that the silos will need.</summary>
internal sealed class JobFile
{
    private const int MaxBatches = 4096;

    private static readonly string[] Keys =
    [
        "algorithm", "simulations", "observed", "row", "tolerance", "distance", "adjust", "heteroscedastic", "transform", "model",
        "cross_validations", "trees", "particles", "chains", "warmup", "draws", "thin", "batches", "timeout", "seed", "models", "genetics",
        "statistics", "description", .. Study.ModelKeys,
    ];

    private readonly YamlMap job;
    private readonly string folder;
    private readonly Dictionary<string, SourceText> files = [];

    /// <exception cref="InputException">It is not YAML, or has an entry that is unknown.</exception>
    public JobFile(SourceText source, string folder) => (job, this.folder) = (YamlFile.Parse(source).AsMap().Only(Keys), folder);

    /// <summary>The options, with the job's settings where they give none.</summary>
    public AbcOptions Complete(AbcOptions options) => options with
    {
        Seed = options.Seed ?? (ulong?)job["seed"]?.AsWhole(0),
        Algorithm = options.Algorithm ?? job["algorithm"]?.AsChoice(AbcChoices.Algorithms),
        Simulations = options.Simulations ?? job["simulations"]?.AsWhole(1, OptionChecks.MaxSimulations),
        Row = options.Row ?? (options.Observed is null ? job["row"]?.AsText() : null),
        Tolerance = options.Tolerance ?? (options.Distance is null ? job["tolerance"]?.AsNumber() : null),
        Distance = options.Distance ?? (options.Tolerance is null ? job["distance"]?.AsNumber() : null),
        Adjust = options.Adjust ?? job["adjust"]?.AsChoice(AbcChoices.Adjustments),
        Heteroscedastic = options.Heteroscedastic ?? job["heteroscedastic"]?.AsFlag(),
        Transforms = [.. Transforms(), .. options.Transforms],
        Model = options.Model ?? job["model"]?.AsText(),
        CrossValidations = options.CrossValidations ?? job["cross_validations"]?.AsWhole(0),
        Chains = options.Chains ?? job["chains"]?.AsWhole(1),
        Warmup = options.Warmup ?? job["warmup"]?.AsWhole(0),
        Draws = options.Draws ?? job["draws"]?.AsWhole(1),
        Thin = options.Thin ?? job["thin"]?.AsWhole(1),
    };

    /// <summary>Reads all that the job names. The settings have the table's shape, and those that only a job can give.</summary>
    public (AbcSettings Settings, Study Study, RunInput[] Inputs) Read(
        Guid run, AbcOptions options, int batches, CancellationToken cancellation)
    {
        GeneticObservation? genotypes = job["genetics"] is { } section ? GeneticStudy.Observe(section, PathOf, cancellation) : null;
        List<string> cautions = [.. genotypes?.Warnings ?? []];
        Observation? observed = options.Observed is { } path ? Observation.Read(path, options.Row, []) : Observe(options.Row, genotypes);
        StudyContext context = new(
            run, options.Seed!.Value, ReadFile, genotypes?.Design ?? [], [.. observed?.Values.Select(value => value.Name) ?? []], null);
        Study study = new(job, context, cancellation);
        AbcSettings usual = new()
        {
            Method = AbcMethod.Rejection,
            Models = [.. study.Models.Select(model => new TableModel(model.Name, model.Weight, [.. study.PlacesIn(model).Select(place =>
                place < 0 ? null : TransformFor(model.Prior.DistributionOf(place)))]))],
            Parameters = study.Parameters,
            Statistics = study.Statistics,
            Observed = observed?.Match(study.Statistics, cautions.Add) ?? [.. study.Statistics.Select(_ => double.NaN)],
        };
        AbcSettings settings = usual with
        {
            Cautions = cautions,
            Batches = job["batches"]?.AsWhole(1, MaxBatches) ?? Math.Min(batches, MaxBatches),
            Particles = job["particles"]?.AsWhole(50, 20_000) ?? usual.Particles,
            Trees = job["trees"]?.AsWhole(10, 10_000) ?? usual.Trees,
            TimeoutSeconds = job["timeout"] is not { } timeout ? usual.TimeoutSeconds
                : timeout.AsNumber() is > 0 and <= 1e7 and var seconds ? seconds
                : throw timeout.Expected("a number of seconds, above 0 and at most 10,000,000"),
        };
        return (settings, study,
        [
            Submission.Input(AbcWork.JobRole, job.Span.Source),
            .. files.Select(file => Submission.Input(AbcWork.FileRole + file.Key, file.Value)),
            .. genotypes is null ? [] : new RunInput[] { new(AbcWork.DesignRole, "the observed sample", genotypes.Design) },
        ]);
    }

    /// <summary>A scale on which an adjusted value cannot leave the prior's support.</summary>
    private static Transform TransformFor(RandomQuantity? prior) => prior?.Support switch
    {
        ( > double.NegativeInfinity and var low, < double.PositiveInfinity and var high) => new Transform(TransformKind.Logit, low, high),
        ( > double.NegativeInfinity and var low, _) => new Transform(TransformKind.Log, low, 0),
        _ => Transform.None,
    };

    private IEnumerable<string> Transforms() => job["transform"] switch
    {
        null => [],
        YamlMap each => each.Entries.Select(entry => $"{entry.Key.AsText()}={entry.Value.AsText()}"),
        var all => [all.AsText()],
    };

    private Observation? Observe(string? row, GeneticObservation? genotypes) => (job["observed"], genotypes) switch
    {
        (null, null) => null,
        (null, _) => new Observation("the observed sample", genotypes.Statistics),
        (var both, not null) => throw both.Error("the observed statistics come from the genotypes under 'genetics', so remove this"),
        (YamlMap values, _) => Observation.Of(values),
        (var file, _) => Observation.Read(PathOf(file), row, []),
    };

    private string PathOf(YamlValue name) => Path.Combine(folder, name.AsText());

    private SourceText ReadFile(YamlValue name)
    {
        try
        {
            return files.TryGetValue(name.AsText(), out SourceText? known) ? known : files[name.AsText()] =
                Includes.Expand(TextFile.Read(PathOf(name)), []);
        }
        catch (InputException error)
        {
            throw name.Error(error.Message);
        }
    }
}
