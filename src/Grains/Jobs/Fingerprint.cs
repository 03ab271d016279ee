using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Catena.Genetics.Variation;
using Catena.Modeling;
using Catena.Modeling.Models;
using Catena.Numerics.Randomness;

namespace Catena.Grains.Jobs;

/// <summary>
/// Identifies what, besides the job, decides a run's bits: our own code, and the platform's mathematical functions, which differ between
/// C libraries and processors. Vector width is no part of it, because it changes no result.
/// </summary>
internal static class Fingerprint
{
    /// <summary>Good libraries disagree in the last place on few arguments, so it takes many to tell them apart.</summary>
    private const int ProbePoints = 2048;

    public static string Current { get; } = $"{Build()}-{Arithmetic()}";

    public static string Version => typeof(Fingerprint).Assembly.GetName().Version!.ToString(3);

    /// <summary>In words, how a silo's fingerprint differs from a run's.</summary>
    public static string Difference(string run, string silo) =>
        (run.AsSpan(0, run.LastIndexOf('-') + 1).SequenceEqual(silo.AsSpan(0, silo.LastIndexOf('-') + 1))
            ? "its maths library rounds differently"
            : "it has another build of Catena or .NET, or another CATENA_DATA_REWRITES")
        + $" (the silo has the fingerprint {silo}, and the run {run})";

    private static string Build()
    {
        ReadOnlySpan<Guid> modules =
            [.. ((Type[])[typeof(Rng), typeof(IModel), typeof(Haplotypes), typeof(Job)]).Select(type => type.Module.ModuleVersionId)];
        return $"net{Environment.Version.Major}-{Digest(MemoryMarshal.AsBytes(modules))}{(Pipeline.RewritesDataByDefault ? "" : "-plain")}";
    }

    private static string Arithmetic()
    {
        Rng rng = new(1, 2, 3, 4);
        List<double> results = [];
        for (int point = 0; point < ProbePoints; point++)
        {
            double unit = rng.NextUniform(), wide = 60 * (rng.NextUniform() - 0.5), positive = unit * wide * wide;
            results.AddRange(
                Math.Exp(wide), Math.Log(positive), Math.Log2(positive), Math.Log10(positive), Math.Pow(positive, unit), Math.Cbrt(wide),
                Math.Sin(wide), Math.Cos(wide), Math.Tan(wide), Math.Asin(unit), Math.Acos(unit), Math.Atan(wide), Math.Atan2(unit, wide),
                Math.Sinh(wide), Math.Cosh(wide), Math.Tanh(unit), Math.Asinh(wide), Math.Acosh(1 + positive), Math.Atanh(unit));
        }

        return Digest(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(results)));
    }

    private static string Digest(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes), 0, 6);
}
