using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Tests.Mcmc;

public sealed class NutsSamplingTests
{
    [Fact]
    public void FindsMomentsWhenScalesSpanTwelveOrdersOfMagnitude()
    {
        double[] means = [0, 3, -60000, 1e7, 0.5], sds = [1, 1e-6, 1e4, 1e6, 1e-3];
        AssertMoments(Targets.Normal(means, sds), means, [.. sds.Select(sd => sd * sd)]);
    }

    [Fact]
    public void FindsMomentsOfCorrelatedNormals()
    {
        double[][][] chains = AssertMoments(Targets.Correlated(11, 0.9), new double[11], [.. Enumerable.Repeat(1.0, 11)]);
        MonteCarlo.AssertMean(Math.Pow(0.9, 10), chains.Select(draws => draws.Average(x => x[0] * x[10])));
    }

    [Fact]
    public void FindsMomentsOfASkewedDensity() =>
        AssertMoments(Targets.LogExponential(2), [-0.5772156649, -0.5772156649], [Math.PI * Math.PI / 6, Math.PI * Math.PI / 6]);

    [Fact]
    public void FindsMomentsOfAStudentT() =>
        AssertMoments(Targets.Independent(1, (_, x) => (-5.5 * Math.Log(1 + x * x / 10), -11 * x / (10 + x * x))), [0], [1.25]);

    [Fact]
    public void FindsMomentsWhereTheGradientIsZeroOrConstant()
    {
        // A uniform on (-1, 1) and a unit exponential, both with walls that only reject.
        Target walled = Targets.Independent(2, (i, x) => i == 0
            ? (Math.Abs(x) < 1 ? 0 : double.NegativeInfinity, 0)
            : (x > 0 ? -x : double.NegativeInfinity, -1));
        AssertMoments(walled, [0, 1], [1.0 / 3, 1]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(9)]
    [InlineData(10)]
    [InlineData(13)]
    [InlineData(30)]
    [InlineData(100)]
    public void AnyWarmupLengthGivesAWorkingChain(int warmup)
    {
        Target target = Targets.Correlated(3, 0.5);
        var chains = Enumerable.Range(0, 40).Select(chain => target.Sample(new NutsSettings(warmup), 400, chain)).ToArray();
        Assert.All(chains, draws => Assert.Single(draws.Select(draw => draw.Statistics.StepSize).Distinct()));
        Assert.All(chains, draws => Assert.InRange(draws.Average(draw => draw.Statistics.Acceptance), 0.5, 1));
        MonteCarlo.AssertMean(0, chains.Select(draws => draws[20..].Average(draw => draw.Position[1])));
        MonteCarlo.AssertMean(1, chains.Select(draws => draws[20..].Average(draw => draw.Position[1] * draw.Position[1])));
    }

    [Fact]
    public void WarmupLearnsTheVariancesOfIndependentNormals()
    {
        Target target = Targets.Normal([0, 5, -3], [1e-3, 2, 1e4]);
        Nuts chain = target.Start(new NutsSettings());
        chain.Run(target, NutsSettings.DefaultWarmup);
        Assert.All([(0, 1e-6), (1, 4), (2, 1e8)],
            pair => Assert.Equal(1, chain.Metric.InverseMass(pair.Item1, pair.Item1) / pair.Item2, 1e-6));
    }

    [Theory]
    [InlineData(0.6)]
    [InlineData(0.8)]
    [InlineData(0.95)]
    public void AcceptanceLandsNearItsTarget(double target)
    {
        var draws = Targets.Correlated(20, 0.5).Sample(new NutsSettings(TargetAcceptance: target, Metric: MetricKind.Diagonal), 1000);
        Assert.InRange(draws.Average(draw => draw.Statistics.Acceptance), target - 0.03, target + (1 - target) / 2);
    }

    [Fact]
    public void EveryChainLeavesAnExplosiveStart()
    {
        Target target = Targets.MovingAverage();
        Nuts[] chains = [.. Enumerable.Range(0, 60).Select(chain => target.Start(new NutsSettings(), chain))];
        Assert.True(chains.Count(chain => target.Evaluate(chain.Position, new double[3]) < -1e30) > 10);
        Assert.All(chains, chain => Assert.InRange(chain.Run(target, 550)[500..].Average(draw => draw.Position[1]), 0.1, 0.5));
    }

    [Fact]
    public void ANegligibleModeKeepsOnlyTheChainsThatItTrapsWithAllTheirScouts()
    {
        double once = Trapped(drop: 100, startIsRandom: false).Average();
        Assert.InRange(once, 0.1, 0.5);

        // With seven more starts, fewer than one chain in a thousand is expected to stay.
        Assert.InRange(Trapped(drop: 100, startIsRandom: true).Sum(), 0, 2);
    }

    [Fact]
    public void AModeOfComparableHeightKeepsAllItsChains()
    {
        double[] trapped = Trapped(drop: 5, startIsRandom: false);
        Assert.InRange(trapped.Average(), 0.1, 0.5);
        Assert.Equal(trapped, Trapped(drop: 5, startIsRandom: true));
    }

    [Fact]
    public void AHighButNarrowModeOfLittleMassLosesItsTrial()
    {
        // The mode at 1.5 is higher by 30 and has a mass of e⁻²⁵. Each of its four widths is a millionth of the other's.
        Target target = new(4, (x, gradient) =>
        {
            (double centre, double precision, double sum) = x[0] < 0 ? (-60, 1, 0) : (1.5, 1e12, 30);
            for (int i = 0; i < x.Length; i++)
                sum += 0.5 * (x[i] - centre) * (gradient[i] = precision * (centre - x[i]));
            return sum;
        });
        Assert.All(Enumerable.Range(0, 10), index =>
        {
            Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, index);
            var draws = new Nuts(new NutsSettings(), [-60, -60, -60, -60], rng, startIsRandom: true).Run(target, 100);
            Assert.Equal((true, true), (draws[80].Position[0] > 0, draws[^1].Position[0] < 0));
        });
    }

