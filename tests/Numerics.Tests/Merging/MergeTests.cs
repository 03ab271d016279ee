using Catena.Numerics.Importance;
using Catena.Numerics.Merging;
using Catena.Numerics.Randomness;
using Catena.Numerics.Subsampling;
using Catena.Numerics.Tests.Mcmc;

namespace Catena.Numerics.Tests.Merging;

public sealed class MergeTests
{
    /// <summary>
    /// Precisions [[2, −1], [−1, 1]] at (1, 0) and [[1, 0], [0, 4]] at (0, 1) sum to [[3, −1], [−1, 5]], whose inverse is
    /// [[5, 1], [1, 3]] / 14. The mean is that times (2, 3).
    /// </summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void NormalSubPosteriorsMergeToTheirProduct(int rule)
    {
        Moments[] merges = [.. Enumerable.Range(0, 40).Select(replicate =>
        {
            Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, replicate);
            double[] Points(Func<double, double, double[]> make) =>
                [.. Enumerable.Range(0, 600).SelectMany(_ => make(rng.NextNormal(), rng.NextNormal()))];
            return Moments.Of(Merge((MergeRule)rule, 2, replicate, Points((u, v) => [1 + u, u + v]), Points((u, v) => [u, 1 + v / 2])), 2);
        })];

        MonteCarlo.AssertMean(13 / 14.0, merges.Select(merge => merge.Mean[0]));
        MonteCarlo.AssertMean(11 / 14.0, merges.Select(merge => merge.Mean[1]));
        MonteCarlo.AssertMean(5 / 14.0, merges.Select(merge => merge.Covariance[0]));
        MonteCarlo.AssertMean(1 / 14.0, merges.Select(merge => merge.Covariance[1]));
        MonteCarlo.AssertMean(3 / 14.0, merges.Select(merge => merge.Covariance[3]));
    }

    /// <summary>The logarithms of two gamma(1) variables have a product that is the logarithm of a gamma(2) one with rate 2.</summary>
    [Fact]
    public void TheKernelCorrectionRemovesMostOfTheGaussianMergesErrorOnSkewedShards()
    {
        const double Mean = 1 - 0.5772156649015329 - 0.6931471805599453;
        Rng rng = new(1, 2, 3, 4);
        double[][] shards =
            [.. Enumerable.Range(0, 2).Select(_ => Enumerable.Range(0, 4000).Select(_ => Math.Log(rng.NextExponential())).ToArray())];
        double Error(MergeRule rule) => Math.Abs(Merge(rule, 1, 0, shards).Average() - Mean);

        Assert.InRange(Error(MergeRule.Semiparametric), 0, Error(MergeRule.Gaussian) / 2);
    }

    [Fact]
    public void AShardThatNeverMovedIsRefused() => Assert.False(new Merger(MergeRule.Consensus, 2, 2, 1).Add([1, 5, 2, 5]));

    /// <summary>The target's coordinates are logarithms of gamma(9) variables, with mean ψ(9) and variance ψ′(9).</summary>
    [Theory]
    [InlineData(2.14, 0.34, false)]
    [InlineData(2.5, 0.1, true)]
    [InlineData(-3, 2, true)]
    public void WeightsCorrectAMergeHoweverFarOffAndSayIfItWas(double centre, double spread, bool isWrong)
    {
        const double Mean = 2.140641477955610, Variance = 0.1175120146940314;
        CheckedMerge[] merges = [.. Enumerable.Range(0, 40).Select(replicate =>
        {
            Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, replicate);
            return CheckedMerge.Of(
                [.. Enumerable.Range(0, 3 * 1000).Select(_ => centre + spread * rng.NextNormal())], new LogGammas(), (ulong)replicate);
        })];

        Assert.All(merges, merge => Assert.True(merge.Check.Judge(isRaw: false, _ => "x").Converged));
        Assert.All(merges, merge => Assert.Equal(!isWrong, merge.Check.Judge(isRaw: true, _ => "x").Converged));
        MonteCarlo.AssertMean(Mean, merges.Select(merge => merge.Points.Average()));
        MonteCarlo.AssertMean(Variance, merges.Select(merge => merge.Points.Average(x => (x - Mean) * (x - Mean))));
    }

    private static double[] Merge(MergeRule rule, int dimension, int seed, params double[][] shards)
    {
        Merger merger = new(rule, dimension, shards[0].Length / dimension, shards.Length);
        Assert.All(shards, shard => Assert.True(merger.Add(shard)));
        return merger.Merge(CheckedMerge.MergeStreams((ulong)seed), default);
    }

    private sealed class LogGammas : IDataDensity
    {
        public int Dimension => 3;

        public long Rows => 0;

        public void Evaluate(ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients)
        {
            logDensities.Clear();
            for (int i = 0; i < positions.Length; i++)
            {
                logDensities[i / Dimension] += 9 * positions[i] - Math.Exp(positions[i]);
                if (!gradients.IsEmpty)
                    gradients[i] = 9 - Math.Exp(positions[i]);
            }
        }

        public void Estimate(
            int batch, ReadOnlySpan<long> keys, ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients) =>
            Evaluate(positions, logDensities, gradients);
    }
}
