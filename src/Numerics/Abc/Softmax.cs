using System.Runtime.CompilerServices;

namespace Catena.Numerics.Abc;

internal static class Softmax
{
    /// <summary>
    /// Turns log weights, by class and then by row, into each row's shares. Returns the logarithm of each row's total weight.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Apply(double[][] classes)
    {
        double[] logTotals = new double[classes[0].Length];
        for (int row = 0; row < logTotals.Length; row++)
        {
            double top = double.NegativeInfinity, total = 0;
            foreach (double[] own in classes)
                top = Math.Max(top, own[row]);
            foreach (double[] own in classes)
                total += own[row] = Math.Exp(own[row] - top);
            foreach (double[] own in classes)
                own[row] /= total;
            logTotals[row] = top + Math.Log(total);
        }

        return logTotals;
    }
}