    [Fact]
    public void AHigherTargetGivesSmallerStepsEvenWhereEveryStepIsAccepted()
    {
        double StepSize(double target) =>
            Targets.Correlated(5, 0.5).Sample(new NutsSettings(TargetAcceptance: target), 1)[0].Statistics.StepSize;
        Assert.InRange(StepSize(0.95) / StepSize(0.8), 0.5, 0.8);
    }

    [Fact]
    public void AChainGoesOnWhenNoOtherStartCanBeFound()
    {
        Target target = Targets.Independent(1, (_, x) => (x > 2 ? -Math.Pow(x - 20, 2) / 2 : double.NaN, 20 - x));
        var chain = new Nuts(new NutsSettings(), [21], Rng.ForStream(1, StreamPurpose.Sampler, 0), startIsRandom: true);
        Assert.All(chain.Run(target, 200), draw => Assert.InRange(draw.Position[0], 14, 26));
    }

    [Fact]
    public void TheApproachDoesNotDiveIntoAFunnel()
    {
        Target target = Targets.Funnel(500);
        var (head, best) = (new Point(500), new Point(500));
        StartingPoint.Find(target, 1, 0, position => position[0] = -30).Position.CopyTo(best.Position.Values);
        best.LogDensity = target.Evaluate(best.Position.Values, best.Gradient.Values);
        double before = best.LogDensity;
        var approach = new Approach(head, best);
        for (bool more = approach.Begin(); more;)
            more = approach.Tell(target.Evaluate(head.Position.Values, head.Gradient.Values));
        Assert.InRange(best.LogDensity, before / 1e6, 1e4);
        Assert.True(best.Position.Values[0] > -30);
    }

    [Fact]
    public void ReportsDivergencesOnAFunnelAndNoneOnANormal()
    {
        static int Divergences(Target target) =>
            Enumerable.Range(0, 4).Sum(chain => target.Sample(new NutsSettings(), 2000, chain).Count(draw => draw.Statistics.Divergent));
        Assert.True(Divergences(Targets.Funnel(3)) > 20);
        Assert.Equal(0, Divergences(Targets.Correlated(3, 0.5)));
    }

    [Theory]
    [InlineData(double.NaN, 0)]
    [InlineData(double.PositiveInfinity, 0)]
    [InlineData(double.NegativeInfinity, 0)]
    [InlineData(-2000, 0)]
    [InlineData(0, double.NaN)]
    [InlineData(0, double.PositiveInfinity)]
    public void ABadDensityOrGradientIsADivergenceAndNeverADraw(double value, double slope)
    {
        Target target = Targets.Independent(1, (_, x) => Math.Abs(x) < 2 ? (-x * x / 2, -x) : (value, slope));
        var draws = target.Sample(new NutsSettings(), 1000);
        Assert.Contains(draws, draw => draw.Statistics.Divergent);
        Assert.All(draws, draw => Assert.InRange(draw.Position[0], -2, 2));
        Assert.All(draws, draw => Assert.InRange(draw.Statistics.Acceptance, 0, 1));
    }

    [Fact]
    public void AFlatDensityStopsAtTheDepthLimitWithFiniteDraws()
    {
        var draws = Targets.Independent(2, (_, _) => (0, 0)).Sample(new NutsSettings(MaxDepth: 4), 50);
        Assert.All(draws, draw => Assert.Equal((4, 15), (draw.Statistics.TreeDepth, draw.Statistics.Leapfrogs)));
        Assert.All(draws, draw => Assert.True(draw.Position.All(double.IsFinite)));
    }

    /// <summary>1 for each chain that ends in the lesser of two modes, which a valley 1800 deep at -1 keeps apart.</summary>
    private static double[] Trapped(double drop, bool startIsRandom)
    {
        Target target = new(2, (x, gradient) =>
        {
            (gradient[0], gradient[1]) = ((x[0] < -1 ? -61 : 59) - x[0], -x[1]);
            return (x[0] < -1 ? -drop : 0) - (gradient[0] * gradient[0] + x[1] * x[1]) / 2;
        });
        return [.. Enumerable.Range(0, 1000).Select(index =>
        {
            Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, index);
            var chain = new Nuts(new NutsSettings(), StartingPoint.Find(target, 1, index).Position, rng, startIsRandom);
            return chain.Run(target, 100)[^1].Position[0] < 0 ? 1.0 : 0;
        })];
    }

    private static double[][][] AssertMoments(Target target, double[] means, double[] variances)
    {
        double[][][] chains = [.. Enumerable.Range(0, 40).Select(
            chain => target.Sample(new NutsSettings(), 1000, chain).Select(draw => draw.Position).ToArray())];
        for (int i = 0; i < means.Length; i++)
        {
            MonteCarlo.AssertMean(means[i], chains.Select(draws => draws.Average(x => x[i])));
            MonteCarlo.AssertMean(variances[i], chains.Select(draws => draws.Average(x => Math.Pow(x[i] - means[i], 2))));
        }

        return chains;
    }
}
