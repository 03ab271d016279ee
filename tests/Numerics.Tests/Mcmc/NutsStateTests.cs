using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Tests.Mcmc;

public sealed class NutsStateTests
{
    [Theory]
    [InlineData(0, 3)]
    [InlineData(4, 1)]
    [InlineData(25, 8)]
    [InlineData(500, 11)]
    [InlineData(20, 0)]
    public void RestoringBeforeEveryIterationChangesNoBit(int warmup, int dimension)
    {
        Target target = Targets.LogExponential(dimension);
        Nuts plain = target.Start(new NutsSettings(warmup, 7, 0.9));
        byte[] bytes = plain.Save();
        for (int iteration = 0; iteration < warmup + 50; iteration++)
        {
            Nuts restored = Nuts.Restore(bytes);
            restored.Step(target);
            plain.Step(target);
            Assert.Equal(plain.Statistics, restored.Statistics);
            Assert.Equal(plain.Save(), bytes = restored.Save());
        }
    }

    [Theory]
    [InlineData(3, 1)]
    [InlineData(19, 2)]
    [InlineData(45, 1)]
    public void RestoringChangesNoBitOfCorrelationsOrOfATrial(int dimension, int metric)
    {
        // Far from the origin, so that the chain is still on its way when the scouts arrive.
        Target near = Targets.Correlated(dimension, 0.99);
        Target target = new(dimension, (x, gradient) => near.Evaluate([.. x.ToArray().Select(value => value - 1e4)], gradient));
        Nuts plain = target.Start(new NutsSettings(300, 5, Metric: (MetricKind)metric)), restored = Nuts.Restore(plain.Save());
        for (int iteration = 0; iteration < 310; iteration++)
        {
            restored.Step(target);
            plain.Step(target);
            Assert.Equal(plain.Statistics, restored.Statistics);
            restored = Nuts.Restore(restored.Save());
        }

        Assert.True(plain.Metric.Rank > 0);
        Assert.Equal(plain.Save(), restored.Save());
    }

