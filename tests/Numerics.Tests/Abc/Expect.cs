using Catena.Numerics.Abc;
using Catena.Numerics.Importance;
using Catena.Numerics.Tests.Mcmc;

namespace Catena.Numerics.Tests.Abc;

internal static class Expect
{
    public static double Figure(this AbcReport report, string name) => report.Figures.Single(figure => figure.Name == name).Value;

    public static double Mean(this AbcPosterior posterior, Func<double[], double> of) =>
        posterior.Points.Chunk(posterior.Points.Length / posterior.Weights.Length).Zip(posterior.Weights, (p, w) => w * of(p)).Sum();

    public static void Near(double expected, double actual, double standardError) =>
        Assert.InRange((actual - expected) / standardError, -MonteCarlo.Limit, MonteCarlo.Limit);

    /// <summary>
    /// The mean and variance of a normal quantity, within the errors of the posterior's effective size unless one is given.
    /// </summary>
    public static void Normal(AbcPosterior posterior, Func<double[], double> of, double mean, double variance, double? size = null)
    {
        double ess = size ?? ParetoWeights.EssOf(posterior.Weights);
        Near(mean, posterior.Mean(of), Math.Sqrt(variance / ess));
        Near(variance, posterior.Mean(point => Math.Pow(of(point) - mean, 2)), variance * Math.Sqrt(2 / ess));
    }

    public static void Share(double expected, double actual, double count) =>
        Near(expected, actual, Math.Sqrt(expected * (1 - expected) / count));

    public static void Warns(this AbcReport report, bool trustworthy, string text)
    {
        Assert.Contains(report.Warnings, warning => warning.Contains(text, StringComparison.Ordinal));
        Assert.Equal(trustworthy, report.IsTrustworthy);
    }

    public static void IsSilent(this AbcReport report)
    {
        Assert.Empty(report.Warnings);
        Assert.True(report.IsTrustworthy);
    }
}
