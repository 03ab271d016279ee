using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;
using CsCheck;

namespace Catena.Numerics.Tests.Mcmc;

public sealed class TrajectoryTests
{
    [Theory]
    [InlineData(0.3, 10)]
    [InlineData(1.1, 10)]
    [InlineData(0.6, 2)]
    public void ExactDrawsKeepTheirDistribution(double stepSize, int maxDepth) =>
        Assert.InRange(WorstInvarianceError(Targets.LogExponential(2), stepSize, maxDepth), 0, MonteCarlo.Limit);

    [Fact]
    public void ExactDrawsKeepTheirDistributionUnderADenseMetricAndAFittedStep() =>
        Assert.InRange(WorstInvarianceError(Targets.LogExponential(2), 1.1, 10, curvature: 1), 0, MonteCarlo.Limit);

    [Theory]
    [InlineData(1, 0.999999, 1)]
    [InlineData(0, 0, 0.5)]
    public void AFittedStepKeepsTheEnergyOfARoundNormalWhereThePlainOneDoesNot(double curvature, double least, double most)
    {
        var rig = new Rig(Targets.Correlated(500, 0), 10) { Curvature = curvature };
        Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, 0);
        Ziggurat.Fill(rig.Draw.Position.Values, ref rng);
        rig.Transition(1.1, ref rng);
        Assert.InRange(rig.Trajectory.SymmetricAcceptance, least, most);
    }

    [Fact]
    public void AWrongGradientCostsEfficiencyButNotCorrectness() =>
        Assert.InRange(WorstInvarianceError(Targets.Independent(2, (_, x) => (x - Math.Exp(x), -x)), 0.5, 10), 0, MonteCarlo.Limit);

    [Fact]
    public void AKernelThatWeighsItsPointsWronglyIsCaught()
    {
        Target misweighed = Targets.Independent(2, (_, x) => (0.95 * (x - Math.Exp(x)), 1 - Math.Exp(x)));
        Assert.True(WorstInvarianceError(misweighed, 0.3, 10) > MonteCarlo.Limit);
    }

    [Fact]
    public void MatchesAPlainTwinThatKeepsEveryPoint()
    {
        foreach (var (dimension, stepSize, maxDepth, seed)
            in Gen.Select(Gen.Int[1, 19], Gen.Double[0.02, 1], Gen.Int[1, 7], Gen.ULong).Cases(2000))
        {
            Target target = Targets.Correlated(dimension, 0.7);
            Rng rng = Rng.ForStream(seed, StreamPurpose.Sampler, 0);
            var rig = new Rig(target, maxDepth);
            for (int i = 0; i < dimension; i++)
                (rig.Draw.Position.Values[i], rig.Metric.Scale.Values[i]) = (rng.NextNormal(), 0.5 + rng.NextUniform());
            var twin = new Twin(target, rig.Metric.Scale.Values.ToArray(), rig.Draw.Position.Values.ToArray(), rng);
            twin.Run(stepSize, maxDepth);
            rig.Transition(stepSize, ref rng);

            Trajectory fast = rig.Trajectory;
            Assert.Equal((twin.Depth, twin.Errors.Count, twin.Divergent), (fast.Depth, fast.Leapfrogs, fast.Divergent));
            Assert.Equal(twin.Errors.Average(error => Math.Min(1, Math.Exp(-error))), fast.Acceptance, 1e-8);
            Assert.Equal(twin.Draw.Energy, fast.Energy, 1e-8);
            Assert.Equal(twin.Draw.Position, rig.Draw.Position.Values.ToArray(), (a, b) => Math.Abs(a - b) < 1e-8);
        }
    }

    [Fact]
    public void AFallInEnergyBeyondTheRangeOfWeightsPicksTheLowestPoint()
    {
        // A staircase without a slope: the path is straight, and every step away from zero gains 2000.
        var rig = new Rig(Targets.Independent(1, (_, x) => (2000 * Math.Abs(x), 0)), 5);
        Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, 0);
        double highest = 0;
        rig.Transition(10, ref rng, density => highest = Math.Max(highest, density));
        Assert.True(highest > 5000);
        Assert.Equal(highest, rig.Draw.LogDensity);
    }

    [Fact]
    public void MomentaAreStandardNormalIntoTheTails()
    {
        double[] values = new double[4_000_000];
        Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, 0);
        Ziggurat.Fill(values, ref rng);
        MonteCarlo.AssertMean(1, values.Select(x => x * x));
        foreach (double cut in new[] { -4, -3.6, -2, -0.2, 0, 0.1, 1, 3, 3.7, 4 })
        {
            double share = MathNet.Numerics.Distributions.Normal.CDF(0, 1, cut), expected = share * values.Length;
            Assert.InRange(
                (values.Count(x => x < cut) - expected) / Math.Sqrt(expected * (1 - share)), -MonteCarlo.Limit, MonteCarlo.Limit);
        }
    }

    /// <summary>
    /// Moves exact draws of log exponentials by three transitions, and checks that their distribution function is still uniform.
    /// </summary>
    private static double WorstInvarianceError(Target target, double stepSize, int maxDepth, double curvature = 0)
    {
        var rig = new Rig(target, maxDepth) { Curvature = curvature };
        if (curvature > 0)
        {
            var direction = new LaneVector(2);
            (direction.Values[0], direction.Values[1]) = (0.6, -0.8);
            rig.Metric.Stretch(direction, 0.7);
            rig.Metric.Prepare();
        }

        (rig.Metric.Scale.Values[0], rig.Metric.Scale.Values[1]) = (0.7, 1.2);
        Rng rng = Rng.ForStream(2, StreamPurpose.Sampler, 0);
        List<double[]> uniforms = [];
        for (int replicate = 0; replicate < 50_000; replicate++)
        {
            Span<double> position = rig.Draw.Position.Values;
            double start = position[0] = Math.Log(rng.NextExponential());
            position[1] = Math.Log(rng.NextExponential());
            for (int transition = 0; transition < 3; transition++)
                rig.Transition(stepSize, ref rng);
            uniforms.Add([Math.Exp(-Math.Exp(position[0])), Math.Exp(-Math.Exp(position[1])), position[0] == start ? 0 : 1]);
        }

        Assert.True(uniforms.Average(u => u[2]) > 0.9, "A kernel that stays put would pass.");
        return Enumerable.Range(0, 2).SelectMany(i => new[]
        {
            MonteCarlo.Error(uniforms.Select(u => u[i]), 0.5),
            MonteCarlo.Error(uniforms.Select(u => Math.Pow(u[i] - 0.5, 2)), 1.0 / 12),
            MonteCarlo.Error(uniforms.Select(u => u[i] > 0.98 ? 1.0 : 0), 0.02),
        }).Max(Math.Abs);
    }

    private sealed class Rig
    {
        private readonly Target target;
        private readonly PhasePoint head;
        private readonly int maxDepth;

        public Rig(Target target, int maxDepth)
        {
            (this.target, this.maxDepth, head) = (target, maxDepth, new PhasePoint(target.Dimension));
            (Metric, Draw) = (new Metric(target.Dimension, target.Dimension), new Point(target.Dimension));
            Trajectory = new Trajectory(Metric, head, Draw, maxDepth);
        }

        public Metric Metric { get; }

        public Point Draw { get; }

        public Trajectory Trajectory { get; }

        public double Curvature { get; init; }

        public void Transition(double stepSize, ref Rng rng, Action<double>? watch = null)
        {
            Draw.LogDensity = target.Evaluate(Draw.Position.Values, Draw.Gradient.Values);
            Trajectory.Begin(Stride.Of(stepSize, Curvature), maxDepth, null, ref rng);
            for (bool more = true; more;)
            {
                double density = target.Evaluate(head.Position.Values, head.Gradient.Values);
                watch?.Invoke(density);
                more = Trajectory.Tell(density, ref rng);
            }
        }
    }

    private sealed record State(double[] Position, double[] Momentum, double Energy);

    /// <summary>NUTS by recursion over lists of points, taking the same random numbers in the same order.</summary>
    private sealed class Twin(Target target, double[] scale, double[] start, Rng rng)
    {
        private State candidate;
        private double startEnergy;
        private double extensionWeight;

        public State Draw { get; private set; }

        public int Depth { get; private set; }

        public bool Divergent { get; private set; }

        public List<double> Errors { get; } = [];

        public void Run(double step, int maxDepth)
        {
            double[] momentum = new double[start.Length];
            Ziggurat.Fill(momentum, ref rng);
            List<State> path = [Draw = At(start, momentum)];
            startEnergy = Draw.Energy;
            while (Depth < maxDepth)
            {
                if ((long)rng.NextUInt64() < 0)
                {
                    path.Reverse();
                    step = -step;
                }

                extensionWeight = 0;
                if (Build(path[^1], Depth, step) is not { } extension)
                    return;
                if (rng.NextUniform() < extension.Sum(Weight) / path.Sum(Weight))
                    Draw = candidate;
                Depth++;
                if (Turns(path, extension))
                    return;
                path.AddRange(extension);
            }
        }

        private static bool Turns(List<State> older, List<State> newer) =>
            Turns([.. older, .. newer]) || Turns([.. older, newer[0]]) || Turns([older[^1], .. newer]);

        private static bool Turns(List<State> stretch) => new[] { stretch[0], stretch[^1] }.Any(
            end => stretch.Sum(point => point.Momentum.Zip(end.Momentum, (a, b) => a * b).Sum()) <= 0);

        private List<State>? Build(State from, int depth, double step)
        {
            if (depth > 0)
            {
                return Build(from, depth - 1, step) is { } older && Build(older[^1], depth - 1, step) is { } newer && !Turns(older, newer)
                    ? [.. older, .. newer]
                    : null;
            }

            double[] half = Kick(from.Position, from.Momentum, step), position =
                [.. from.Position.Select((x, i) => x + step * scale[i] * half[i])];
            State point = At(position, Kick(position, half, step));
            Errors.Add(point.Energy - startEnergy);
            Divergent = Errors[^1] > 1000;
            if (Divergent)
                return null;
            extensionWeight += Weight(point);
            if (rng.NextUniform() * extensionWeight <= Weight(point))
                candidate = point;
            return [point];
        }

        private double[] Kick(double[] position, double[] momentum, double step)
        {
            double[] gradient = new double[position.Length];
            target.Evaluate(position, gradient);
            return [.. momentum.Select((p, i) => p + step / 2 * scale[i] * gradient[i])];
        }

        private State At(double[] position, double[] momentum) =>
            new(position, momentum, momentum.Sum(p => p * p) / 2 - target.Evaluate(position, new double[position.Length]));

        private double Weight(State point) => Math.Exp(startEnergy - point.Energy);
    }
}
