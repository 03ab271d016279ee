using System.Runtime.CompilerServices;

namespace Catena.Numerics.Diagnostics;

/// <summary>
/// R-hat and effective sample size of the half-chains in <see cref="Values"/>, after Vehtari, Gelman, Simpson, Carpenter and Bürkner
/// (2021), with the edge cases of R's posterior package.
/// </summary>
/// <param name="halves">Twice the number of chains.</param>
/// <param name="length">The draws in a half; at least two.</param>
internal sealed class SplitChains(int halves, int length)
{
    /// <summary>
    /// Well-mixed chains need a few lags, each one quick pass. This many cost about as much as the transform that gives all.
    /// </summary>
    private const int DirectLags = 256;

    private readonly double[] means = new double[halves];
    private readonly double[] products = new double[length];
    private LagProducts? transform;
    private int knownLags;
    private double within;
    private double pooled;

    /// <summary>The halves, one after another. The caller fills them, then calls <see cref="Centre"/>.</summary>
    public double[] Values { get; } = new double[halves * length];

    /// <summary>NaN when all values are equal; infinite when each half is constant but they differ.</summary>
    public double Rhat => Math.Sqrt(pooled / within);

    /// <summary>Takes each half's mean out of it, and finds the variances within and between the halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Centre()
    {
        for (int half = 0; half < halves; half++)
            means[half] = Deviations.Centre(Values.AsSpan(half * length, length));
        Deviations.Centre(means);
        products[0] = Lanes.Dot(Values, Values);
        knownLags = 1;
        within = products[0] / halves / (length - 1);
        pooled = products[0] / Values.Length + Lanes.Dot(means, means) / (halves - 1);
    }

    /// <summary>
    /// Sums autocorrelations in pairs while the pairs are positive, forcing them to fall (Geyer's initial monotone sequence).
    /// </summary>
    public double Ess()
    {
        if (length < 3 || !(pooled > 0 && double.IsFinite(pooled)))
            return double.NaN;

        int lag = 0;
        double even = 1, pair = even + Correlation(1), least = pair, sum = 0;
        while (lag < length - 5 && pair > 0)
        {
            least = Math.Min(least, pair);
            sum += least;
            lag += 2;
            even = Correlation(lag);
            pair = even + Correlation(lag + 1);
        }

        // The last even term steadies the estimate for antithetic chains. With no pair to go on, posterior counts two draws as one.
        double time = lag == 0 ? 2 : 2 * sum - 1 + (even > 0 || pair >= 0 ? even : 0);
        return Values.Length / Math.Max(time, 1 / Math.Log10(Values.Length));
    }

    /// <summary>Lags are asked for in rising order.</summary>
    private double Correlation(int lag)
    {
        if (lag >= knownLags && lag > DirectLags)
        {
            (transform ??= new LagProducts(length)).Compute(Values, products);
            knownLags = length;
        }
        else if (lag >= knownLags)
        {
            products[lag] = 0;
            for (int start = 0; start < Values.Length; start += length)
                products[lag] += Lanes.Dot(Values.AsSpan(start, length - lag), Values.AsSpan(start + lag, length - lag));
            knownLags = lag + 1;
        }

        return 1 - (within - products[lag] / Values.Length) / pooled;
    }
}
