using Catena.Numerics.Abc;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Randomness;
using Catena.Numerics.Special;
using Catena.Numerics.Tests.Mcmc;

namespace Catena.Numerics.Tests.Abc;

/// <summary>SMC and MCMC, whose simulations come from proposals and not from the prior.</summary>
public class SequentialTests
{
    /// <summary>A log-uniform prior over twelve orders of magnitude. The posterior of the logarithm is normal(log 0.001, sd 0.3).</summary>
    private static readonly Problem Wide = new(
        (_, ref rng) => [Math.Exp(28 * rng.NextUniform() - 14)],
        free => free[0] > 0 && Math.Abs(Math.Log(free[0])) < 14 ? -Math.Log(free[0]) : double.NegativeInfinity,
        (p, ref rng) => [Math.Log(p[0]) + 0.3 * rng.NextNormal()],
        [Math.Log(0.001)]);

    /// <summary>
    /// An exponential prior and a Poisson count of zero. The posterior is exponential with rate 5, and piles up on the bound.
    /// </summary>
    private static readonly Problem Count = new(
        (_, ref rng) => [rng.NextExponential()],
        free => free[0] > 0 ? -free[0] : double.NegativeInfinity,
        (p, ref rng) => [Variates.Poisson(ref rng, 4 * p[0])],
        [0]);

    /// <summary>A prior that cuts the proposal off, and a posterior that is half a normal with sd 0.2.</summary>
    private static readonly Problem Cut = new(
        (_, ref rng) => [-5 * rng.NextUniform()],
        free => free[0] is > -5 and < 0 ? 0 : double.NegativeInfinity,
        (p, ref rng) => [p[0] + 0.2 * rng.NextNormal()],
        [0]);

    [Fact]
    public void SmcWeightsGiveAKnownPosterior()
    {
        AbcPosterior[] runs = Replicates(Problem.Normal, 5000);
        MonteCarlo.AssertMean(0.8, runs.Select(run => run.Mean(p => p[0])));
        MonteCarlo.AssertMean(0.2, runs.Select(run => run.Mean(p => Math.Pow(p[0] - 0.8, 2))));
    }

    [Fact]
    public void SmcAllowsForAProposalThatThePriorCutsOff()
    {
        // The tolerance adds a uniform error to the normal one.
        MemoryTable first = Cut.Table(400);
        AbcPosterior[] runs = Replicates(Cut, 5000);
        double mad = Ruler.Spread([.. first.Rows.Select(row => row.Statistics[0])]).Mad;
        MonteCarlo.AssertMean(0.04, runs.Select(run => run.Mean(p => p[0] * p[0]) - Math.Pow(run.Distances.Max() * mad, 2) / 3));
    }

    [Fact]
    public void SmcStopsAtExactMatchesOfADiscreteStatistic()
    {
        Problem rare = Count with { Observed = [12] };
        Assert.True(rare.Smc(100, 100_000, null).Population is { IsFinished: true, Simulated: < 10_000 });
        AbcPosterior[] runs = Replicates(rare, 100_000);
        MonteCarlo.AssertMean(13 / 5.0, runs.Select(run => run.Mean(p => p[0])));
        MonteCarlo.AssertMean(13 / 25.0, runs.Select(run => run.Mean(p => Math.Pow(p[0] - 2.6, 2))));
    }

