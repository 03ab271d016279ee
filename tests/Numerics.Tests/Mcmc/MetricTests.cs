using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;
using CsCheck;

namespace Catena.Numerics.Tests.Mcmc;

public sealed class MetricTests
{
    [Fact]
    public void AStepMovesByTheInverseMassTimesTheGradientAtAnyRank()
    {
        foreach (var (dimension, most, seed) in Gen.Select(Gen.Int[1, 45], Gen.Int[0, 11], Gen.ULong).Cases(300))
        {
            Rng rng = Rng.ForStream(seed, StreamPurpose.Sampler, 0);
            var (metric, point, normal, direction) =
                (new Metric(dimension, dimension), new PhasePoint(dimension), new LaneVector(dimension), new LaneVector(dimension));
            Ziggurat.Fill(normal.Values, ref rng);
            Ziggurat.Fill(point.Gradient.Values, ref rng);
            foreach (ref double scale in metric.Scale.Values)
                scale = 0.5 + rng.NextUniform();

            // The columns of a reflection are orthonormal.
            for (int j = 0; j < Math.Min(most, dimension); j++)
            {
                direction.Clear();
                direction.Values[j] = 1;
                direction.AddScaled(-2 * normal.Values[j] / normal.Dot(normal), normal);
                metric.Stretch(direction, Math.Exp(rng.NextNormal()));
            }

            metric.Prepare();
            metric.Whiten(point);
            metric.KickAndDrift(point, new Stride(1, 1));
            double[] gradient = point.Gradient.Values.ToArray();
            for (int i = 0; i < dimension; i++)
                Assert.Equal(gradient.Select((slope, j) => metric.InverseMass(i, j) * slope).Sum(), point.Position.Values[i], 1e-9);
        }
    }

    [Theory]
    [InlineData(2, 0.9999, 1)]
    [InlineData(12, 0.99, 1)]
    [InlineData(40, 0.9, 2)]
    public void TheCovarianceOfANormalIsLearntAndADrawTakesFewSteps(int dimension, double correlation, int kind)
    {
        Target target = Targets.Correlated(dimension, correlation);
        Nuts chain = target.Start(new NutsSettings(Metric: (MetricKind)kind));
        Assert.InRange(chain.Run(target, 700)[500..].Average(draw => draw.Statistics.Leapfrogs), 1, 4);
        for (int i = 0; i < dimension; i++)
            Assert.Equal(Math.Pow(correlation, i), chain.Metric.InverseMass(0, i), 0.02);
    }

    [Theory]
    [InlineData(6, 0)]
    [InlineData(6, 1)]
    [InlineData(6, 2)]
    [InlineData(150, 1)]
    public void FindsMomentsOfSkewedCoordinatesWithACommonFactor(int dimension, int kind)
    {
        // x = y + 3 Σy, where the y are logarithms of gamma(8) variables.
        const double Mean = 2.0156414780, Variance = 0.1331370147;
        double share = 3.0 / (1 + 3 * dimension);
        Target target = new(dimension, (x, gradient) =>
        {
            double common = share * Lanes.Sum(x), sum = 0;
            for (int i = 0; i < x.Length; i++)
            {
                gradient[i] = 8 - Math.Exp(x[i] - common + Mean);
                sum += 8 * (x[i] - common) + gradient[i];
            }

            double total = Lanes.Sum(gradient);
            foreach (ref double slope in gradient)
                slope -= share * total;
            return sum;
        });
        double[][][] chains = [.. Enumerable.Range(0, 40).Select(index =>
        {
            Nuts chain = target.Start(new NutsSettings(Metric: (MetricKind)kind), index);
            double[][] draws = [.. chain.Run(target, 800)[500..].Select(draw => draw.Position)];
            Assert.InRange(chain.Metric.Rank, Math.Min(1, kind), kind == 0 ? 0 : 30);
            return draws;
        })];
        MonteCarlo.AssertMean(0, chains.Select(draws => draws.Average(x => x[0])));
        MonteCarlo.AssertMean(Variance * (7 + 9 * dimension), chains.Select(draws => draws.Average(x => x[0] * x[0])));
        MonteCarlo.AssertMean(2 * Variance, chains.Select(draws => draws.Average(x => Math.Pow(x[1] - x[2], 2))));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(300)]
    public void NoiseIsNotTakenForCorrelation(int dimension)
    {
        Target target = Targets.Independent(dimension, (_, x) => (-5.5 * Math.Log(1 + x * x / 10), -11 * x / (10 + x * x)));
        Assert.All(Enumerable.Range(0, 5), index =>
        {
            Nuts chain = target.Start(new NutsSettings(), index);
            chain.Run(target, 400);
            Assert.Equal(0, chain.Metric.Rank);
        });
    }

    [Fact]
    public void AGradientThatIsNotFiniteLeavesNoTraceInLaterTransitions()
    {
        Target inner = Targets.Correlated(3, 0.99);
        Target target = new(3, (x, gradient) =>
        {
            double value = inner.Evaluate(x, gradient);
            gradient[1] = x[0] > 2 ? double.PositiveInfinity : gradient[1];
            return value;
        });
        Nuts chain = target.Start(new NutsSettings());
        Assert.InRange(chain.Run(target, 1500)[500..].Count(draw => draw.Statistics.Divergent), 1, 200);
        Assert.True(chain.Metric.Rank > 0);
    }

    [Theory]
    [InlineData(20_000)]
    [InlineData(100_000)]
    public void ACheckpointStaysBoundedInManyDimensions(int dimension)
    {
        Target target = Targets.Correlated(dimension, 0.5);
        Nuts chain = target.Start(new NutsSettings(MaxDepth: 1));
        for (int iteration = 0; iteration < 70; iteration++)
            chain.Step(target);
        Assert.InRange(chain.Save().Length, 0, 13 << 20);
    }
}
