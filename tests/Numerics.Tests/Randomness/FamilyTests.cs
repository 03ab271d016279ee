using Catena.Numerics.Randomness;
using Catena.Numerics.Tests.Mcmc;
using MathNet.Numerics.Distributions;

namespace Catena.Numerics.Tests.Randomness;

public sealed class FamilyTests
{
    private static readonly Dictionary<string, IContinuousDistribution> Peers = new()
    {
        ["uniform"] = new ContinuousUniform(0.7, 3),
        ["normal"] = new Normal(0.7, 3),
        ["lognormal"] = new LogNormal(0.7, 3),
        ["exponential"] = new Exponential(0.7),
        ["gamma"] = new Gamma(0.7, 3),
        ["inv_gamma"] = new InverseGamma(0.7, 3),
        ["beta"] = new Beta(0.7, 3),
        ["cauchy"] = new Cauchy(0.7, 3),
        ["student_t"] = new StudentT(3, 2, 0.7),
    };

    /// <summary>A draw's place in its distribution is uniform, with mean 1/2 and variance 1/12.</summary>
    [Fact]
    public void EveryFamilyHasItsPeersDensityAndDraws() => Assert.All(Family.All, family =>
    {
        FamilyArguments at = new(0.7, 3, 2);
        Rng rng = new(1, 2, 3, 4);
        double[] draws = [.. Enumerable.Range(0, 5000).Select(_ => family.Draw(ref rng, at))];
        IContinuousDistribution peer = Peers.GetValueOrDefault(family.Name);
        Func<double, double> place = peer is null ? x => Math.Log(x / 0.7) / Math.Log(3 / 0.7) : peer.CumulativeDistribution;

        Assert.Equal(peer?.DensityLn(0.9) ?? Math.Log((place(0.9 + 1e-6) - place(0.9 - 1e-6)) / 2e-6), family.LogDensity(0.9, at), 1e-8);
        Assert.Equal((peer?.Minimum ?? 0.7, peer?.Maximum ?? 3), family.Support(at));
        MonteCarlo.AssertMean(0.5, draws.Select(place));
        MonteCarlo.AssertMean(1 / 12.0, draws.Select(x => Math.Pow(place(x) - 0.5, 2)));
    });
}
