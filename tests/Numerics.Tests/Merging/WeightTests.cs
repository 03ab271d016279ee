using Catena.Numerics.Importance;
using Catena.Numerics.Randomness;
using Catena.Numerics.Tests.Mcmc;
using CsCheck;

namespace Catena.Numerics.Tests.Merging;

public sealed class WeightTests
{
    /// <summary>The figures are those of <c>loo::psis</c> in R, with <c>r_eff = 1</c>, for the same ratios.</summary>
    [Theory]
    [InlineData(0.3, 0.311446195811582, 1663.79972290125, 0.00407664851902954)]
    [InlineData(0.9, 0.848536277297178, 49.1130388258859, 0.119917820954861)]
    public void SmoothingAgreesWithLoo(double shape, double k, double ess, double largest)
    {
        ParetoWeights weights = ParetoWeights.Of([.. Enumerable.Range(1, 2000).Select(i => -shape * Math.Log(i * 0.6180339887498949 % 1))]);

        Assert.Equal(k, weights.K, 1e-9);
        Assert.Equal(ess, weights.Ess, 1e-6);
        Assert.Equal(largest, weights.Weights.Max(), 1e-10);
    }

    [Fact]
    public void LevelWeightsPassAndThoseOfAFewDrawsOrNoneDoNot()
    {
        ParetoWeights level = ParetoWeights.Of(new double[1000]);
        Assert.True(level.K < level.Limit);
        Assert.Equal(1000, level.Ess, 1e-6);
        foreach (int living in (int[])[0, 3])
        {
            ParetoWeights few = ParetoWeights.Of([.. Enumerable.Range(0, 1000).Select(i => i < living ? i : double.NaN)]);
            Assert.True(few.K > few.Limit);
            Assert.InRange(few.Ess, 0, living);
        }
    }

    [Fact]
    public void ResamplingGivesEachDrawItsShareToWithinOneAndKeepsTheOrder()
    {
        Gen<double[]> ratios =
            Gen.OneOf(Gen.Double[-5, 5], Gen.Const(double.NegativeInfinity)).Array[1, 30].Where(each => each.Any(double.IsFinite));
        foreach ((double[] logs, int count, double uniform) in Gen.Select(ratios, Gen.Int[1, 50], Gen.Double[1e-9, 1 - 1e-9]).Cases(300))
        {
            ParetoWeights weights = new(ParetoWeights.Tempered(logs, 1), 0);
            int[] chosen = weights.Resample(count, uniform);
            Assert.Equal(chosen.Order(), chosen);
            Assert.All(chosen, index => Assert.True(weights.Weights[index] > 0));
            Assert.All(
                weights.Weights.Index(), each => Assert.InRange(chosen.Count(index => index == each.Index) - count * each.Item, -1, 1));
        }
    }

    [Fact]
    public void ASubsetHasNoRepeatAndEachMemberAndPairIsAsLikelyAsAnother()
    {
        Subsets subsets = new(40, 6);
        int[][] drawn =
            [.. Enumerable.Range(0, 20_000).Select(i => subsets.Draw(Rng.ForStream(1, StreamPurpose.Minibatch, 0, i)).ToArray())];

        Assert.All(drawn, subset => Assert.Equal(6, subset.Where(row => row is >= 0 and < 40).Distinct().Count()));
        foreach (int row in (int[])[0, 17, 32, 34, 39])
            MonteCarlo.AssertMean(6 / 40.0, drawn.Select(subset => subset.Contains(row) ? 1.0 : 0));
        MonteCarlo.AssertMean(6 / 40.0 * 5 / 39, drawn.Select(subset => subset.Contains(38) && subset.Contains(39) ? 1.0 : 0));
        Assert.Equal([0, 1, 2], new Subsets(3, 3).Draw(new Rng(1, 2, 3, 4)).ToArray().Order());
    }
}
