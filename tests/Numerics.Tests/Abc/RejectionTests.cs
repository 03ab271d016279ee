using Catena.Numerics.Abc;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Randomness;
using Catena.Numerics.Tests.Mcmc;
using CsCheck;

namespace Catena.Numerics.Tests.Abc;

public class RejectionTests
{
    private static readonly AnalysisSettings Quick = new() { Share = 0.5, CrossValidations = 0 };
    private static readonly AnalysisSettings Linear = Quick with { Adjust = Adjustment.Linear };

    [Fact]
    public void TheNearestShareIsAcceptedInUnitsOfTheMad()
    {
        MemoryTable table = new(1, 1, 1);
        table.Rows.AddRange(Enumerable.Range(0, 100).Select(i => (0, new[] { 10.0 * i }, new double[] { i })));
        AbcPosterior posterior = table.Analyse([50.25], Quick with { Share = 0.07 }).Posterior;
        Assert.Equal([47, 48, 49, 50, 51, 52, 53], posterior.Numbers);
        Assert.Equal([470, 480, 490, 500, 510, 520, 530], posterior.Points);
        Assert.Equal(3.25 / (25 * 1.4826), posterior.Distances[0], 1e-15);
        Assert.Equal([49, 50, 51], table.Analyse([50.25], Quick with { Distance = 1.5 / (25 * 1.4826) }).Posterior.Numbers);
    }