    /// <summary>The file holds one chain on this target, as it was saved at these iterations.</summary>
    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 45)]
    [InlineData(2, 300)]
    [InlineData(3, 520)]
    public void AChainOfTheFirstFormatGoesOn(int line, int iteration)
    {
        Target target = Targets.Correlated(2, 0.5);
        Nuts chain = FirstFormat(line);
        Assert.Equal((iteration, new NutsSettings(Metric: MetricKind.Diagonal)), (chain.Iteration, chain.Settings));
        Nuts twin = Nuts.Restore(chain.Save());
        double[][][] batches = [.. chain.Run(target, 20_500)[500..].Select(draw => draw.Position).Chunk(500)];
        MonteCarlo.AssertMean(0, batches.Select(draws => draws.Average(x => x[0])));
        MonteCarlo.AssertMean(1, batches.Select(draws => draws.Average(x => x[1] * x[1])));
        Assert.Equal(batches[0][0], twin.Run(target, 501)[^1].Position);
    }

    [Fact]
    public void AnAdaptedChainOfTheFirstFormatMakesTheDrawThatItWouldHave() =>
        Assert.Equal([-0.2326811827299345, 0.3841181585381458],
            FirstFormat(3).Run(Targets.Correlated(2, 0.5), 1)[0].Position, (a, b) => Math.Abs(a - b) < 1e-12);

    [Fact]
    public void ChainsAnsweredInBatchesEqualChainsRunAlone()
    {
        Target target = Targets.MovingAverage();
        var settings = new NutsSettings(60);
        IKernel[] chains = [.. Enumerable.Range(0, 9).Select(chain => target.Start(settings, chain))];

        // Each round carries one query from every chain that is still running, whichever iteration it has reached.
        List<IKernel> asking = [.. chains.Where(chain => chain.Begin())];
        while (asking.Count > 0)
        {
            double[][] message = [.. asking.Select(chain => chain.Query.ToArray())], gradients = [.. message.Select(_ => new double[3])];
            double[] densities = [.. message.Zip(gradients, (position, gradient) => target.Evaluate(position, gradient))];
            asking = [.. asking.Where((chain, i) =>
            {
                gradients[i].CopyTo(chain.QueryGradient);
                return chain.Tell(densities[i]) || (chain.Iteration < 100 && chain.Begin());
            })];
        }

        for (int chain = 0; chain < chains.Length; chain++)
        {
            Nuts alone = target.Start(settings, chain);
            alone.Run(target, 100);
            Assert.Equal(alone.Save(), chains[chain].Save());
        }
    }

    [Fact]
    public void AnIterationAllocatesNothing()
    {
        Target target = Targets.MovingAverage();
        double[] statistics = new double[7];
        long Allocated()
        {
            Nuts chain = target.Start(new NutsSettings());
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int iteration = 0; iteration < 700; iteration++)
            {
                chain.Step(target);
                chain.WriteStatistics(statistics);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated(); // Builds static tables.
        Assert.Equal(0, Allocated());
    }

    [Fact]
    public void StatisticsFollowTheirNames()
    {
        Target target = Targets.Correlated(4, 0.5);
        Nuts chain = target.Start(new NutsSettings(50));
        NutsStatistics last = chain.Run(target, 60)[^1].Statistics;
        double[] row = new double[chain.StatisticNames.Count];
        chain.WriteStatistics(row);
        Assert.Equal("lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__", string.Join(',', chain.StatisticNames));
        Assert.Equal([target.Evaluate(
            chain.Position, new double[4]), last.Acceptance, chain.StepSize, last.TreeDepth, last.Leapfrogs, 0, last.Energy], row);
    }

    [Fact]
    public void AModelWithoutParametersIsEvaluatedOnce()
    {
        int calls = 0;
        var target = new Target(0, (_, _) => -3 * ++calls);
        var draws = new Nuts(new NutsSettings(5), [], default).Run(target, 10);
        Assert.All(draws, draw => Assert.Equal(new NutsStatistics(-3, 1, 0, 0, 0, false, 3), draw.Statistics));
    }

    [Fact]
    public void AChainCannotBeSavedOrRestartedWithinAnIteration()
    {
        Nuts chain = Targets.Correlated(2, 0).Start(new NutsSettings());
        Assert.Throws<InvalidOperationException>(() => chain.Tell(0));
        Assert.True(chain.Begin());
        Assert.Throws<InvalidOperationException>(chain.Save);
        Assert.Throws<InvalidOperationException>(() => chain.Begin());
    }

    [Fact]
    public void DamagedAndNewerCheckpointsAreRefused()
    {
        byte[] bytes = Targets.Correlated(2, 0).Start(new NutsSettings()).Save();
        Assert.Equal([2, 0, 0, 0, 2, 0, 0, 0, 0xF4, 1, 0, 0], bytes[..12]);
        for (int length = 0; length < bytes.Length; length++)
            Assert.Throws<InvalidDataException>(() => Nuts.Restore(bytes[..length]));
        Assert.Throws<InvalidDataException>(() => Nuts.Restore([.. bytes, 0]));
        Assert.Throws<InvalidDataException>(() => Nuts.Restore([.. bytes[..7], 0x7F, .. bytes[8..]]));
        Assert.Contains("format 3", Assert.Throws<InvalidDataException>(() => Nuts.Restore([3, .. bytes[1..]])).Message);
    }

    [Theory]
    [InlineData(-1, 10, 0.8)]
    [InlineData(10, 0, 0.8)]
    [InlineData(10, 31, 0.8)]
    [InlineData(10, 10, 1)]
    [InlineData(10, 10, double.NaN)]
    public void SettingsOutOfRangeAreRefused(int warmup, int maxDepth, double targetAcceptance) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => new Nuts(new NutsSettings(warmup, maxDepth, targetAcceptance), [0], default));

    private static Nuts FirstFormat(int line) =>
        Nuts.Restore(Convert.FromBase64String(File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "Mcmc", "format-1.txt"))[line]));
}
