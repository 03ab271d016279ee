using Catena.Numerics.Diagnostics;
using Catena.Numerics.Randomness;
using Catena.Numerics.Subsampling;
using Catena.Numerics.Tests.Mcmc;

namespace Catena.Numerics.Tests.Subsampling;

/// <summary>A whole run: plan, chains in lock step, verdict.</summary>
internal sealed class Fit
{
    private readonly double[][] columns;

    public Fit(IDataDensity density, StochasticSettings settings, ulong seed = 1, int draws = 1000, int chains = 4)
        : this(density, PlanFor(density, settings, seed), seed, draws, chains)
    {
    }

    public Fit(IDataDensity density, StochasticPlan plan, ulong seed = 1, int draws = 1000, int chains = 4)
    {
        Plan = plan;
        StochasticChain[] all = [.. Enumerable.Range(0, chains).Select(chain => new StochasticChain(plan, seed, chain))];
        var estimator = new GradientEstimator(density, plan);
        columns = [.. Enumerable.Range(0, density.Dimension).Select(_ => new double[chains * draws])];
        for (int draw = -plan.Settings.Warmup; draw < draws; draw++)
        {
            Iterate(estimator, all);
            for (int k = 0; draw >= 0 && k < chains * columns.Length; k++)
                columns[k / chains][k % chains * draws + draw] = all[k % chains].Position[k / chains];
        }

        Verdict = StochasticVerdict.Judge(plan, all, i => $"x[{i + 1}]");
        var summariser = new Summariser(chains, draws);
        Summaries = Array.ConvertAll(columns, column => summariser.Summarise(column));
    }

    public StochasticPlan Plan { get; }

    public StochasticVerdict Verdict { get; }

    public VariableSummary[] Summaries { get; }

    public static TheoryData<string> Samplers => [.. Enum.GetNames<Dynamics>()];

    public static StochasticSettings Settings(string sampler = "Sgld") => new(Enum.Parse<Dynamics>(sampler), Warmup: 100);

    public static StochasticPlan PlanFor(IDataDensity density, StochasticSettings settings, ulong seed = 1)
    {
        var rng = Rng.ForStream(seed, StreamPurpose.StartingPoint, 0);
        double[][] starts =
            Array.ConvertAll(new int[4], _ => Array.ConvertAll(new double[density.Dimension], _ => 4 * rng.NextUniform() - 2));
        return StochasticPlan.Make(density, settings, seed, starts, CancellationToken.None);
    }

    public static void Iterate(GradientEstimator estimator, params StochasticChain[] chains)
    {
        Span<double> logDensities = stackalloc double[chains.Length];
        bool more = false;
        foreach (StochasticChain chain in chains)
            more = chain.Begin();
        while (more)
        {
            estimator.Answer(chains, logDensities);
            for (int c = 0; c < chains.Length; c++)
                more = chains[c].Tell(logDensities[c]);
        }
    }

    /// <summary>Averages over forty runs of successive draws, long enough to count as independent replicates.</summary>
    public IEnumerable<double> Averages(int coordinate, Func<double, double> statistic) =>
        columns[coordinate].Chunk(columns[coordinate].Length / 40).Select(run => run.Average(statistic));

    public double[] Draws(int coordinate) => columns[coordinate];

    /// <summary>Means and variances right within Monte Carlo error and the promised tolerance, well mixed, and with no warning.</summary>
    public void AssertMatches((double[] Means, double[] Sds) truth)
    {
        for (int i = 0; i < columns.Length; i++)
        {
            MonteCarlo.AssertMean(truth.Means[i], Averages(i, x => x));
            MonteCarlo.AssertMean(1, Averages(i, x => Math.Pow((x - truth.Means[i]) / truth.Sds[i], 2)));
            Assert.InRange(Summaries[i].Rhat, 0.99, 1.01);
            Assert.InRange(Summaries[i].LeastEss, 400, double.MaxValue);
        }

        Assert.InRange(Errors(truth).Mean, 0, 0.2);
        Assert.InRange(Errors(truth).Sd, 0, 0.15);
        Assert.Empty(Verdict.Warnings);
        Assert.True(Verdict.IsTrustworthy);
    }

    public void AssertFlagged(params string[] phrases)
    {
        Assert.False(Verdict.IsTrustworthy);
        Assert.All(phrases, phrase => Assert.Contains(phrase, Verdict.Warnings[0]));
        Assert.All(columns, column => Assert.True(Array.TrueForAll(column, double.IsFinite)));
        Assert.All(Verdict.Figures, figure => Assert.True(double.IsFinite(figure.Value)));
    }

    public double Figure(string name) => Verdict.Figures.Single(figure => figure.Name == name).Value;

    /// <summary>The worst error of a mean, in standard deviations, and of a standard deviation, as a share.</summary>
    public (double Mean, double Sd) Errors((double[] Means, double[] Sds) truth) => (
        Summaries.Select((summary, i) => Math.Abs(summary.Mean - truth.Means[i]) / truth.Sds[i]).Max(),
        Summaries.Select((summary, i) => Math.Abs(summary.Sd / truth.Sds[i] - 1)).Max());
}