    [Fact]
    public void RejectionGivesAKnownPosteriorAndItsError()
    {
        MemoryTable table = Problem.Normal.Table(50_000);
        Expect.Normal(table.Analyse([1], Quick with { Share = 0.04 }).Posterior, p => p[0], 0.8, 0.2);

        // In the prior's tails this share is too wide for rejection alone, but the adjustment is exact there too.
        AbcResult result = table.Analyse([1], Linear with { Share = 0.04, CrossValidations = 400 });
        result.Report.IsSilent();
        ParameterReport recovery = Assert.Single(result.Report.Parameters);
        Expect.Near(0.2, recovery.Error, 0.2 * Math.Sqrt(2.0 / 400));
        Expect.Share(0.5, recovery.Coverage50, 400);
        Expect.Share(0.95, recovery.Coverage95, 400);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AdjustmentUndoesAWideTolerance(bool ridge)
    {
        AnalysisSettings settings = Quick with { Share = 0.9, Adjust = ridge ? Adjustment.Ridge : Adjustment.Linear };
        Expect.Normal(Problem.Normal.Table(3000).Analyse([1], settings).Posterior, p => p[0], 0.8, 0.2);
    }

    [Fact]
    public void TheHeteroscedasticCorrectionGivesTheSpreadAtTheObservedValue()
    {
        // The error of the fit outweighs that of the draws, so only replicates measure it.
        VariableSummary[] Runs(bool corrected) => [.. Enumerable.Range(1, 40).Select(seed =>
        {
            MemoryTable table = Drawn(4000, 1, (s, ref rng) => s[0] + Math.Exp(s[0]) * rng.NextNormal(), seed);
            double[] offsets = [.. table.Rows.Select(row => row.Statistics[0] - 0.5)];
            Adjuster adjuster = new(
                [offsets], [.. offsets.Select(Math.Abs)], Design.EqualWeights(4000), Linear with { Heteroscedastic = corrected });
            return WeightedSummary.Of(
                adjuster.Adjust([.. table.Rows.Select(row => row.Parameters[0])], Transform.None, out _), adjuster.Weights);
        })];
        VariableSummary[] runs = Runs(corrected: true);
        MonteCarlo.AssertMean(0.5, runs.Select(run => run.Mean));
        MonteCarlo.AssertMean(Math.E, runs.Select(run => run.Sd * run.Sd));
        Assert.True(Runs(corrected: false).Average(run => run.Sd * run.Sd) > 2 * Math.E);
    }

    [Fact]
    public void ATransformMakesAnExactRelationOnItsScaleExact()
    {
        Assert.All(
            Drawn(300, 2, (s, ref _) => 3 + Math.Exp(s[0] - s[1])).Analyse([1, 0.5], Linear, new(TransformKind.Log, 3, 0)).Posterior.Points,
            value => Assert.Equal(3 + Math.Exp(0.5), value, 1e-9));
        Assert.All(
            Drawn(300, 1, (s, ref _) => 2 + 4 / (1 + Math.Exp(-s[0]))).Analyse([0], Linear, new(TransformKind.Logit, 2, 6))
                .Posterior.Points,
            value => Assert.Equal(4, value, 1e-9));
    }

    [Fact]
    public void ValuesOnABoundStayWithinItAndValuesBeyondItAreNamed()
    {
        MemoryTable table = Drawn(2000, 1, (s, ref rng) => Math.Clamp(s[0] + rng.NextNormal(), -1, 1));
        AbcResult on = table.Analyse([0], Linear, new(TransformKind.Logit, -1, 1));
        on.Report.IsSilent();
        Assert.All(on.Posterior.Points, value => Assert.InRange(value, -1, 1));
        AbcResult beyond = table.Analyse([0], Linear, new(TransformKind.Log, 0, 0));
        beyond.Report.Warns(true, "values of p0 are outside the bounds");
        Assert.Equal(table.Analyse([0], Linear).Posterior.Points, beyond.Posterior.Points);
    }

    [Fact]
    public void AColumnWithNoTransformIsCopied()
    {
        MemoryTable table = Problem.TwoMoons.Table(1000);
        AbcPosterior posterior = table.Analyse([0, 0], Linear with { Transforms = [[Transform.None, null]] }).Posterior;
        Assert.Equal(posterior.Numbers.Select(number => table.Rows[number].Parameters[1]), posterior.Column(1));
        Assert.NotEqual(posterior.Numbers.Select(number => table.Rows[number].Parameters[0]), posterior.Column(0));
    }

    [Fact]
    public void ConstantAndDependentStatisticsAreLeftOutOfTheRegression()
    {
        MemoryTable table = new(1, 1, 3);
        table.Rows.AddRange(Problem.Normal.Table(2000).Rows.Select(
            row => (0, row.Parameters, new[] { row.Statistics[0], 7, 3 * row.Statistics[0] + 1 })));
        AbcResult result = table.Analyse([1, 7, 4], Linear);
        result.Report.Warns(true, "left out s1 and s2");
        result.Report.Warns(true, "one value for s1");
        Assert.All(
            result.Posterior.Points.Zip(Problem.Normal.Table(2000).Analyse([1], Linear).Posterior.Points),
            pair => Assert.Equal(pair.Second, pair.First, 1e-9));
    }

    [Fact]
    public void MoreStatisticsThanRowsDoNotCollapseThePosterior()
    {
        AbcResult result = Drawn(300, 40, (_, ref rng) => rng.NextNormal()).Analyse(new double[40], Linear with { Share = 0.1 });
        result.Report.Warns(false, "slopes were shrunk");
        Expect.Normal(result.Posterior, p => p[0], 0, 1);
    }

    [Fact]
    public void NothingAcceptedAndNothingDefinedAreResults()
    {
        AbcResult none = Problem.Normal.Table(500).Analyse([1], Linear with { Distance = 1e-12 });
        none.Report.Warns(false, "No simulation is within the distance");
        Assert.Empty(none.Posterior.Weights);
        (Problem.Normal with { Simulate = (_, ref _) => [double.NaN] }).Table(50).Analyse([1], Linear)
            .Report.Warns(false, "No simulation gave");
    }

    [Fact]
    public void TheNearestSetEqualsASort()
    {
        foreach ((int[] distances, int capacity) in Gen.Select(Gen.Int[0, 9].Array[0, 60], Gen.Int[1, 20]).Cases(300))
        {
            NearestSet nearest = new(capacity);
            for (int number = 0; number < distances.Length; number++)
                nearest.Offer(distances[number], number);
            int[] sorted = [.. Enumerable.Range(0, distances.Length).OrderBy(number => (distances[number], Lots.Of(number)))];
            Assert.Equal(sorted.Take(capacity).Order(), nearest.Members().Select(member => member.Number).Order());
            Assert.Equal(sorted.Skip(capacity).Count(number => distances[number] == distances[sorted[capacity - 1]]), nearest.Tied);
        }
    }

    [Fact]
    public void ATableTooLargeToHoldIsScaledFromAllItsPartsAndSearchedWhole()
    {
        Ramp table = new();
        AbcPosterior posterior = AbcAnalysis.Run(
            table, [1_100_000], Quick with { Share = 3.0 / table.Count, Transforms = [[Transform.None]] }, 1, MemoryTable.Forwards, default)
            .Posterior;
        Assert.Equal([1_099_999, 1_100_000, 1_100_001], posterior.Numbers);
        Assert.Equal(1, posterior.Distances[0] * 1.4826 * table.Count / 4, 1e-4);
        Assert.Equal(2, table.Passes);
    }

    [Fact]
    public void AnyOddTableGivesSoundWeightsAndPoints()
    {
        double[] odd = [double.NaN, 1e300, -1e300, 1e-300];
        Gen<double> value = Gen.Frequency(
            (8, Gen.Int[0, 2].Select(i => (double)i)), (4, Gen.Double[-3, 3]), (1, Gen.Int[0, 3].Select(i => odd[i])));
        var rows = Gen.Select(Gen.Int[0, 1], Gen.Int[0, 3].Select(i => (double)i).Array[2], value.Array[2]).Array[0, 60];
        foreach (var (all, method, share) in Gen.Select(rows, Gen.Int[0, 3], Gen.Double[0.001, 1]).Cases(300))
        {
            MemoryTable table = new(2, 2, 2);
            table.Rows.AddRange(all);
            AnalysisSettings settings =
                new() { Forest = method == 3, Adjust = (Adjustment)(method % 3), Share = share, Trees = 3, CrossValidations = 3 };
            (AbcPosterior posterior, AbcReport report) = table.Analyse([1, 1], settings, new(TransformKind.Logit, 0, 3));
            Assert.Equal(posterior.Weights.Length == 0 ? 0 : 1, posterior.Weights.Sum(), 1e-9);
            Assert.True(posterior.Points.All(point => point is >= 0 and <= 3));
            Assert.False(report.IsTrustworthy);
            Assert.Equal(report.Save(), AbcReport.Restore(report.Save()).Save());
        }
    }

    [Fact]
    public void CancellationEndsAnAnalysis()
    {
        using CancellationTokenSource source = new();
        MemoryTable table = Problem.Normal.Table(100);
        void Cancelling(int count, Action<int> body)
        {
            source.Cancel();
            MemoryTable.Forwards(count, body);
        }

        Assert.Throws<OperationCanceledException>(() => AbcAnalysis.Run(table, [1], table.Estimating(Quick), 1, Cancelling, source.Token));
    }

    /// <summary>Standard normal statistics, and a parameter that is drawn given them.</summary>
    private static MemoryTable Drawn(int rows, int statistics, Conditional parameter, int seed = 1)
    {
        (MemoryTable table, Rng rng) = (new(1, 1, statistics), Rng.ForStream((ulong)seed, StreamPurpose.Simulation, 0));
        while (table.Count < rows)
        {
            double[] own = [.. Enumerable.Range(0, statistics).Select(_ => rng.NextNormal())];
            table.Rows.Add((0, [parameter(own, ref rng)], own));
        }

        return table;
    }

    private delegate double Conditional(double[] statistics, ref Rng rng);

    private sealed class Ramp : IReferenceTable
    {
        public int Passes { get; private set; }

        public int Count => 1_200_000;

        public IReadOnlyList<string> Models => ["m"];

        public IReadOnlyList<string> Parameters => ["p"];

        public IReadOnlyList<string> Statistics => ["s"];

        public void Scan(int first, int end, SimulationVisitor visit)
        {
            Passes++;
            for (int number = first; number < end; number++)
                visit(number, 0, [number], [number]);
        }
    }
}
