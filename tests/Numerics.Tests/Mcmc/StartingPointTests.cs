using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Tests.Mcmc;

public sealed class StartingPointTests
{
    [Fact]
    public void StartsAreUniformAndKeyedBySeedAndChain()
    {
        Target target = Targets.Correlated(2, 0);
        double[] starts = [.. Enumerable.Range(0, 5000).Select(chain => StartingPoint.Find(target, 1, chain).Position[1])];
        Assert.All(starts, start => Assert.InRange(start, -2, 2));
        MonteCarlo.AssertMean(0, starts);
        MonteCarlo.AssertMean(4.0 / 3, starts.Select(start => start * start));
        Assert.Equal(starts[7], StartingPoint.Find(target, 1, 7).Position[1]);
        Assert.NotEqual(starts[7], StartingPoint.Find(target, 2, 7).Position[1]);
    }

    [Fact]
    public void GivenValuesStayWhileTheRestAreTriedAgain()
    {
        Target target = Targets.Independent(2, (_, x) => (0, x > 1.5 ? 0 : double.NaN));
        StartingPoint start = StartingPoint.Find(target, 1, 0, position => position[0] = 7);
        Assert.True(start.Found);
        Assert.Equal(7, start.Position[0]);
        Assert.InRange(start.Position[1], 1.5, 2);
    }

    [Theory]
    [InlineData(false, 100)]
    [InlineData(true, 1)]
    public void AFailureReturnsTheLastPointTried(bool given, int tries)
    {
        List<double> tried = [];
        var target = new Target(1, (x, _) =>
        {
            tried.Add(x[0]);
            return double.NegativeInfinity;
        });
        StartingPoint start = StartingPoint.Find(target, 1, 0, given ? position => position[0] = 9 : null);
        Assert.Equal((false, tries, tried[^1]), (start.Found, tried.Count, start.Position[0]));
    }
}
