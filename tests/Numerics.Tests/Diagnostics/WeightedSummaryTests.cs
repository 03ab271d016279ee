using Catena.Numerics.Diagnostics;
using CsCheck;

namespace Catena.Numerics.Tests.Diagnostics;

public class WeightedSummaryTests
{
    [Fact]
    public void EqualWeightsGiveTheFiguresOfAnyOtherDraws()
    {
        foreach (double[] values in Gen.Int[-500, 500].Select(i => i / 8.0).Array[2, 90].Cases(100))
        {
            VariableSummary plain = new Summariser(1, values.Length).Summarise(values);
            VariableSummary weighted = WeightedSummary.Of(values, [.. values.Select(_ => 0.1)]);
            Assert.Equal(
                (plain.LowQuantile, plain.Median, plain.HighQuantile, plain.HpdLow, plain.HpdHigh, values.Length),
                (weighted.LowQuantile, weighted.Median, weighted.HighQuantile, weighted.HpdLow, weighted.HpdHigh, weighted.EssBulk));
            Assert.Equal(plain.Mean, weighted.Mean, 1e-10);
            Assert.Equal(plain.Sd, weighted.Sd, 1e-10);
            Assert.Equal(plain.Sd / Math.Sqrt(values.Length), weighted.McseMean, 1e-10);
        }
    }

    [Fact]
    public void UnequalWeightsGiveTheFirstValueThatReachesAProbability()
    {
        VariableSummary summary = WeightedSummary.Of([4, 1, double.NaN, 2, 20], [0.47, 0.3, 0, 0.2, 0.03]);
        Assert.Equal((1, 2, 20, 1, 4), (summary.LowQuantile, summary.Median, summary.HighQuantile, summary.HpdLow, summary.HpdHigh));
        Assert.Equal(3.18, summary.Mean, 1e-12);
        Assert.Equal(1 / 0.3518, summary.LeastEss, 1e-12);
        Assert.Equal(Math.Sqrt((20.62 - 3.18 * 3.18) / (1 - 0.3518)), summary.Sd, 1e-12);
        Assert.True(summary is { Rhat: double.NaN, NonFiniteDraws: 0, IsConstant: false });
    }

    [Fact]
    public void OddDrawsLeaveFiguresUndefined()
    {
        Assert.True(WeightedSummary.Of([], []) is { Mean: double.NaN, NonFiniteDraws: 0 });
        Assert.True(WeightedSummary.Of([1, double.NaN], [0.5, 0.5]) is { Median: double.NaN, NonFiniteDraws: 1 });
        Assert.True(WeightedSummary.Of([0.1, 0.1], [0.3, 0.7]) is { Mean: 0.1, Sd: 0, IsConstant: true });
    }
}
