using System.Runtime.CompilerServices;

namespace Catena.Numerics.Diagnostics;

internal static class Deviations
{
    /// <summary>
    /// Subtracts the mean of finite values from them and returns it. The second pass takes out the first one's rounding, so equal values
    /// become exactly zero and a large offset costs no accuracy.
    /// </summary>
    public static double Centre(Span<double> values) => SubtractMean(values) + SubtractMean(values);

    /// <summary>The mean fourth power of deviations, in units of their standard deviation.</summary>
    public static double Kurtosis(ReadOnlySpan<double> deviations, double sd)
    {
        double sum = 0, perSd = 1 / sd;
        foreach (double deviation in deviations)
        {
            double square = deviation * perSd * (deviation * perSd);
            sum += square * square;
        }

        return sum / deviations.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double SubtractMean(Span<double> values)
    {
        double mean = Lanes.Sum(values) / values.Length;
        Lanes means = Lanes.Of(mean);
        foreach (ref Lanes block in Lanes.Blocks(values))
            block -= means;
        for (int i = values.Length & -Lanes.Count; i < values.Length; i++)
            values[i] -= mean;
        return mean;
    }
}
