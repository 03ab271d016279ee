using Catena.Numerics.Subsampling;
using Catena.Numerics.Tests.Mcmc;
using CsCheck;

namespace Catena.Numerics.Tests.Subsampling;

public class StochasticSamplingTests
{
    // The logarithm of a gamma variable of shape 1/2 has mean −γ − 2 log 2 and variance π² / 2.
    private static readonly (double[] Means, double[] Sds) HalfShape = ([-0.5772156649015329 - Math.Log(4)], [Math.PI / Math.Sqrt(2)]);

    [Theory]
    [MemberData(nameof(Fit.Samplers), MemberType = typeof(Fit))]
    public void MatchesTheExactPosteriorOfALinearModel(string sampler)
    {
        var model = Regression.Simulate(Family.Normal, 2000, [1, 2, -1]);
        var fit = new Fit(model, Fit.Settings(sampler) with { Batch = 64 });
        Assert.True(fit.Plan.UsesControlVariates);
        fit.AssertMatches(model.Laplace());
    }

    [Theory]
    [InlineData("Sghmc", "Logistic")]
    [InlineData("Sgrhmc", "Poisson")]
    public void MatchesANearlyNormalPosteriorWithAutomaticSettings(string sampler, string family)
    {
        var model = Regression.Simulate(Enum.Parse<Family>(family), 6000, [0.2, 0.5]);
        var fit = new Fit(model, Fit.Settings(sampler), draws: 500);
        Assert.InRange(fit.Plan.Batch, 1, 600);
        fit.AssertMatches(model.Laplace());
    }

    [Theory]
    [MemberData(nameof(Fit.Samplers), MemberType = typeof(Fit))]
    public void MatchesASkewedPosterior(string sampler) => new Fit(Whole.LogGamma(0.5), Fit.Settings(sampler)).AssertMatches(HalfShape);

    [Theory]
    [MemberData(nameof(Fit.Samplers), MemberType = typeof(Fit))]
    public void MatchesWithoutPreconditioning(string sampler)
    {
        var model = Regression.Simulate(Family.Normal, 12, [1, 2], (_, x) => x[1] = 2 * x[1] + 1);
        new Fit(model, Fit.Settings(sampler) with { Preconditioning = false }).AssertMatches(model.Laplace());
    }

    [Fact]
    public void MatchesWithoutControlVariatesByTakingShorterSteps()
    {
        var model = Regression.Simulate(Family.Normal, 40, [1, 2]);
        var fit = new Fit(model, Fit.Settings() with { ControlVariates = false, Batch = 20 });
        Assert.InRange(fit.Plan.StepSize, 0.01, 0.15);
        fit.AssertMatches(model.Laplace());
    }

    [Fact]
    public void MatchesWithOneRow()
    {
        var model = Regression.Simulate(Family.Normal, 1, [1, 2]);
        new Fit(model, Fit.Settings()).AssertMatches(model.Laplace());
    }

    [Theory]
    [MemberData(nameof(Fit.Samplers), MemberType = typeof(Fit))]
    public void MatchesAPosteriorWhoseModeIsACrease(string sampler) =>
        new Fit(Whole.Line(x => -Math.Abs(x), x => -Math.CopySign(1, x)), Fit.Settings(sampler)).AssertMatches(([0], [Math.Sqrt(2)]));

    [Fact]
    public void TheThermostatAbsorbsNoiseThatHeatsTheOthers()
    {
        var model = Regression.Simulate(Family.Normal, 40, [1]);
        StochasticSettings noisy = Fit.Settings("Sgnht") with { ControlVariates = false, Batch = 8, StepSize = 0.2 };
        new Fit(model, noisy).AssertMatches(model.Laplace());
        Assert.InRange(new Fit(model, noisy with { Dynamics = Dynamics.Sghmc }).Errors(model.Laplace()).Sd, 0.1, 1);
    }

    [Theory]
    [InlineData("Sgrld")]
    [InlineData("Sgrhmc")]
    public void TheMetricVariesTenfoldAndTheAnswerIsWrongWithoutGamma(string sampler)
    {
        StochasticPlan plan = Fit.PlanFor(Whole.LogGamma(0.5), Fit.Settings(sampler));
        AxisMetric axis = plan.Frame.Axes[0];
        Assert.InRange(Math.Pow(axis.At(-2).Scale / axis.At(2).Scale, 2), 10, 100);

        // A gradient that is short by Γ / s cancels the integrator's Γ.
        var chain = new StochasticChain(plan, 1, 0);
        double[] draws = new double[4000];
        foreach (ref double draw in draws.AsSpan())
        {
            for (bool more = chain.Begin(); more; more = chain.Tell(0))
            {
                double sd = plan.Frame.Curvature.Sds[0], z = (chain.Query[0] - plan.Frame.Mode.Position[0]) / sd;
                (double scale, double gamma) = axis.At(MathNet.Numerics.RootFinding.Brent.FindRoot(y => axis.Position(y) - z, -99, 99));
                chain.QueryGradient[0] = 0.5 - Math.Exp(chain.Query[0]) - gamma / scale / sd;
            }

            draw = chain.Position[0];
        }

        Assert.InRange(MonteCarlo.Error(draws.Chunk(100).Select(run => run.Average()), HalfShape.Means[0]), 2 * MonteCarlo.Limit, 1e3);
    }

    [Fact]
    public void AnyFittedMetricIsPositiveAndAgreesWithItsDerivatives()
    {
        const double Nudge = 1e-5;
        Gen<double> reach = Gen.Double[0.01, 20];
        foreach ((double below, double above, double y) in Gen.Select(reach, reach, Gen.Double[-9, 9]).Cases(2000))
        {
            var axis = AxisMetric.Fit(2, below, above);
            (double scale, double gamma) = axis.At(y);
            double across = axis.Position(y + Nudge) - axis.Position(y - Nudge);
            Assert.InRange(scale, 0.1, 4.1);
            Assert.Equal(scale, across / (2 * Nudge), 1e-6);
            Assert.Equal(gamma, (axis.At(y + Nudge).Scale - axis.At(y - Nudge).Scale) / across, 1e-6);
        }
    }
}
