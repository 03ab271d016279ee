using Catena.Numerics.Diagnostics;

namespace Catena.Numerics.Tests.Diagnostics;

public sealed class RunningMomentsTests
{
    [Fact]
    public void RhatIsTheClassicOne()
    {
        // Within 1, between 8: (2/3 + 8) / 1.
        RunningMoments[] chains = [Of([1, 2, 3]), Of([5, 6, 7]), Of([100]), Of([])];
        Assert.Equal(Math.Sqrt(26.0 / 3), RunningMoments.Rhat(chains, 1), 1e-12);
        Assert.Equal(double.NaN, RunningMoments.Rhat(chains, 0));
        Assert.Equal(RunningMoments.Rhat(chains, 1), RunningMoments.MaxRhat(chains));
        Assert.Equal(double.NaN, RunningMoments.MaxRhat(chains[1..]));
        Assert.Equal(double.NaN, RunningMoments.MaxRhat([]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(37)]
    [InlineData(100)]
    public void MergedAndRestoredPartsEqualTheWhole(int cut)
    {
        double[][] draws = [.. ReferenceDraws.Make("offset", 2, 100, 0.9).Chunk(100)];
        RunningMoments merged = RunningMoments.Restore(Of(draws[0][..cut]).Save());
        merged.Merge(RunningMoments.Restore(Of(draws[0][cut..]).Save()));
        Assert.Equal(100, merged.Count);
        Assert.Equal(RunningMoments.MaxRhat([Of(draws[0]), Of(draws[1])]), RunningMoments.MaxRhat([merged, Of(draws[1])]), 1e-7);
    }

    [Fact]
    public void DamagedBytesAreRefused()
    {
        byte[] bytes = Of([1, 2]).Save();
        Assert.All<byte[]>(
            [[], bytes[..^1], [9, .. bytes[1..]]], bad => Assert.Throws<InvalidDataException>(() => RunningMoments.Restore(bad)));
    }

    /// <summary>A constant, then the draws.</summary>
    private static RunningMoments Of(double[] draws)
    {
        var moments = new RunningMoments(2);
        foreach (double draw in draws)
            moments.Add([0.1, draw]);
        return moments;
    }
}
