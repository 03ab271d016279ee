namespace Catena.Numerics.Diagnostics;

/// <summary>One chain's draws of one variable, as a time series.</summary>
internal sealed class Series
{
    private readonly double[] deviations;
    private readonly double squares;

    public Series(ReadOnlySpan<double> draws)
    {
        deviations = [.. draws];
        Mean = Deviations.Centre(deviations);
        squares = Lanes.Dot(deviations, deviations);
    }

    public int Length => deviations.Length;

    public double Mean { get; }

    public double Variance => squares / (Length - 1);

    public double Autocorrelation(int lag) =>
        lag < Length ? Lanes.Dot(deviations.AsSpan(0, Length - lag), deviations.AsSpan(lag)) / squares : double.NaN;

    /// <summary>
    /// The length times the variance of the mean. It comes from the autoregression of least AIC, fitted by Yule and Walker's equations
    /// up to the order 10 log₁₀ n.
    /// </summary>
    public double SpectrumAtZero()
    {
        int highest = Math.Min(Length - 2, (int)(10 * Math.Log10(Length)));
        double[] correlations = [.. Enumerable.Range(0, Math.Max(0, highest + 1)).Select(Autocorrelation)], coefficients = [];
        double noise = squares / Length, least = double.PositiveInfinity, spectrum = double.NaN;
        for (int order = 0; order <= highest && noise > 0; order++)
        {
            if (order > 0)
            {
                // Durbin and Levinson's recursion.
                double[] before = coefficients;
                double partial =
                    (correlations[order] - before.Select((c, i) => c * correlations[order - 1 - i]).Sum()) * squares / Length / noise;
                coefficients = [.. before.Select((c, i) => c - partial * before[^(i + 1)]), partial];
                noise *= 1 - partial * partial;
            }

            if (Length * Math.Log(noise) + 2 * order is var aic && aic < least)
                (least, spectrum) = (aic, noise * Length / (Length - order - 1) / Math.Pow(1 - coefficients.Sum(), 2));
        }

        return spectrum;
    }
}
