using System.Text.Json;
using System.Text.Json.Nodes;
using Catena.Grains.Abc;
using Catena.Grains.Studies;
using Catena.Numerics.Kernels;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Subsampling;

namespace Catena.Grains.Jobs;

/// <summary>Stop once every variable has this bulk and tail ESS, or at this many draws a chain.</summary>
internal sealed record EssGoal(int Ess, int MaxDraws);

/// <summary>A run's settings. With its inputs they fix every draw. The JSON form is part of the store format.</summary>
internal sealed record Job
{
    public const string ExactMerge = "exact";

    // The roles of a run's inputs, each of them UTF-8 text. Further files of data have a number after their role.
    public const string ModelRole = "model";
    public const string DataRole = "data";
    public const string InitRole = "init";
    public const string SimulatorRole = "simulator";

    public required string Algorithm { get; init; }

    public required ulong Seed { get; init; }

    public required int Chains { get; init; }

    /// <summary>Iterations for each stored draw.</summary>
    public required int Thin { get; init; }

    public required NutsSettings Sampler { get; init; }

    /// <summary>The variables to store; empty for all.</summary>
    public required IReadOnlyList<string> Keep { get; init; }

    public required EssGoal? Goal { get; init; }

    /// <summary>The rows that the store has for the run; null when its data are all among its inputs.</summary>
    public JobRows? Rows { get; init; }

    /// <summary>How the shards' results are put together.</summary>
    public string Merge { get; init; } = ExactMerge;

    /// <summary>Null unless the algorithm uses stochastic gradients.</summary>
    public StochasticSettings? Stochastic { get; init; }

    /// <summary>
    /// Null unless the algorithm is a Metropolis-Hastings kernel. Of <see cref="Sampler"/>, only warm-up and metric count then.
    /// </summary>
    public KernelSettings? Kernel { get; init; }

    public bool StartsAtMode { get; init; }

    /// <summary>How many groups of consecutive chains share a start; zero for none.</summary>
    public int Superchains { get; init; }

    /// <summary>The levels of parallel tempering; one for none.</summary>
    public int Temperatures { get; init; } = 1;

    /// <summary>Null unless the chains are those of a grid of samplers.</summary>
    public SamplerStudy? Study { get; init; }

    /// <summary>Whether each chain fits data of its own, which the simulator among the inputs draws.</summary>
    public bool IsCalibration { get; init; }

    /// <summary>Null unless the run is likelihood-free.</summary>
    public AbcSettings? Abc { get; init; }

    /// <summary>Of the build that submitted the run.</summary>
    public required string Fingerprint { get; init; }

    /// <summary>Of the release that submitted the run, for people; null if it did not say.</summary>
    public string? Version { get; init; } = Jobs.Fingerprint.Version;

    /// <summary>Zero when the model is not split into rows.</summary>
    public int Shards => Rows?.Shards ?? 0;

    /// <summary>Whether each shard has chains of its own.</summary>
    public bool HasSubPosteriors => Merge != ExactMerge;

    /// <summary>Whether the coordinator works in rounds, as against leaving the chains to themselves.</summary>
    public bool HasRounds => Shards > 0 || Stochastic is not null || Abc is not null || Temperatures > 1;

    public Slots Slots => new(Chains, Shards, HasRounds, HasSubPosteriors, Abc?.Batches ?? 0);

    public static Job FromJson(string json)
    {
        JsonNode job = JsonNode.Parse(json)!;
        NutsSettings sampler = new((int)job["warmup"]!, (int)job["max_depth"]!, (double)job["target_accept"]!)
        {
            Metric = NutsSettings.MetricNamed((string?)job["metric"]) ?? MetricKind.Diagonal,
        };
        return new Job
        {
            Algorithm = (string)job["algorithm"]!,
            Seed = (ulong)job["seed"]!,
            Chains = (int)job["chains"]!,
            Thin = (int)job["thin"]!,
            Sampler = sampler,
            Keep = [.. job["keep"]!.AsArray().Select(name => (string)name!)],
            Goal = job["until_ess"] is { } ess ? new EssGoal((int)ess, (int)job["max_draws"]!) : null,
            Rows = job["rows"] is { } rows ? JobRows.FromJson(rows) : null,
            Merge = (string?)job["merge"] ?? ExactMerge,
            Stochastic = job["stochastic"] is not { } stochastic ? null
                : new StochasticSettings(Enum.Parse<Dynamics>((string)job["algorithm"]!, ignoreCase: true), (int)job["warmup"]!)
                {
                    Batch = (int?)stochastic["batch"],
                    StepSize = (double?)stochastic["step_size"],
                    ControlVariates = (bool)stochastic["control_variates"]!,
                    Preconditioning = (bool)stochastic["preconditioning"]!,
                },
            Kernel = job["kernel"] is { } kernel ? KernelJson.Read(kernel, (string)job["algorithm"]!, sampler) : null,
            StartsAtMode = (string?)job["start"] == "mode",
            Superchains = (int?)job["superchains"] ?? 0,
            Temperatures = (int?)job["temperatures"] ?? 1,
            Study = job["study"] is { } study ? SamplerStudy.FromJson(study) : null,
            IsCalibration = (bool?)job["calibration"] ?? false,
            Abc = job["abc"] is { } abc ? AbcSettings.FromJson(abc) : null,
            Fingerprint = (string)job["fingerprint"]!,
            Version = (string?)job["version"],
        };
    }

    public string ToJson() => JsonText.Write(json =>
    {
        json.WriteStartObject();
        json.WriteString("algorithm", Algorithm);
        json.WriteNumber("seed", Seed);
        json.WriteNumber("chains", Chains);
        json.WriteNumber("thin", Thin);
        json.WriteNumber("warmup", Sampler.Warmup);
        json.WriteNumber("max_depth", Sampler.MaxDepth);
        json.WriteNumber("target_accept", Sampler.TargetAcceptance);
        json.WriteString("metric", NutsSettings.MetricNames[(int)Sampler.Metric]);
        json.WriteStrings("keep", Keep);
        if (Goal is not null)
        {
            json.WriteNumber("until_ess", Goal.Ess);
            json.WriteNumber("max_draws", Goal.MaxDraws);
        }

        Rows?.Write(json, "rows");
        if (Shards > 0)
            json.WriteString("merge", Merge);
        if (Stochastic is not null)
            WriteStochastic(json, Stochastic);
        if (Kernel is not null)
            KernelJson.Write(json, "kernel", Kernel);
        if (StartsAtMode)
            json.WriteString("start", "mode");
        if (Superchains > 0)
            json.WriteNumber("superchains", Superchains);
        if (Temperatures > 1)
            json.WriteNumber("temperatures", Temperatures);
        if (IsCalibration)
            json.WriteBoolean("calibration", true);
        Study?.Write(json, "study");
        Abc?.Write(json, "abc");
        json.WriteString("version", Version);
        json.WriteString("fingerprint", Fingerprint);
        json.WriteEndObject();
    });

    private static void WriteStochastic(Utf8JsonWriter json, StochasticSettings settings)
    {
        json.WriteStartObject("stochastic");
        if (settings.Batch is { } batch)
            json.WriteNumber("batch", batch);
        if (settings.StepSize is { } step)
            json.WriteNumber("step_size", step);
        json.WriteBoolean("control_variates", settings.ControlVariates);
        json.WriteBoolean("preconditioning", settings.Preconditioning);
        json.WriteEndObject();
    }
}
