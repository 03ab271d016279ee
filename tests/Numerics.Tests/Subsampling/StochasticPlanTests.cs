using Catena.Numerics.Optimisation;
using Catena.Numerics.Subsampling;

namespace Catena.Numerics.Tests.Subsampling;

public class StochasticPlanTests
{
    /// <summary>Just enough that the search begins on a subsample.</summary>
    private const int ManyRows = 140_000;

    [Fact]
    public void FindsTheModeOfBadlyScaledColumnsInAFewPasses()
    {
        var model = Regression.Simulate(Family.Normal, ManyRows, [1, 1e-6, 0], (_, x) => (x[1], x[2]) = (1e6 * x[1], 2000 + x[2]));
        StochasticPlan plan = AssertFindsTheMode(model);
        Assert.InRange(model.Passes, 2, 6);
        Assert.InRange(plan.Batch, 1, 512);
    }

    [Fact]
    public void FindsTheModeWhenTheSubsampleHasNoEvent()
    {
        var model = new Regression(Family.Poisson, [.. Enumerable.Repeat<double[]>([1], ManyRows)], [1, 1, 1, .. new double[ManyRows - 3]]);
        AssertFindsTheMode(model);
        Assert.InRange(model.Passes, 2, 25);
    }

    [Fact]
    public void NoticesAColumnThatTheSubsampleMisses()
    {
        var model = Regression.Simulate(Family.Normal, ManyRows, [1, 2], (row, x) => x[1] = row == 77 ? 1 : 0);
        Assert.Equal(ManyRows, AssertFindsTheMode(model).Batch);
    }

    [Fact]
    public void BeyondTheDenseLimitScalesAreStillFoundAndCorrelationLengthensAnIteration()
    {
        // Pairs of coordinates with correlation 0.8, and scales from 1 to 1000.
        static double Scale(int i) => Math.Pow(10, i % 4);
        var pairs = new Whole(Curvature.DenseLimit + 2, (x, gradient) =>
        {
            for (int i = 0; i < x.Length; i++)
                gradient[i] = -(x[i] / Scale(i) - 0.8 * x[i ^ 1] / Scale(i ^ 1)) / 0.36 / Scale(i);
            return 0.5 * Lanes.Dot(x, gradient);
        });
        StochasticPlan plan = StochasticPlan.Restore(Fit.PlanFor(pairs, Fit.Settings()).Save());
        Assert.Equal(ModeOutcome.Single, plan.Outcome);
        Assert.All(plan.Frame.Curvature.Sds, (sd, i) => Assert.Equal(0.6, sd / Scale(i), 1e-3));
        Assert.Equal(0.25 / 1.8, plan.StepSize, 1e-3);
        Assert.Equal(2 / 0.2, plan.StepSize * plan.StepsPerIteration, 0.2);
    }

    [Fact]
    public void RepairsTheCurvatureOfASaddle()
    {
        var saddle = new Whole(2, (x, gradient) =>
        {
            (gradient[0], gradient[1]) = (-x[0] + 3 * x[1], -x[1] + 3 * x[0]);
            return 0.5 * Lanes.Dot(x, gradient);
        });
        (Curvature curvature, bool isPeak) = Curvature.Identity(2).Measure(Subsample.First(saddle, default).At, [0, 0]);
        Assert.False(isPeak);
        Assert.All(curvature.Sds, sd => Assert.InRange(sd, 0.1, 10));
    }

    [Fact]
    public void LanczosFindsBothEndsOfASpectrum()
    {
        double[] eigenvalues = [-2, 0.5, 1, 1, 30];
        var lanczos = new Lanczos([1, 1, 1, 1, 1]);
        for (int product = 0; product < 10; product++)
            lanczos.Tell([.. lanczos.Vector.Zip(eigenvalues, (x, value) => x * value)]);
        Assert.Equal(-2, lanczos.Smallest, 1e-6);
        Assert.Equal(30, lanczos.Largest, 1e-6);
    }

    [Fact]
    public void HonoursTheUsersSizesUpToTheNumberOfRows()
    {
        var model = Regression.Simulate(Family.Normal, 100, [1]);
        StochasticPlan plan = Fit.PlanFor(model, Fit.Settings() with { Batch = 7, StepSize = 0.1 });
        Assert.Equal((7, 0.1), (plan.Batch, plan.StepSize));
        Assert.Equal(100, Fit.PlanFor(model, Fit.Settings() with { Batch = 1000 }).Batch);
    }

    [Theory]
    [InlineData(0, 0.1)]
    [InlineData(1, 0)]
    [InlineData(1, double.NaN)]
    [InlineData(1, double.PositiveInfinity)]
    public void RefusesSizesOutOfRange(int batch, double stepSize) => Assert.Throws<ArgumentOutOfRangeException>(
        () => Fit.PlanFor(Whole.Normal(1), Fit.Settings() with { Batch = batch, StepSize = stepSize }));

    [Fact]
    public void StopsWhenCancelled() => Assert.Throws<OperationCanceledException>(
        () => StochasticPlan.Make(Whole.Normal(1), Fit.Settings(), 1, [[0]], new CancellationToken(canceled: true)));

    private static StochasticPlan AssertFindsTheMode(Regression model)
    {
        StochasticPlan plan = Fit.PlanFor(model, Fit.Settings());
        (double[] mode, double[] sds) = model.Laplace();
        Assert.Equal(ModeOutcome.Single, plan.Outcome);
        Assert.All(plan.Frame.Mode.Position.Minus(mode), (error, i) => Assert.Equal(0, error / sds[i], 0.2));
        Assert.All(plan.Frame.Curvature.Sds, (sd, i) => Assert.Equal(1, sd / sds[i], 0.1));
        return plan;
    }
}
