using System.Runtime.CompilerServices;
using Catena.Numerics.Special;

namespace Catena.Modeling.Library;

/// <summary>The constant terms of count data are computed anew for every minibatch, where they would cost more than the gradient.</summary>
internal static class LogFactorials
{
    /// <summary>NaN until first used. Threads that race write the same bits.</summary>
    private static readonly double[] Known = Unknown(1024);

    /// <summary><see cref="SpecialFunctions.LogGamma"/> to the bit, remembered for small whole numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double LogGamma(double x)
    {
        int n = double.ConvertToIntegerNative<int>(x);
        if (n != x || n < 0 || n >= Known.Length)
            return SpecialFunctions.LogGamma(x);
        double known = Known[n];
        return double.IsNaN(known) ? Known[n] = SpecialFunctions.LogGamma(x) : known;
    }

    private static double[] Unknown(int length)
    {
        double[] table = new double[length];
        Array.Fill(table, double.NaN);
        return table;
    }
}
