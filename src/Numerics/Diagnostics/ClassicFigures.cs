using MathNet.Numerics.Distributions;

namespace Catena.Numerics.Diagnostics;

/// <summary>The older diagnostics of one variable, as R's coda package defines them. A figure that is undefined is NaN.</summary>
/// <param name="GelmanRubin">The potential scale reduction factor, corrected for its degrees of freedom, from whole chains.</param>
/// <param name="GelmanRubinUpper">The upper end of its 95% interval.</param>
/// <param name="BatchSe">The mean's standard error, from batches of √n draws.</param>
/// <param name="Inefficiency">The draws for each effective one, from the chains' spectral densities at zero.</param>
/// <param name="Autocorrelations">At <see cref="Lags"/>, as a mean over the chains.</param>
/// <param name="Geweke">For each chain, the z score of its first tenth's mean against its last half's.</param>
internal sealed record ClassicFigures(
    double GelmanRubin, double GelmanRubinUpper, double BatchSe, double Inefficiency, double[] Autocorrelations, double[] Geweke)
{
    public static IReadOnlyList<int> Lags { get; } = [1, 5, 10, 50];

    /// <param name="draws">One chain after another.</param>
    /// <param name="length">The draws of each.</param>
    public static ClassicFigures Of(double[] draws, int length)
    {
        Series[] chains = [.. draws.Chunk(length).Select(chain => new Series(chain))];
        (double factor, double upper) = ScaleReduction(chains, length);
        return new ClassicFigures(
            factor, upper, BatchError(draws, length),
            draws.Length / chains.Sum(chain => length * chain.Variance / chain.SpectrumAtZero()),
            [.. Lags.Select(lag => chains.Average(chain => chain.Autocorrelation(lag)))],
            [.. draws.Chunk(length).Select(GewekeScore)]);
    }

    /// <summary>Gelman and Rubin (1992), with Brooks and Gelman's (1998) correction.</summary>
    private static (double Factor, double Upper) ScaleReduction(Series[] chains, double n)
    {
        double m = chains.Length, growth = 1 + 1 / m;
        double[] means = [.. chains.Select(chain => chain.Mean)], variances = [.. chains.Select(chain => chain.Variance)];
        Deviations.Centre(means);
        double w = variances.Average(), b = n * Covariance(means, means), ofW = Covariance(variances, variances) / m;
        double ofBoth = n / m * Covariance(variances, [.. means.Select(mean => mean * mean)]);
        double pooled = (n - 1) * w / n + growth * b / n;
        double ofPooled = ((n - 1) * (n - 1) * ofW + growth * growth * 2 * b * b / (m - 1) + 2 * (n - 1) * growth * ofBoth) / (n * n);
        double freedom = 2 * pooled * pooled / ofPooled, correction = 1 + 2 / (freedom + 1), random = growth * b / (n * w);
        double withinFreedom = Math.Min(2 * w * w / ofW, 1e9);
        double quantile = m > 1 && withinFreedom > 0 ? FisherSnedecor.InvCDF(m - 1, withinFreedom, 0.975) : double.NaN;
        return (Math.Sqrt(correction * ((n - 1) / n + random)), Math.Sqrt(correction * ((n - 1) / n + quantile * random)));
    }

    private static double BatchError(double[] draws, int length)
    {
        int size = (int)Math.Sqrt(length);
        double[] means =
            [.. draws.Chunk(length).SelectMany(chain => chain.Chunk(size).Take(length / size)).Select(batch => batch.Average())];
        return Math.Sqrt(Covariance(means, means) * size / draws.Length);
    }

    private static double GewekeScore(double[] chain)
    {
        int last = chain.Length - 1;
        Series early = new(chain.AsSpan(0, (int)Math.Ceiling(1 + 0.1 * last)));
        Series late = new(chain.AsSpan((int)Math.Floor(chain.Length - 0.5 * last) - 1));
        return (early.Mean - late.Mean) / Math.Sqrt(early.SpectrumAtZero() / early.Length + late.SpectrumAtZero() / late.Length);
    }

    private static double Covariance(double[] x, double[] y)
    {
        (double xMean, double yMean) = (x.Average(), y.Average());
        return x.Zip(y, (a, b) => (a - xMean) * (b - yMean)).Sum() / (x.Length - 1);
    }
}
