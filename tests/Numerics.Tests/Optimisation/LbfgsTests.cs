using Catena.Numerics.Optimisation;
using CsCheck;

namespace Catena.Numerics.Tests.Optimisation;

public class LbfgsTests
{
    [Fact]
    public void ClimbsRosenbrocksValleyFromAnywhere()
    {
        static Site Valley(double[] p)
        {
            double across = p[1] - p[0] * p[0], along = 1 - p[0];
            return new Site(p, -100 * across * across - along * along, [400 * across * p[0] + 2 * along, -200 * across]);
        }

        foreach (double[] start in Gen.Double[-5, 5].Array[2].Cases(50))
            Assert.All(new Lbfgs(Valley).Climb(Valley(start), 1e-8, 300).Position, x => Assert.Equal(1, x, 1e-6));
    }

    [Fact]
    public void TakesOneStepWhenTheCovarianceIsRight()
    {
        int evaluations = 0;
        Site Normal(double[] p)
        {
            evaluations++;
            return new Site(p, -0.5 * (p[0] * p[0] * 1e12 + p[1] * p[1] * 1e-6), [-p[0] * 1e12, -p[1] * 1e-6]);
        }

        Site top = new Lbfgs(Normal, g => (g[0], g[1]) = (g[0] * 1e-12, g[1] * 1e6)).Climb(Normal([1, 1e5]), 1e-3, 100);
        Assert.Equal(2, evaluations);
        Assert.Equal(0, top.LogDensity, 1e-6);
    }

    [Theory]
    [InlineData(double.NegativeInfinity)]
    [InlineData(double.NaN)]
    public void BacksAwayFromRejectedPoints(double rejection)
    {
        Site Gamma(double[] p) => p[0] > 0 ? new Site(p, 2 * Math.Log(p[0]) - 1e4 * p[0], [2 / p[0] - 1e4]) : new Site(p, rejection, [0]);
        Assert.Equal(2e-4, new Lbfgs(Gamma).Climb(Gamma([0.5]), 1e-3, 300).Position[0], 1e-9);
    }

    [Fact]
    public void ClimbsOnWhenRoundingHidesTheRise()
    {
        static Site Hill(double[] p) => new(p, -1e17 - Math.Cosh(p[0]), [-Math.Sinh(p[0])]);
        Assert.Equal(0, new Lbfgs(Hill).Climb(Hill([0.7]), 1e-8, 100).Position[0], 1e-7);
    }

    [Fact]
    public void GivesUpOnAnEndlessSlope()
    {
        int evaluations = 0;
        Site top = new Lbfgs(p => new Site(p, p[0], [Math.Sign(++evaluations)])).Climb(new Site([0], 0, [1]), 1e-3, 100);
        Assert.True(top.IsFinite && top.LogDensity > 1e6);
        Assert.InRange(evaluations, 1, 140);
    }
}
