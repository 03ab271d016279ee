using System.Text.Json.Nodes;
using Catena.Numerics.Mcmc;

namespace Catena.Grains.Jobs;

/// <summary>Stop once every variable has this bulk and tail ESS, or at this many draws a chain.</summary>
internal sealed record EssGoal(int Ess, int MaxDraws);

/// <summary>A run's settings. With its inputs they fix every draw. The JSON form is part of the store format.</summary>
internal sealed record Job
{
    // The roles of a run's inputs, each of them UTF-8 text.
    public const string ModelRole = "model";
    public const string DataRole = "data";
    public const string InitRole = "init";

    public required string Algorithm { get; init; }

    public required ulong Seed { get; init; }

    public required int Chains { get; init; }

    /// <summary>Iterations for each stored draw.</summary>
    public required int Thin { get; init; }

    public required NutsSettings Sampler { get; init; }

    /// <summary>The variables to store; empty for all.</summary>
    public required IReadOnlyList<string> Keep { get; init; }

    public required EssGoal? Goal { get; init; }

    /// <summary>Of the build that submitted the run.</summary>
    public required string Fingerprint { get; init; }

    public static Job FromJson(string json)
    {
        JsonNode job = JsonNode.Parse(json)!;
        return new Job
        {
            Algorithm = (string)job["algorithm"]!,
            Seed = (ulong)job["seed"]!,
            Chains = (int)job["chains"]!,
            Thin = (int)job["thin"]!,
            Sampler = new NutsSettings((int)job["warmup"]!, (int)job["max_depth"]!, (double)job["target_accept"]!),
            Keep = [.. job["keep"]!.AsArray().Select(name => (string)name!)],
            Goal = job["until_ess"] is { } ess ? new EssGoal((int)ess, (int)job["max_draws"]!) : null,
            Fingerprint = (string)job["fingerprint"]!,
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
        json.WriteStrings("keep", Keep);
        if (Goal is not null)
        {
            json.WriteNumber("until_ess", Goal.Ess);
            json.WriteNumber("max_draws", Goal.MaxDraws);
        }

        json.WriteString("fingerprint", Fingerprint);
        json.WriteEndObject();
    });
}
