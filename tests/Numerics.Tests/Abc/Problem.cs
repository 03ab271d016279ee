using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Tests.Abc;

internal delegate double[] Simulation(double[] parameters, ref Rng rng);

/// <summary>A table in memory, whose columns are named p0, p1, … and s0, s1, …</summary>
internal sealed class MemoryTable(int models, int parameters, int statistics) : IReferenceTable
{
    public List<(int Model, double[] Parameters, double[] Statistics)> Rows { get; } = [];

    public int Count => Rows.Count;

    public IReadOnlyList<string> Models { get; } = Names("m", models);

    public IReadOnlyList<string> Parameters { get; } = Names("p", parameters);

    public IReadOnlyList<string> Statistics { get; } = Names("s", statistics);

    public static string[] Names(string prefix, int count) => [.. Enumerable.Range(0, count).Select(index => $"{prefix}{index}")];

    public void Scan(int first, int end, SimulationVisitor visit)
    {
        for (int number = first; number < end; number++)
            visit(number, Rows[number].Model, Rows[number].Parameters, Rows[number].Statistics);
    }

    /// <summary>Every parameter is estimated, on its own scale unless a transform is given.</summary>
    public AbcResult Analyse(double[] observed, AnalysisSettings settings, Transform? transform = null, bool backwards = false) =>
        AbcAnalysis.Run(this, observed, Estimating(settings, transform), 1, backwards ? Backwards : Forwards, CancellationToken.None);

    public AnalysisSettings Estimating(AnalysisSettings settings, Transform? transform = null) => settings.Transforms.Count > 0
        ? settings
        : settings with { Transforms = [.. Models.Select(_ => Parameters.Select(_ => transform ?? Transform.None).ToArray())] };

    public static void Forwards(int count, Action<int> body)
    {
        for (int index = 0; index < count; index++)
            body(index);
    }

    private static void Backwards(int count, Action<int> body) => Parallel.For(0, count, index => body(count - 1 - index));
}

/// <summary>A prior and a simulator, with the loops that a cluster would run.</summary>
/// <param name="DrawPrior">Ignores its parameters.</param>
/// <param name="Prior">Its density.</param>
/// <param name="Simulate">Gives the statistics.</param>
/// <param name="Observed">The data.</param>
internal sealed record Problem(Simulation DrawPrior, LogPrior Prior, Simulation Simulate, double[] Observed)
{
    /// <summary>A standard normal mean, seen once with noise of sd 0.5. The posterior is normal(0.8 x, variance 0.2).</summary>
    public static Problem Normal { get; } =
        new((_, ref rng) => [rng.NextNormal()], free => -0.5 * free[0] * free[0], (p, ref rng) => [p[0] + 0.5 * rng.NextNormal()], [1]);

    /// <summary>The benchmark of Lueckmann and others (2021). The posterior is two thin crescents.</summary>
    public static Problem TwoMoons { get; } = new(
        (_, ref rng) => [2 * rng.NextUniform() - 1, 2 * rng.NextUniform() - 1],
        free => Math.Abs(free[0]) < 1 && Math.Abs(free[1]) < 1 ? 0 : double.NegativeInfinity,
        (p, ref rng) =>
        {
            double angle = Math.PI * (rng.NextUniform() - 0.5), radius = 0.1 + 0.01 * rng.NextNormal();
            return
            [
                radius * Math.Cos(angle) + 0.25 - Math.Abs(p[0] + p[1]) / Math.Sqrt(2),
                radius * Math.Sin(angle) + (p[1] - p[0]) / Math.Sqrt(2),
            ];
        },
        [-0.64, 0.16]);

    public int[] Columns => [.. Enumerable.Range(0, Draw(new Rng(1, 2, 3, 4)).Length)];

    /// <summary>A table that takes the models in turn.</summary>
    public static MemoryTable Table(int count, int seed, params Problem[] models)
    {
        MemoryTable table = new(models.Length, models[0].Columns.Length, models[0].Observed.Length);
        while (table.Count < count)
            models[table.Count % models.Length].Add(table, table.Count % models.Length, null, seed);
        return table;
    }

    public MemoryTable Table(int count, int seed = 1) => Table(count, seed, this);

    public double[] Draw(Rng rng) => DrawPrior([], ref rng);

    public (SmcPopulation Population, AbcResult Result) Smc(
        int particles, int budget, double? distance, int seed = 1, Adjustment adjust = Adjustment.None, bool restoring = false)
    {
        (MemoryTable table, SmcPopulation population) = (Table(0), new(particles, Columns, distance));
        while (!population.IsFinished && population.NextEnd <= budget)
        {
            SmcProposal? proposal = restoring && population.Proposal is { } own ? SmcProposal.Restore(own.Save()) : population.Proposal;
            while (table.Count < population.NextEnd)
                Add(table, 0, proposal, seed);
            population = population.Next(table, Observed, Prior, (ulong)seed, CancellationToken.None);
            population = restoring ? SmcPopulation.Restore(population.Save()) : population;
        }

        return (population, population.Result(table, Observed, table.Estimating(new() { Adjust = adjust }), 1, CancellationToken.None));
    }

    public (IReadOnlyList<AbcChain> Chains, AbcReport Report) Chains(MemoryTable pilot, AnalysisSettings settings, int chains) =>
        AbcChain.Start(pilot, Observed, Columns, Prior, settings, chains, 500, 1, CancellationToken.None);

    public void Advance(AbcChain chain, int number, int iterations)
    {
        for (int i = 0; i < iterations; i++)
        {
            Rng rng = Rng.ForStream(1, StreamPurpose.Simulation, -1 - number, chain.Iteration);
            if (chain.Begin(Prior))
                chain.Tell(Simulate(chain.Proposal.ToArray(), ref rng));
        }
    }

    /// <summary>After warm-up, every twentieth position.</summary>
    public double[][] Sample(AbcChain chain, int number, int draws)
    {
        Advance(chain, number, 500);
        return [.. Enumerable.Range(0, draws).Select(_ =>
        {
            Advance(chain, number, 20);
            return chain.Position.ToArray();
        })];
    }

    private void Add(MemoryTable table, int model, SmcProposal? proposal, int seed)
    {
        Rng rng = Rng.ForStream((ulong)seed, StreamPurpose.Simulation, table.Count);
        double[] parameters = DrawPrior([], ref rng);
        if (proposal is not null)
        {
            do
                proposal.Draw(ref rng, parameters);
            while (Prior(parameters) == double.NegativeInfinity);
        }

        table.Rows.Add((model, parameters, Simulate(parameters, ref rng)));
    }
}
