using Catena.Numerics.Randomness;

namespace Catena.Numerics.Tests.Diagnostics;

/// <summary>Seeded autoregressive chains, made by arithmetic alone so that they are the same on every platform.</summary>
internal static class ReferenceDraws
{
    /// <summary>All of the first chain, then all of the second, and so on.</summary>
    public static double[] Make(string shape, int chains, int length, double correlation, ulong seed = 11)
    {
        double[] draws = new double[chains * length];
        for (int chain = 0; chain < chains; chain++)
        {
            Rng rng = Rng.ForStream(seed, StreamPurpose.Sampler, chain);
            double x = 0;
            for (int i = -20; i < length; i++)
            {
                x = correlation * x + 2 * (rng.NextUniform() + rng.NextUniform() + rng.NextUniform() - 1.5);
                if (i >= 0)
                    draws[chain * length + i] = Shape(shape, x, chain, i);
            }
        }

        return draws;
    }

    private static double Shape(string shape, double x, int chain, int i) => shape switch
    {
        "plain" => x,
        "shifted" => x + (chain == 0 ? 1 : 0),
        "scaled" => x * (chain == 0 ? 3 : 1),
        "trend" => x + i / 200.0,
        "heavy" => 1 / x,
        "offset" => 1e7 + x,
        "tiny" => 1e-20 * x,
        "integer" => Math.Round(2 * x),
        "binary" => x > 0.5 ? 1 : 0,
        "rare" => x > 2.3 ? 1 : 0,
        "alternating" => i % 2,
        "stuck" => chain == 0 ? 0.3 : x,
        "apart" => chain * chain,
        "constant" => 0.1,
        "nan" => chain == 1 && i == 7 ? double.NaN : x,
        "infinite" => chain == 1 && i == 7 ? double.PositiveInfinity : x,
        _ => throw new ArgumentOutOfRangeException(nameof(shape)),
    };
}
