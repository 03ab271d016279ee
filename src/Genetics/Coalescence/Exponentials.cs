using System.Runtime.CompilerServices;
using Catena.Numerics.Randomness;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// Waiting times of rate 1 by the ziggurat method (Marsaglia and Tsang, 2000): 98% cost one random word and no logarithm.
/// </summary>
internal static class Exponentials
{
    private const int Layers = 256;

    /// <summary>Where the tail begins, for this number of layers.</summary>
    private const double TailStart = 7.69711747013105;

    /// <summary>Layer i is as wide as entry i, and lies wholly under the curve as far as entry i + 1.</summary>
    private static readonly double[] Widths = FindWidths();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Next(ref Rng rng)
    {
        ulong word = rng.NextUInt64();
        int layer = (int)word & (Layers - 1);
        double x = (long)(word >> 11) * (1.0 / (1L << 53)) * Widths[layer];
        return x < Widths[layer + 1] ? x : AtEdge(x, layer, ref rng);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double AtEdge(double x, int layer, ref Rng rng)
    {
        if (layer == 0)
            return TailStart + rng.NextExponential();
        double bottom = Math.Exp(-Widths[layer]), top = Math.Exp(-Widths[layer + 1]);
        return bottom + rng.NextUniform() * (top - bottom) < Math.Exp(-x) ? x : Next(ref rng);
    }

    private static double[] FindWidths()
    {
        double[] widths = new double[Layers + 1];
        (widths[0], widths[1]) = (TailStart + 1, TailStart);
        double area = widths[0] * Math.Exp(-TailStart);
        for (int i = 2; i < Layers; i++)
            widths[i] = -Math.Log(Math.Exp(-widths[i - 1]) + area / widths[i - 1]);
        return widths;
    }
}