    [Fact]
    public void SmcCrossesAWideLogUniformPrior()
    {
        AbcResult result = (Wide with { Simulate = (p, ref rng) => [p[0] * Math.Exp(0.3 * rng.NextNormal())], Observed = [0.001] })
            .Smc(500, 20_000, null).Result;
        result.Report.IsSilent();
        Expect.Normal(result.Posterior, p => Math.Log(p[0]), Math.Log(0.001), 0.09);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SmcRecoversBothCrescents(bool adjusted)
    {
        (SmcPopulation population, AbcResult result) =
            Problem.TwoMoons.Smc(1000, 100_000, null, adjust: adjusted ? Adjustment.Linear : Adjustment.None);
        result.Report.IsSilent();
        Assert.InRange(population.Simulated, 94_000, 100_000);
        Assert.InRange(population.Proposal.Save().Length, 1, 1000);
        (double ess, AbcPosterior posterior) = (result.Report.Figure("ess"), result.Posterior);
        Expect.Share(0.5, posterior.Mean(p => p[0] + p[1] > 0 ? 1 : 0), ess);

        // Solving for the noise gives a normal radius and a uniform angle. A tolerance of about 0.01 adds a fifth to the radius's variance.
        static (double X, double Y) Noise(double[] p) =>
            (-0.89 + Math.Abs(p[0] + p[1]) / Math.Sqrt(2), 0.16 - (p[1] - p[0]) / Math.Sqrt(2));
        double blur = Math.Pow(0.5 * result.Report.Figure("distance"), 2) / (adjusted ? 6 : 4);
        Expect.Normal(posterior, p => double.Hypot(Noise(p).X, Noise(p).Y), 0.1, 1e-4 + blur);
        Expect.Normal(posterior, p => Math.Atan2(Noise(p).Y, Noise(p).X), 0, Math.PI * Math.PI / 12);
    }

    [Fact]
    public void SmcKeepsUnequalModesInProportion()
    {
        Problem folded = new(
            (_, ref rng) => [0.5 + rng.NextNormal()], free => -0.5 * Math.Pow(free[0] - 0.5, 2),
            (p, ref rng) => [Math.Abs(p[0]) + 0.01 * rng.NextNormal()], [1.5]);
        MonteCarlo.AssertMean(1 / (1 + Math.Exp(-1.5)), Replicates(folded, 3000).Select(run => run.Mean(p => p[0] > 0 ? 1 : 0)));
    }

    [Fact]
    public void SmcStopsAtItsTargetOrSaysThatItDidNot()
    {
        (SmcPopulation population, AbcResult result) = Problem.Normal.Smc(200, 100_000, 0.1);
        result.Report.IsSilent();
        Assert.True(population is { IsFinished: true, Simulated: < 5000 });
        Assert.InRange(result.Report.Figure("distance"), 0.095, 0.1);
        Problem.Normal.Smc(200, 2000, 0.001).Result.Report.Warns(false, "before the target of 0.001");
        Problem.Normal.Smc(200, 700, null).Result.Report.Warns(false, "needs 800 simulations");
        (Cut with { Observed = [-2.5] }).Smc(500, 2000, null).Result.Report.Warns(false, "widens the posterior of p0");
        (Cut with { Observed = [-2.5] }).Smc(500, 2000, null, adjust: Adjustment.Linear).Result.Report.IsSilent();
        (Cut with { Observed = [3] }).Smc(300, 3000, null).Result.Report.Warns(false, "outside what the model produces");
    }

    [Fact]
    public void SmcThatHasHardlyLeftThePriorSaysSo()
    {
        Problem twoModes = Problem.Normal with
        {
            Simulate = (p, ref rng) => [Math.Abs(p[0]) + 0.01 * rng.NextNormal()],
            Observed = [1],
        };
        twoModes.Smc(500, 2000, null).Result.Report.Warns(false, "still admits 25% of the simulations from the prior");
        twoModes.Smc(500, 10_000, null).Result.Report.IsSilent();
    }

    [Fact]
    public void SmcOutlastsUndefinedSimulations()
    {
        Problem failing = Problem.Normal with
        {
            Simulate = (p, ref rng) => rng.NextUniform() < 0.9 ? [double.NaN] : Problem.Normal.Simulate(p, ref rng),
        };
        AbcResult result = failing.Smc(200, 30_000, null).Result;
        result.Report.Warns(false, "failed or gave an undefined statistic");
        Expect.Normal(result.Posterior, p => p[0], 0.8, 0.2);
        (failing with { Simulate = (_, ref _) => [double.NaN] }).Smc(100, 1000, null).Result.Report.Warns(false, "No simulation gave");
    }

    [Fact]
    public void ARestoredPopulationGoesOnIdentically()
    {
        var (whole, restored) = (Problem.TwoMoons.Smc(200, 4000, 0.01), Problem.TwoMoons.Smc(200, 4000, 0.01, restoring: true));
        Assert.Equal(whole.Population.Save(), restored.Population.Save());
        Assert.Equal(whole.Result.Report.Save(), restored.Result.Report.Save());
    }

    [Fact]
    public void ChainsKeepAKnownPosterior()
    {
        double[][] Runs(Problem problem, double share) => [.. problem.Chains(problem.Table(20_000), new() { Share = share }, 24).Chains
            .Select((chain, number) => problem.Sample(chain, number, 200).Select(point => point[0]).ToArray())];
        double[][] normal = Runs(Problem.Normal, 0.05), count = Runs(Count, 0.05);
        MonteCarlo.AssertMean(0.8, normal.Select(run => run.Average()));
        MonteCarlo.AssertMean(0.2, normal.Select(run => run.Average(value => Math.Pow(value - 0.8, 2))));
        MonteCarlo.AssertMean(0.2, count.Select(run => run.Average()));
        MonteCarlo.AssertMean(0.04, count.Select(run => run.Average(value => Math.Pow(value - 0.2, 2))));
    }

    [Fact]
    public void ARandomWalkOnTheLogScaleKeepsItsTarget()
    {
        double[][] points = [.. Enumerable.Range(1, 199).Select(i => new[] { Math.Exp(SpecialFunctions.NormalQuantile(i / 200.0)) })];
        Rng rng = Rng.ForStream(1, StreamPurpose.AbcProposal, 0);
        SmcProposal kernel = SmcProposal.Fit(points, Design.EqualWeights(199), 1, Count.Prior, rng, default);
        double[] moved = [.. Enumerable.Range(0, 20_000).Select(_ =>
        {
            double[] from = [rng.NextExponential()], to = [0];
            double logRatio = kernel.Step(ref rng, from, to) + Count.Prior(to) - Count.Prior(from);
            Assert.True(to[0] > 0);
            return -rng.NextExponential() < logRatio ? to[0] : from[0];
        })];
        MonteCarlo.AssertMean(1, moved);
        MonteCarlo.AssertMean(1, moved.Select(value => Math.Pow(value - 1, 2)));
    }

    [Fact]
    public void ChainsMixBetweenTheCrescents()
    {
        (IReadOnlyList<AbcChain> chains, AbcReport report) = Problem.TwoMoons.Chains(Problem.TwoMoons.Table(50_000), new(), 4);
        report.IsSilent();
        Assert.Equal(4, chains.Select(chain => chain.Position[0]).Distinct().Count());
        VariableSummary summary = new Summariser(4, 1000).Summarise(
            [.. chains.SelectMany((chain, number) => Problem.TwoMoons.Sample(chain, number, 1000)).Select(p => p[0] + p[1])]);
        Assert.True(summary is { Rhat: < Verdict.RhatLimit, LeastEss: > 1000 });
        Expect.Near(0, summary.Mean, summary.McseMean);
        Assert.All(chains, chain => Assert.InRange(chain.Distance, 0, report.Figure("distance")));
    }

    [Fact]
    public void ARestoredChainGoesOnIdentically()
    {
        AbcChain chain = Wide.Chains(Wide.Table(2000), new() { Share = 0.1 }, 1).Chains[0], restored = AbcChain.Restore(chain.Save());
        Wide.Advance(chain, 0, 600);
        for (int segment = 0; segment < 60; segment++)
            Wide.Advance(restored = AbcChain.Restore(restored.Save()), 0, 10);
        Assert.Equal(chain.Save(), restored.Save());
        Assert.True(restored is { Iteration: 600, Moves: > 50 });
    }

    [Fact]
    public void APilotThatMissesTheToleranceIsAFaultAndTheChainsStillRun()
    {
        Problem undefined = Problem.Normal with { Simulate = (_, ref _) => [double.NaN] };
        foreach (Problem problem in new[] { Problem.Normal, undefined })
        {
            (IReadOnlyList<AbcChain> chains, AbcReport report) = problem.Chains(problem.Table(300), new() { Distance = 1e-9 }, 2);
            report.Warns(false, "Only 0 of the pilot's simulations");
            double before = chains[1].Distance;
            problem.Advance(chains[1], 1, 2000);
            Assert.True(chains[1].Iteration == 2000 && chains[1].Distance <= before);
        }
    }

    private static AbcPosterior[] Replicates(Problem problem, int budget) =>
        [.. Enumerable.Range(1, 40).Select(seed => problem.Smc(100, budget, null, seed).Result.Posterior)];
}
