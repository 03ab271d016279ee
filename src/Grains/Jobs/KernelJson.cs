using System.Text.Json;
using System.Text.Json.Nodes;
using Catena.Numerics.Kernels;
using Catena.Numerics.Mcmc;

namespace Catena.Grains.Jobs;

/// <summary>The part of a job's JSON that only Metropolis-Hastings kernels have.</summary>
internal static class KernelJson
{
    public static KernelSettings Read(JsonNode kernel, string algorithm, NutsSettings shared) =>
        new(KernelSettings.KindNamed(algorithm)!.Value, shared.Warmup)
        {
            TargetAcceptance = (double?)kernel["target_accept"],
            StepSize = (double?)kernel["step_size"],
            Steps = (int)kernel["steps"]!,
            Jitter = (double)kernel["jitter"]!,
            Metric = shared.Metric,
            UsesLaplace = (bool)kernel["laplace"]!,
            Blocks =
                [.. kernel["blocks"]!.AsArray().Select(block => block!["parameters"]!.AsArray().Select(name => (string)name!).ToArray())],
        };

    public static void Write(Utf8JsonWriter json, string name, KernelSettings settings)
    {
        json.WriteStartObject(name);
        if (settings.TargetAcceptance is { } target)
            json.WriteNumber("target_accept", target);
        if (settings.StepSize is { } step)
            json.WriteNumber("step_size", step);
        json.WriteNumber("steps", settings.Steps);
        json.WriteNumber("jitter", settings.Jitter);
        json.WriteBoolean("laplace", settings.UsesLaplace);
        json.WriteObjects("blocks", settings.Blocks, block => json.WriteStrings("parameters", block));
        json.WriteEndObject();
    }
}
