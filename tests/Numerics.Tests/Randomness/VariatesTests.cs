using Catena.Numerics.Randomness;
using MathNet.Numerics.Distributions;

namespace Catena.Numerics.Tests.Randomness;

/// <summary>About 250 comparisons at 4.5 standard errors each, so correct generators fail for about one seed in 500.</summary>
public class VariatesTests
{
    private const int Draws = 200_000;
    private const double Limit = 4.5;

    private delegate double Generator(ref Rng rng);

    [Theory]
    [InlineData(0.05)]
    [InlineData(0.9)]
    [InlineData(1)]
    [InlineData(3.5)]
    [InlineData(400)]
    [InlineData(1e18)]
    public void GammaHasItsDistribution(double shape) => Assert.InRange(
        WorstScore((ref rng) => Variates.Gamma(ref rng, shape), shape, shape, 6 / shape, shape > 1e6 ? null : x => Gamma.CDF(shape, 1, x)),
            0, Limit);

    [Theory]
    [InlineData(0.02)]
    [InlineData(3)]
    [InlineData(9.99)]
    [InlineData(10)]
    [InlineData(47.3)]
    [InlineData(5000)]
    [InlineData(1e17)]
    public void PoissonHasItsDistribution(double rate) => Assert.InRange(
        WorstScore((ref rng) => Variates.Poisson(ref rng, rate), rate, rate, 1 / rate, rate > 1e6 ? null : x =>
            Poisson.CDF(rate, Math.Floor(x))), 0, Limit);

    [Theory]
    [InlineData(1, 0.3)]
    [InlineData(19, 0.5)]
    [InlineData(20, 0.5)]
    [InlineData(60, 0.8)]
    [InlineData(1000, 0.011)]
    [InlineData(1000, 0.997)]
    [InlineData(2e9, 1e-9)]
    [InlineData(1e15, 0.4)]
    public void BinomialHasItsDistribution(double trials, double p)
    {
        double variance = trials * p * (1 - p);
        Func<double, double>? cdf = trials > 1e6 ? null : x => Binomial.CDF(p, (int)trials, x);
        Assert.InRange(WorstScore((ref rng) =>
            Variates.Binomial(ref rng, trials, p), trials * p, variance, (1 - 6 * p * (1 - p)) / variance, cdf), 0, Limit);
    }

    [Fact]
    public void ARoundedNormalIsNotTakenForAPoisson() => Assert.True(
        WorstScore((ref rng) => Math.Round(47.3 + Math.Sqrt(47.3) * rng.NextNormal()), 47.3, 47.3, 1 / 47.3, x =>
            Poisson.CDF(47.3, Math.Floor(x))) > Limit);

    [Fact]
    public void DegenerateParametersGiveTheOnlyValueAndBadOnesGiveNaN()
    {
        Rng rng = Rng.ForStream(1, StreamPurpose.GeneratedQuantities, 0);
        Assert.Equal([0, 0, 0, 7], [Variates.Poisson(ref rng, 0), Variates.Binomial(ref rng, 0, 0.5), Variates.Binomial(ref rng, 7, 0),
            Variates.Binomial(ref rng, 7, 1)]);
        foreach (double bad in (double[])[-1, double.NaN, double.PositiveInfinity])
        {
            double[] draws = [Variates.Gamma(ref rng, bad), Variates.Poisson(ref rng, bad), Variates.Binomial(ref rng, bad, 0.5),
                Variates.Binomial(ref rng, 5, bad)];
            Assert.All(draws, draw => Assert.Equal(double.NaN, draw));
        }
    }

    /// <summary>
    /// The largest error, in standard errors, of the mean, the variance and the distribution function at a grid of points.
    /// </summary>
    private static double WorstScore(Generator generator, double mean, double variance, double excessKurtosis, Func<double, double>? cdf)
    {
        Rng rng = Rng.ForStream(2024, StreamPurpose.GeneratedQuantities, 0);
        double[] draws = new double[Draws];
        for (int i = 0; i < Draws; i++)
            draws[i] = generator(ref rng);

        List<double> scores =
        [
            draws.Average(x => x - mean) / Math.Sqrt(variance / Draws),
            (draws.Average(x => (x - mean) * (x - mean)) / variance - 1) / Math.Sqrt((2 + excessKurtosis) / Draws),
        ];
        for (double z = -3; z <= 3; z += 0.5)
        {
            double at = mean + z * Math.Sqrt(variance), share = at < 0 ? 0 : cdf?.Invoke(at) ?? 0;
            if (share is > 1e-3 and < 1 - 1e-3)
                scores.Add((draws.Count(x => x <= at) / (double)Draws - share) / Math.Sqrt(share * (1 - share) / Draws));
        }

        return scores.Max(Math.Abs);
    }
}
