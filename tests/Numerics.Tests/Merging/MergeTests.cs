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

    /// <summary>Weights with a shape under the usual 0.7 can leave the spread of a hierarchical scale far too small.</summary>
    [Fact]
    public void AFunnelThatTheWeightsCannotCorrectIsNeverTrusted()
    {
        double[] scales = [.. Enumerable.Range(0, 20_000).Select(i => (i + 0.5) / 1000)];
        double Expected(Func<double, double> f) => scales.Sum(tau => f(tau) * Groups.Marginal(tau)) / scales.Sum(Groups.Marginal);
        double mean = Expected(tau => tau), sd = Math.Sqrt(Expected(tau => (tau - mean) * (tau - mean)));

        int dimension = new Groups().Dimension;
        CheckedMerge[] wrong = [.. Enumerable.Range(0, 20).Select(replicate =>
        {
            Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, replicate);
            double[] raw = [.. Enumerable.Range(0, dimension * 4000)
                .Select(i => (i % dimension) switch { 0 => -2 + rng.NextNormal(), 1 => 0.1 * rng.NextNormal(), _ => rng.NextNormal() })];
            return CheckedMerge.Of(raw, new Groups(), (ulong)replicate);
        }).Where(merge => Moments.Of([.. merge.Points.Chunk(dimension).Select(point => Math.Exp(point[0]))], 1).Sd(0) < 0.85 * sd)];

        Assert.Contains(wrong, merge => merge.Check.IsCorrected);
        Assert.All(wrong, merge => Assert.False(merge.Check.Judge(isRaw: false, _ => "x").Converged, $"k is {merge.Check.ParetoK}"));
    }

    private static double[] Merge(MergeRule rule, int dimension, int seed, params double[][] shards)
    {
        Merger merger = new(rule, dimension, shards[0].Length / dimension, shards.Length);
        Assert.All(shards, shard => Assert.True(merger.Add(shard)));
        return merger.Merge(CheckedMerge.MergeStreams((ulong)seed), default);
    }

    /// <summary>Group means around a flat centre, with a half-Cauchy scale: log scale, centre, and then the standardised effects.</summary>
    private sealed class Groups : IDataDensity
    {
        private const double Noise = 0.01;
        private static readonly double[] Means = [-0.2, -0.1, 0, 0.1, 0.2];

        public int Dimension => 2 + Means.Length;

        public long Rows => 0;

        public static double Marginal(double tau) => Math.Pow(tau * tau + Noise, (1 - Means.Length) / 2.0)
            * Math.Exp(-0.5 * Means.Sum(y => y * y) / (tau * tau + Noise)) / (1 + tau * tau);

        public void Evaluate(ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients)
        {
            for (int point = 0; point < logDensities.Length; point++)
            {
                ReadOnlySpan<double> x = positions.Slice(point * Dimension, Dimension);
                Span<double> slope = gradients.IsEmpty ? new double[Dimension] : gradients.Slice(point * Dimension, Dimension);
                double tau = Math.Exp(x[0]);
                (logDensities[point], slope[0], slope[1]) = (x[0] - Math.Log(1 + tau * tau), 1 - 2 * tau * tau / (1 + tau * tau), 0);
                for (int j = 2; j < Dimension; j++)
                {
                    double pull = (Means[j - 2] - x[1] - tau * x[j]) / Noise;
                    logDensities[point] -= 0.5 * (x[j] * x[j] + pull * pull * Noise);
                    (slope[0], slope[1], slope[j]) = (slope[0] + pull * tau * x[j], slope[1] + pull, pull * tau - x[j]);
                }
            }
        }

        public void Estimate(
            int batch, ReadOnlySpan<long> keys, ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients) =>
            Evaluate(positions, logDensities, gradients);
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
