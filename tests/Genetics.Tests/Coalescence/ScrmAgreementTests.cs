using Catena.Numerics.Tests.Mcmc;

namespace Catena.Genetics.Tests.Coalescence;

public sealed class ScrmAgreementTests
{
    /// <summary>
    /// Means and standard errors from scrm 1.7.4, run as <c>scrm 12 400000</c> with <see cref="ScrmModel.Options"/>. The benchmark
    /// <c>coalescent</c> prints them.
    /// </summary>
    private static readonly Dictionary<string, (double Mean, double Error)> Scrm = new()
    {
        ["sites"] = (20.01889, 0.00996),
        ["sites squared"] = (440.4365, 0.437),
        ["at most 6 sites"] = (0.00492, 0.000111),
        ["singletons"] = (7.938103, 0.00579),
        ["pi in a"] = (6.486499, 0.00421),
        ["pi in b"] = (3.469353, 0.00372),
        ["pi in a, squared"] = (49.16603, 0.064),
        ["dxy"] = (7.338187, 0.0048),
        ["dxy squared"] = (63.0728, 0.0875),
        ["shared sites"] = (5.765905, 0.00607),
        ["left sites times right sites"] = (103.5844, 0.106),
        ["haplotypes"] = (8.517107, 0.00235),
        ["pairs of sites with four gametes"] = (8.336675, 0.0213),
        ["sum of r squared"] = (47.71977, 0.0594),
    };

    [Fact]
    public void LociAgreeWithScrmUnderGrowthMigrationAndRecombination() => Assert.All(
        ScrmModel.Names.Zip(ScrmModel.Figures(ScrmModel.Simulate(40_000))),
        ours => Assert.InRange(ScrmModel.Distance(ours.Second, Scrm[ours.First]), -MonteCarlo.Limit, MonteCarlo.Limit));
}
