using System.Runtime.CompilerServices;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// Standard normal momenta by the ziggurat method (Marsaglia and Tsang, 2000). Nearly every value costs one random word and no logarithm,
/// which matters where a gradient is as cheap as a few calls of <see cref="Rng.NextNormal"/>.
/// </summary>
internal static class Ziggurat
{
    private const int Layers = 256;

    // Where the tail begins, and the area of each layer under exp(−x²/2), for this number of layers.
    private const double TailStart = 3.6541528853610088;
    private const double LayerArea = 0.004928673233974655;

    /// <summary>
    /// Layer i is as wide as entry i, and lies wholly under the curve as far as entry i + 1. The base includes the tail's area.
    /// </summary>
    private static readonly double[] Widths = FindWidths();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fill(Span<double> values, ref Rng rng)
    {
        double[] widths = Widths;
        for (int i = 0; i < values.Length;)
        {
            // The low bits choose the layer; the high ones, a signed place along it.
            long word = (long)rng.NextUInt64();
            int layer = (int)word & (Layers - 1);
            double x = (word >> 11) * (1.0 / (1L << 52)) * widths[layer];
            if (Math.Abs(x) < widths[layer + 1])
                values[i++] = x;
            else if (layer == 0)
                values[i++] = Math.CopySign(Tail(ref rng), x);
            else if (IsUnderCurve(x, layer, ref rng))
                values[i++] = x;
        }
    }

    private static double Curve(double x) => Math.Exp(-0.5 * x * x);

    private static bool IsUnderCurve(double x, int layer, ref Rng rng) =>
        Curve(Widths[layer]) + rng.NextUniform() * LayerArea / Widths[layer] < Curve(x);

    private static double Tail(ref Rng rng)
    {
        while (true)
        {
            double excess = rng.NextExponential() / TailStart;
            if (2 * rng.NextExponential() > excess * excess)
                return TailStart + excess;
        }
    }

    private static double[] FindWidths()
    {
        double[] widths = new double[Layers + 1];
        (widths[0], widths[1]) = (LayerArea / Curve(TailStart), TailStart);
        for (int i = 2; i < Layers; i++)
            widths[i] = Math.Sqrt(-2 * Math.Log(Curve(widths[i - 1]) + LayerArea / widths[i - 1]));
        return widths;
    }
}
