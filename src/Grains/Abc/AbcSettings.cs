using System.Text.Json;
using System.Text.Json.Nodes;
using Catena.Numerics.Abc;

namespace Catena.Grains.Abc;

internal enum AbcMethod
{
    Rejection,
    Forest,
    Smc,
    Mcmc,
}

/// <summary>One model of a reference table.</summary>
/// <param name="Name">The user's.</param>
/// <param name="Weight">Its prior weight; null to leave that to its share of the table.</param>
/// <param name="Transforms">For each of the table's parameters, the scale that it is adjusted on; null if the model lacks it.</param>
internal sealed record TableModel(string Name, double? Weight, IReadOnlyList<Transform?> Transforms);

/// <summary>The simulations of another run, as many as it had when this one was submitted.</summary>
internal sealed record BorrowedTable(Guid Run, int Count);

/// <summary>An ABC run's settings, and the shape of its table. The JSON form is part of the store format.</summary>
internal sealed record AbcSettings
{
    public required AbcMethod Method { get; init; }

    public required IReadOnlyList<TableModel> Models { get; init; }

    /// <summary>Those of all models, derived quantities included.</summary>
    public required IReadOnlyList<string> Parameters { get; init; }

    public required IReadOnlyList<string> Statistics { get; init; }

    /// <summary>For each statistic; NaN for one that is not used.</summary>
    public required IReadOnlyList<double> Observed { get; init; }

    /// <summary>What was said when the observed data were read. Every summary repeats it.</summary>
    public IReadOnlyList<string> Cautions { get; init; } = [];

    /// <summary>How many chains the simulations are dealt to, which changes no result. Zero when the run makes none.</summary>
    public int Batches { get; init; }

    public BorrowedTable? Borrowed { get; init; }

    /// <summary>For MCMC, the simulations from the prior that tune it. Otherwise their number is the run's target.</summary>
    public int Pilot { get; init; }

    public int Particles { get; init; } = 1000;

    public double TimeoutSeconds { get; init; } = 300;

    public double Share { get; init; } = 0.01;

    public double? Distance { get; init; }

    public Adjustment Adjust { get; init; }

    public bool Heteroscedastic { get; init; } = true;

    /// <summary>Whose parameters to estimate; null for the most probable.</summary>
    public int? Model { get; init; }

    public int CrossValidations { get; init; } = 200;

    public int Trees { get; init; } = 500;

    /// <summary>The positions of the statistics that have been observed.</summary>
    public int[] Used => [.. Enumerable.Range(0, Statistics.Count).Where(index => !double.IsNaN(Observed[index]))];

    public static AbcSettings FromJson(JsonNode abc)
    {
        static Transform? TransformOf(JsonNode? node) => node is null ? null
            : new Transform(Enum.Parse<TransformKind>((string)node["kind"]!), (double)node["low"]!, (double)node["high"]!);
        return new AbcSettings
        {
            Method = Enum.Parse<AbcMethod>((string)abc["method"]!),
            Models = [.. abc["models"]!.AsArray().Select(model => new TableModel(
                (string)model!["name"]!, (double?)model["weight"], [.. model["transforms"]!.AsArray().Select(TransformOf)]))],
            Parameters = [.. abc["parameters"]!.AsArray().Select(name => (string)name!)],
            Statistics = [.. abc["statistics"]!.AsArray().Select(name => (string)name!)],
            Observed = [.. abc["observed"]!.AsArray().Select(value => (double?)value ?? double.NaN)],
            Cautions = [.. abc["cautions"]?.AsArray().Select(text => (string)text!) ?? []],
            Batches = (int)abc["batches"]!,
            Borrowed = abc["from_run"] is { } run ? new BorrowedTable((Guid)run, (int)abc["from_count"]!) : null,
            Pilot = (int)abc["pilot"]!,
            Particles = (int)abc["particles"]!,
            TimeoutSeconds = (double)abc["timeout"]!,
            Share = (double)abc["share"]!,
            Distance = (double?)abc["distance"],
            Adjust = Enum.Parse<Adjustment>((string)abc["adjust"]!),
            Heteroscedastic = (bool)abc["heteroscedastic"]!,
            Model = (int?)abc["model"],
            CrossValidations = (int)abc["cross_validations"]!,
            Trees = (int)abc["trees"]!,
        };
    }

    public void Write(Utf8JsonWriter json, string name)
    {
        JsonObject abc = new()
        {
            ["method"] = Method.ToString(),
            ["models"] = new JsonArray([.. Models.Select(model => new JsonObject
            {
                ["name"] = model.Name,
                ["weight"] = model.Weight,
                ["transforms"] = new JsonArray([.. model.Transforms.Select(transform => transform is null ? null
                    : new JsonObject { ["kind"] = transform.Kind.ToString(), ["low"] = transform.Low, ["high"] = transform.High })]),
            })]),
            ["parameters"] = new JsonArray([.. Parameters]),
            ["statistics"] = new JsonArray([.. Statistics]),
            ["observed"] = new JsonArray([.. Observed.Select(value => double.IsNaN(value) ? null : (double?)value)]),
            ["cautions"] = new JsonArray([.. Cautions]),
            ["batches"] = Batches,
            ["from_run"] = Borrowed?.Run,
            ["from_count"] = Borrowed?.Count,
            ["pilot"] = Pilot,
            ["particles"] = Particles,
            ["timeout"] = TimeoutSeconds,
            ["share"] = Share,
            ["distance"] = Distance,
            ["adjust"] = Adjust.ToString(),
            ["heteroscedastic"] = Heteroscedastic,
            ["model"] = Model,
            ["cross_validations"] = CrossValidations,
            ["trees"] = Trees,
        };
        json.WritePropertyName(name);
        abc.WriteTo(json);
    }
}
