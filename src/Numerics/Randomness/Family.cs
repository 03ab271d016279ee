using Catena.Numerics.Special;

namespace Catena.Numerics.Randomness;

/// <summary>A family of continuous distributions with at most three arguments, which are named and ordered as in Stan.</summary>
/// <param name="Name">As users write it.</param>
/// <param name="Arguments">Their names.</param>
/// <param name="Requirement">What <paramref name="Allows"/> asks of them, in words.</param>
/// <param name="Allows">Whether finite arguments make a distribution. The rest assume so.</param>
/// <param name="Draw">A random value.</param>
/// <param name="LogDensity">Normalised, for a value inside the support.</param>
/// <param name="Support">The least and greatest value.</param>
internal sealed record Family(
    string Name, string[] Arguments, string Requirement, Func<FamilyArguments, bool> Allows, Family.Sampler Draw,
    Func<double, FamilyArguments, double> LogDensity, Func<FamilyArguments, (double Low, double High)> Support)
{
    private const double Infinity = double.PositiveInfinity, LogRootTwoPi = 0.91893853320467274;

    public delegate double Sampler(ref Rng rng, FamilyArguments p);

    public static IReadOnlyList<Family> All { get; } =
    [
        new("uniform", ["low", "high"], "low < high", p => p.A < p.B,
            (ref rng, p) => p.A + (p.B - p.A) * rng.NextUniform(), (_, p) => -Math.Log(p.B - p.A), p => (p.A, p.B)),
        new("log_uniform", ["low", "high"], "0 < low < high", p => p.A > 0 && p.A < p.B,
            (ref rng, p) => Math.Clamp(p.A * Math.Pow(p.B / p.A, rng.NextUniform()), p.A, p.B),
            (x, p) => -Math.Log(x * Math.Log(p.B / p.A)), p => (p.A, p.B)),
        new("normal", ["mean", "sd"], "sd > 0", p => p.B > 0,
            (ref rng, p) => p.A + p.B * rng.NextNormal(), (x, p) => Normal(x, p.A, p.B), _ => (-Infinity, Infinity)),
        new("lognormal", ["meanlog", "sdlog"], "sdlog > 0", p => p.B > 0,
            (ref rng, p) => Math.Exp(p.A + p.B * rng.NextNormal()), (x, p) => Normal(Math.Log(x), p.A, p.B) - Math.Log(x), _ =>
                (0, Infinity)),
        new("exponential", ["rate"], "rate > 0", p => p.A > 0,
            (ref rng, p) => rng.NextExponential() / p.A, (x, p) => Math.Log(p.A) - p.A * x, _ => (0, Infinity)),
        new("gamma", ["shape", "rate"], "shape > 0 and rate > 0", p => p is { A: > 0, B: > 0 },
            (ref rng, p) => Variates.Gamma(ref rng, p.A) / p.B, (x, p) => Gamma(x, p.A, p.B), _ => (0, Infinity)),
        new("inv_gamma", ["shape", "scale"], "shape > 0 and scale > 0", p => p is { A: > 0, B: > 0 },
            (ref rng, p) => p.B / Variates.Gamma(ref rng, p.A), (x, p) => Gamma(1 / x, p.A, p.B) - 2 * Math.Log(x), _ => (0, Infinity)),
        new("beta", ["a", "b"], "a > 0 and b > 0", p => p is { A: > 0, B: > 0 },
            (ref rng, p) => 1 / (1 + Variates.Gamma(ref rng, p.B) / Variates.Gamma(ref rng, p.A)),
            (x, p) => (p.A - 1) * Math.Log(x) + (p.B - 1) * SpecialFunctions.Log1p(-x) - SpecialFunctions.LogBeta(p.A, p.B), _ => (0, 1)),
        new("cauchy", ["location", "scale"], "scale > 0", p => p.B > 0,
            (ref rng, p) => p.A + p.B * Math.Tan(Math.PI * (rng.NextUniform() - 0.5)), (x, p) => Student(x, 1, p.A, p.B),
            _ => (-Infinity, Infinity)),
        new("student_t", ["freedom", "location", "scale"], "freedom > 0 and scale > 0", p => p is { A: > 0, C: > 0 },
            (ref rng, p) => p.B + p.C * rng.NextNormal() / Math.Sqrt(2 * Variates.Gamma(ref rng, p.A / 2) / p.A),
            (x, p) => Student(x, p.A, p.B, p.C), _ => (-Infinity, Infinity)),
    ];

    private static double Normal(double x, double mean, double sd) => -0.5 * Math.Pow((x - mean) / sd, 2) - Math.Log(sd) - LogRootTwoPi;

    private static double Gamma(double x, double shape, double rate) =>
        shape * Math.Log(rate) + (shape - 1) * Math.Log(x) - rate * x - SpecialFunctions.LogGamma(shape);

    private static double Student(double x, double freedom, double location, double scale) =>
        -(freedom + 1) / 2 * SpecialFunctions.Log1p(Math.Pow((x - location) / scale, 2) / freedom)
        - SpecialFunctions.LogBeta(0.5, freedom / 2) - Math.Log(scale * Math.Sqrt(freedom));
}

/// <summary>Those that a family does not have are zero.</summary>
internal readonly record struct FamilyArguments(double A, double B, double C);
