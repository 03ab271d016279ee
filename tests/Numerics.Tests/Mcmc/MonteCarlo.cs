namespace Catena.Numerics.Tests.Mcmc;

/// <summary>
/// Errors in Monte Carlo standard errors, from independent replicates alone. A correct sampler passes the limit about once in 150,000
/// comparisons of many replicates, and once in 15,000 of forty; the few hundred comparisons here raise a false alarm under 2% of the time.
/// </summary>
internal static class MonteCarlo
{
    public const double Limit = 4.5;

    public static double Error(IEnumerable<double> replicates, double expected)
    {
        double[] values = [.. replicates];
        double mean = values.Average(), variance = values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1);
        return (mean - expected) / Math.Sqrt(variance / values.Length);
    }

    public static void AssertMean(double expected, IEnumerable<double> replicates) =>
        Assert.InRange(Error(replicates, expected), -Limit, Limit);
}
