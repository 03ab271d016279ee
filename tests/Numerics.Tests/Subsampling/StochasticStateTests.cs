using Catena.Numerics.Subsampling;
using Catena.Numerics.Tests.Mcmc;

namespace Catena.Numerics.Tests.Subsampling;

public class StochasticStateTests
{
    private readonly Regression model = Regression.Simulate(Family.Logistic, 200, [0.5, 1, -1]);

    [Theory]
    [MemberData(nameof(Fit.Samplers), MemberType = typeof(Fit))]
    public void AChainDependsNeitherOnItsCompanyNorOnCheckpoints(string sampler)
    {
        StochasticPlan plan = PlanFor(sampler), restored = StochasticPlan.Restore(plan.Save());
        Assert.Equal(plan.Save(), PlanFor(sampler).Save());
        StochasticChain[] together = [new(plan, 1, 0), new(plan, 1, 1), new(plan, 1, 2)];
        byte[] alone = new StochasticChain(restored, 1, 1).Save();
        for (int iteration = 0; iteration < 45; iteration++)
        {
            Fit.Iterate(new GradientEstimator(model, plan), together);
            var chain = StochasticChain.Restore(alone, restored);
            Fit.Iterate(new GradientEstimator(model, restored), chain);
            Assert.Equal(together[1].Save(), alone = chain.Save());
            Assert.NotEqual(together[0].Position[0], chain.Position[0]);
        }
    }

    [Fact]
    public void AStepIsOneCallWithFreshKeysAndNoPassOverTheData()
    {
        List<long> planKeys = model.Keys = [];
        StochasticPlan plan = PlanFor("Sgld");
        (model.Keys, int passes, int calls) = ([], model.Passes, model.Estimates);
        _ = new Fit(model, plan, draws: 7, chains: 3);
        int steps = 10 * plan.StepsPerIteration;
        Assert.Equal((passes, calls + steps), (model.Passes, model.Estimates));
        Assert.All(model.Keys.Chunk(2), pair => Assert.Equal(pair[0], pair[1]));
        Assert.Equal(3 * steps, model.Keys.Distinct().Count());
        Assert.NotEmpty(planKeys);
        Assert.Empty(model.Keys.Intersect(planKeys));
    }

    [Fact]
    public void EstimatesOfTheGradientAndOfTheLogDensityAreUnbiasedAndClose()
    {
        StochasticPlan plan = PlanFor("Sghmc");
        (var chain, var estimator) = (new StochasticChain(plan, 1, 0), new GradientEstimator(model, plan));
        (double[] estimate, double[] exact, double[] gradient) = (new double[1], new double[1], new double[3]);
        List<(double Value, double Slope)> errors = [];
        while (errors.Count < 2000)
        {
            for (bool more = chain.Begin(); more; more = chain.Tell(estimate[0]))
            {
                estimator.Answer([chain], estimate);
                model.Evaluate(chain.Query, exact, gradient);
                errors.Add((estimate[0] - exact[0], chain.QueryGradient[1] - gradient[1]));
            }
        }

        MonteCarlo.AssertMean(0, errors.Select(error => error.Value));
        MonteCarlo.AssertMean(0, errors.Select(error => error.Slope));
        Assert.InRange(errors.Average(error => Math.Abs(error.Value)), 1e-3, 0.5);
        double[] statistics = new double[StochasticChain.Names.Count];
        chain.WriteStatistics(statistics);
        Assert.Equal([estimate[0], plan.StepSize, 0], statistics);
    }

    [Theory]
    [MemberData(nameof(Fit.Samplers), MemberType = typeof(Fit))]
    public void StepsAllocateNothing(string sampler)
    {
        StochasticPlan plan = PlanFor(sampler);
        StochasticChain[] chains = [new(plan, 1, 0), new(plan, 1, 1)];
        var estimator = new GradientEstimator(model, plan);
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int iteration = 0; iteration < 20; iteration++)
                Fit.Iterate(estimator, chains);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, new[] { Allocated(), Allocated(), Allocated() }.Min());
    }

    [Fact]
    public void DamagedBytesAndOtherVersionsAreRefused()
    {
        StochasticPlan plan = PlanFor("Sgld");
        (byte[] Bytes, Func<byte[], object> Restore)[] formats =
        [
            (plan.Save(), StochasticPlan.Restore),
            (new StochasticChain(plan, 1, 0).Save(), bytes => StochasticChain.Restore(bytes, plan)),
        ];
        foreach ((byte[] bytes, Func<byte[], object> restore) in formats)
        {
            for (int length = 0; length < bytes.Length; length += 13)
                Assert.Throws<InvalidDataException>(() => restore(bytes[..length]));
            Assert.Throws<InvalidDataException>(() => restore([.. bytes, 0]));
            Assert.Contains("format 9", Assert.Throws<InvalidDataException>(() => restore([9, .. bytes[1..]])).Message);
        }
    }

    [Fact]
    public void AChainIsNotSavedInMidIteration()
    {
        var chain = new StochasticChain(PlanFor("Sgld"), 1, 0);
        chain.Begin();
        Assert.Throws<InvalidOperationException>(chain.Save);
    }

    private StochasticPlan PlanFor(string sampler) => Fit.PlanFor(model, Fit.Settings(sampler) with { Warmup = 3, Batch = 20 });
}
