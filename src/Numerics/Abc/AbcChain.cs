using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Numerics.Abc;

/// <summary>
/// ABC-MCMC (Marjoram, Molitor, Plagnol and Tavaré, 2003). Each iteration is an independent draw from a proposal that was fitted to a
/// pilot table, or now and then a step of a random walk. The prior's part of the test comes first, and may save the simulation.
/// </summary>
internal sealed class AbcChain
{
    private const int Version = 1;
    private const int LeastFitted = 200, MostFitted = 4000;
    private const double WalkShare = 0.1, Widening = 1.6;

    private readonly Ruler ruler;
    private readonly SmcProposal kernel;
    private readonly double tolerance;
    private readonly int warmup;
    private readonly double[] position, proposal;
    private Rng rng;

    private AbcChain(Ruler ruler, SmcProposal kernel, double tolerance, int warmup, double[] position, Rng rng)
    {
        (this.ruler, this.kernel, this.tolerance, this.warmup) = (ruler, kernel, tolerance, warmup);
        (this.position, proposal, this.rng) = ([.. position], [.. position], rng);
    }

    /// <summary>How many iterations are finished.</summary>
    public long Iteration { get; private set; }

    public long Moves { get; private set; }

    public ReadOnlySpan<double> Position => position;

    /// <summary>What to simulate, once <see cref="Begin"/> has returned true.</summary>
    public ReadOnlySpan<double> Proposal => proposal;

    /// <summary>That of the simulation which brought the chain to its position.</summary>
    public double Distance { get; private set; }

    /// <summary>
    /// The chains start at different accepted simulations of the pilot, which are draws from their target. If too few are within the
    /// tolerance they start at the nearest, and may take any nearer one during warm-up.
    /// </summary>
    public static (IReadOnlyList<AbcChain> Chains, AbcReport Report) Start(
        IReferenceTable pilot, double[] observed, int[] freeColumns, LogPrior prior, AnalysisSettings settings, int chains, int warmup,
        ulong seed, CancellationToken cancellation)
    {
        (Workers workers, ReportBuilder report, Survey survey) =
            (Workers.Serial(seed, cancellation), new(), new(pilot, pilot.Count, cancellation));
        report.JudgeUndefined(pilot.Count, survey.Defined.Sum());
        FitCheck.Run(survey.Rows, observed, "the model produces", workers, report);
        Ruler ruler = Ruler.Of(survey.Rows, observed, report);

        // A chain takes every simulation at its tolerance, so ties and the limit on rows need no note.
        Accepted accepted = Accepted.Of(survey, null, ruler, settings, new ReportBuilder());
        double tolerance = settings.Distance ?? (accepted.Count > 0 ? accepted.Reach : 0);
        report.Figure("distance", tolerance);
        if (accepted.Count < chains)
        {
            report.Fault(Invariant($"Only {accepted.Count} of the pilot's simulations came within the tolerance, too few to start every ")
                + "chain in the posterior. Use a larger pilot, a larger `--tolerance` or `--distance`, or `--algorithm smc`.");
        }

        Accepted near = survey.Defined.Sum() == 0 ? Undefined(pilot)
            : accepted.Count < LeastFitted ? Accepted.Nearest(survey, null, ruler, LeastFitted, double.PositiveInfinity) : accepted;
        double[] Free(SimulationRows rows, int row) => Array.ConvertAll(freeColumns, column => rows.Parameters(row)[column]);
        SimulationRows fitted = near.Rows.AtMost(MostFitted);
        SmcProposal kernel = SmcProposal.Fit(
            [.. Enumerable.Range(0, fitted.Count).Select(row => Free(fitted, row))], Design.EqualWeights(fitted.Count), Widening, prior,
            workers.Stream(AnalysisStream.Proposal), cancellation);
        Rng shuffle = workers.Stream(AnalysisStream.Starts);
        int[] starts = [.. near.Distances.Select((distance, row) => (Key: (Math.Max(distance, tolerance), shuffle.NextUInt64()), Row: row))
            .OrderBy(start => start.Key).Take(chains).Select(start => start.Row)];
        AbcChain Make(int chain, int row) =>
            new(ruler, kernel, tolerance, warmup, Free(near.Rows, row), workers.Stream(AnalysisStream.Chain, chain))
            {
                Distance = near.Distances[row],
            };
        return ([.. Enumerable.Range(0, chains).Select(chain => Make(chain, starts[chain % starts.Length]))], report.Build());
    }

    public static AbcChain Restore(byte[] bytes) => StateBytes.Restore(bytes, Version, "The state of an ABC chain", reader =>
    {
        AbcChain chain = new(
            Ruler.Read(reader), SmcProposal.Restore(reader.ReadCounted()), reader.ReadDouble(), reader.ReadInt32(),
            reader.ReadList(reader.ReadDouble), new Rng(reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64()))
        {
            Iteration = reader.ReadInt64(),
            Moves = reader.ReadInt64(),
            Distance = reader.ReadDouble(),
        };
        reader.ReadDoubles(chain.proposal);
        return chain;
    });

    public byte[] Save() => StateBytes.Save(Version, writer =>
    {
        ruler.Write(writer);
        writer.WriteCounted(kernel.Save());
        writer.Write(tolerance);
        writer.Write(warmup);
        writer.WriteList(position, writer.Write);
        foreach (ulong word in (ulong[])[rng.S0, rng.S1, rng.S2, rng.S3, (ulong)Iteration, (ulong)Moves])
            writer.Write(word);
        writer.WriteDoubles([Distance, .. proposal]);
    });

    /// <summary>
    /// Proposes a point. If it returns false, the iteration is over with no simulation; otherwise <see cref="Tell"/> ends it.
    /// </summary>
    public bool Begin(LogPrior prior)
    {
        double logRatio;
        if (rng.NextUniform() < WalkShare)
        {
            logRatio = kernel.Step(ref rng, position, proposal);
        }
        else
        {
            kernel.Draw(ref rng, proposal);
            logRatio = kernel.LogDensity(position) - kernel.LogDensity(proposal);
        }

        if (-rng.NextExponential() < logRatio - prior(position) + prior(proposal))
            return true;
        Iteration++;
        return false;
    }

    /// <summary>Takes the statistics that were simulated at <see cref="Proposal"/>. Any that is not finite rejects it.</summary>
    public void Tell(ReadOnlySpan<double> statistics)
    {
        double distance = ruler.Distance(statistics);
        if (double.IsFinite(distance) && distance <= (Iteration < warmup ? Math.Max(tolerance, Distance) : tolerance))
        {
            proposal.CopyTo(position, 0);
            (Distance, Moves) = (distance, Moves + 1);
        }

        Iteration++;
    }

    /// <summary>Draws from the prior, for want of any simulation with a distance.</summary>
    private static Accepted Undefined(IReferenceTable pilot)
    {
        SimulationRows rows = new(pilot, Math.Min(pilot.Count, LeastFitted));
        pilot.Scan(0, Math.Min(pilot.Count, LeastFitted), (number, model, parameters, statistics) =>
            rows.Set(number, number, model, parameters, statistics));
        return new Accepted(rows, [.. Enumerable.Repeat(double.PositiveInfinity, rows.Count)], 0);
    }
}
