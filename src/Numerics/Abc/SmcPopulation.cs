using Catena.Numerics.Importance;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Optimisation;
using static System.FormattableString;

namespace Catena.Numerics.Abc;

/// <summary>
/// ABC by sequential Monte Carlo, in which particles live on for as long as they are within the tolerance (Lenormand, Jabot and Deffuant,
/// 2013). After each generation the tolerance falls to the least that leaves an effective sample of the wanted size.
/// </summary>
/// <remarks>
/// A generation's simulations within the tolerance, weighted by prior over proposal, are an importance sample of the target. So are all
/// generations together, whatever constant multiplies the weights of each. That absorbs the share of a proposal that the prior cuts off,
/// and the constant makes the weights about one where the earlier particles are. Taking it from the generation's own weights would
/// shrink the large ones, and with them the posterior's tails.
/// </remarks>
/// <param name="particles">The effective sample size to keep.</param>
/// <param name="freeColumns">The table's columns for the free parameters.</param>
/// <param name="targetDistance">The tolerance to stop at; null to go on until only exact matches are left.</param>
internal sealed class SmcPopulation(int particles, int[] freeColumns, double? targetDistance)
{
    /// <summary>The simulations from the prior, in multiples of the particles.</summary>
    public const int FirstGeneration = 4;

    private const int Version = 1;

    // In multiples of the particles.
    private const int LeastGeneration = 2, MostKept = 8;

    /// <summary>
    /// Later generations add one part in so many to the table, which bounds both their number and the budget left unused.
    /// </summary>
    private const int Growth = 16;

    public int Simulated { get; private init; }

    /// <summary>The size of the table after the next generation.</summary>
    public int NextEnd => (int)Math.Min(
        int.MaxValue, Simulated == 0 ? FirstEnd : Simulated + Math.Max((long)LeastGeneration * particles, Simulated / Growth));

    public bool IsFinished => Edge.Distance <= (targetDistance ?? 0);

    /// <summary>For the next generation; null for the prior.</summary>
    public SmcProposal? Proposal { get; private init; }

    private long FirstEnd => (long)FirstGeneration * particles;

    /// <summary>
    /// Twice the posterior's covariance gives the most effective draws for each simulation (Alsing, Wandelt and Feeney, 2018). Variances
    /// and intervals need still more draws in the tails, which few dimensions can afford.
    /// </summary>
    private double Widening => 1.4 + 2.0 / freeColumns.Length;

    private int Generations { get; init; }

    private int Defined { get; init; }

    /// <summary>Fixed by the first simulations from the prior, so that a distance means the same throughout.</summary>
    private Ruler? Ruler { get; init; }

    /// <summary>The tolerance. Its lot settles ties, so that discrete statistics can leave a level gradually.</summary>
    private (double Distance, uint Lot) Edge { get; init; } = (double.PositiveInfinity, uint.MaxValue);

    /// <summary>Nearest first.</summary>
    private Particle[] Kept { get; init; } = [];

    public static SmcPopulation Restore(byte[] bytes) => StateBytes.Restore(bytes, Version, "The population of an ABC run", reader =>
    {
        (int particles, int[] columns, double target) = (reader.ReadInt32(), reader.ReadList(reader.ReadInt32), reader.ReadDouble());
        return new SmcPopulation(particles, columns, double.IsNaN(target) ? null : target)
        {
            Simulated = reader.ReadInt32(),
            Generations = reader.ReadInt32(),
            Defined = reader.ReadInt32(),
            Edge = (reader.ReadDouble(), reader.ReadUInt32()),
            Ruler = reader.ReadBoolean() ? Ruler.Read(reader) : null,
            Proposal = reader.ReadCounted() is { Length: > 0 } proposal ? SmcProposal.Restore(proposal) : null,
            Kept = reader.ReadList(
                () => new Particle(reader.ReadInt32(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDoubles(columns.Length))),
        };
    });

    public byte[] Save() => StateBytes.Save(Version, writer =>
    {
        writer.Write(particles);
        writer.WriteList(freeColumns, writer.Write);
        writer.Write(targetDistance ?? double.NaN);
        writer.Write(Simulated);
        writer.Write(Generations);
        writer.Write(Defined);
        writer.Write(Edge.Distance);
        writer.Write(Edge.Lot);
        writer.Write(Ruler is not null);
        Ruler?.Write(writer);
        writer.WriteCounted(Proposal?.Save() ?? []);
        writer.WriteList(Kept, particle =>
        {
            writer.Write(particle.Number);
            writer.WriteDoubles([particle.Distance, particle.Weight, .. particle.Free]);
        });
    });

    /// <summary>
    /// Takes in the simulations up to <see cref="NextEnd"/>, which were drawn from the proposal until the prior allowed them.
    /// </summary>
    public SmcPopulation Next(IReferenceTable table, double[] observed, LogPrior prior, ulong seed, CancellationToken cancellation)
    {
        // While nearly everything is undefined there is nothing to fit, and the prior goes on.
        Ruler ruler = Proposal is null ? Ruler.Of(new Survey(table, NextEnd, cancellation).Rows, observed, new ReportBuilder()) : Ruler!;
        (Particle[] arrivals, int defined) = Read(table, Proposal is null ? 0 : Simulated, ruler, cancellation);
        defined += Proposal is null ? 0 : Defined;
        if (Proposal is null && defined < Math.Min(particles, ReportBuilder.LeastEss))
        {
            return new SmcPopulation(particles, freeColumns, targetDistance)
            {
                Simulated = NextEnd,
                Generations = Generations + 1,
                Defined = defined,
                Ruler = ruler,
                Kept = arrivals,
            };
        }

        Particle[] pool = [.. (Proposal is null ? arrivals : Kept.Concat(Weighted(arrivals, prior))).OrderBy(particle => particle.Place)];
        (double Distance, uint Lot) edge = EdgeFor(pool);
        Particle[] kept = [.. pool.TakeWhile(particle => particle.Place.CompareTo(edge) <= 0)];
        return new SmcPopulation(particles, freeColumns, targetDistance)
        {
            Simulated = NextEnd,
            Generations = Generations + 1,
            Defined = defined,
            Ruler = ruler,
            Edge = edge,
            Kept = kept,
            Proposal = SmcProposal.Fit(
                [.. kept.Select(particle => particle.Free)], Shares(kept), Widening, prior,
                Workers.Serial(seed, cancellation).Stream(AnalysisStream.Proposal, Generations), cancellation),
        };
    }

    public AbcResult Result(IReferenceTable table, double[] observed, AnalysisSettings settings, ulong seed, CancellationToken cancellation)
    {
        ReportBuilder report = new();
        if (Simulated == 0)
            report.Fault(Invariant($"The first generation needs {NextEnd} simulations, so nothing was estimated. Raise `--simulations`."));
        else
            report.JudgeUndefined(Simulated, Defined);
        if (Kept.Length == 0)
            return new AbcResult(AbcPosterior.Empty(0), report.Build());

        SimulationRows first = new Survey(table, (int)FirstEnd, cancellation).Rows;
        FitCheck.Run(first, observed, "the model produces", Workers.Serial(seed, cancellation), report);
        Ruler.Of(first, observed, report);
        Particle[] ordered = [.. Kept.OrderBy(particle => particle.Number)];
        SimulationRows rows = new(table, ordered.Length);
        table.Scan(ordered[0].Number, ordered[^1].Number + 1, (number, model, parameters, statistics) =>
        {
            cancellation.ThrowIfCancellationRequested();
            if (number == ordered[rows.Count].Number)
                rows.Set(rows.Count, number, model, parameters, statistics);
        });
        Accepted accepted = new(rows, [.. ordered.Select(particle => particle.Distance)], 0);
        report.Figure("generations", Generations);
        report.Figure("accepted", accepted.Count);
        report.Figure("distance", accepted.Reach);
        AbcPosterior posterior =
            Adjuster.Posterior(accepted, Shares(ordered), Ruler!, settings with { AdjustsClearTrendsOnly = true }, report);
        report.JudgeEss(ParetoWeights.EssOf(posterior.Weights), $"Use more particles. {ReportBuilder.MoreSimulations}.");
        if (targetDistance is null)
        {
            int admitted = Enumerable.Range(0, first.Count).Count(row => Ruler!.Distance(first.Statistics(row)) <= accepted.Reach);
            double priorShare = settings.Adjust == Adjustment.None && !IsFinished ? (double)admitted / Math.Max(first.Count, 1) : 0;
            ToleranceCheck.Run(posterior, Ruler!.Offsets(rows), freeColumns, table.Parameters, priorShare, report);
        }
        else if (!IsFinished)
        {
            report.Fault(Invariant($"The simulations ran out at a distance of {accepted.Reach:G3}, before the target of {targetDistance}. ")
                + $"{ReportBuilder.MoreSimulations}, or use a larger `--distance`.");
        }

        return new AbcResult(posterior, report.Build());
    }

    private static double[] Shares(Particle[] population)
    {
        double[] weights = Array.ConvertAll(population, particle => particle.Weight);
        return weights.Times(1 / Lanes.Sum(weights));
    }

    /// <summary>As many of the nearest as could be kept, nearest first, and how many simulations were defined.</summary>
    private (Particle[] Nearest, int Defined) Read(IReferenceTable table, int first, Ruler ruler, CancellationToken cancellation)
    {
        int room = (int)Math.Min(NextEnd - first, (long)MostKept * particles), defined = 0;
        (NearestSet nearest, Particle?[] slots) = (new(room), new Particle[room]);
        table.Scan(first, NextEnd, (number, _, parameters, statistics) =>
        {
            cancellation.ThrowIfCancellationRequested();
            if (!SimulationRows.IsDefined(statistics))
                return;
            defined++;
            double distance = ruler.Distance(statistics);
            if (nearest.Offer(distance, number) is >= 0 and var slot)
            {
                double[] all = parameters.ToArray();
                slots[slot] = new Particle(number, distance, 1, Array.ConvertAll(freeColumns, column => all[column]));
            }
        });
        return ([.. slots.OfType<Particle>().OrderBy(particle => particle.Place)], defined);
    }

    private IEnumerable<Particle> Weighted(Particle[] arrivals, LogPrior prior)
    {
        double LogRatio(Particle particle) => prior(particle.Free) - Proposal!.LogDensity(particle.Free);
        double typical = Shares(Kept).Dot(Array.ConvertAll(Kept, LogRatio));
        return arrivals.TakeWhile(particle => particle.Place.CompareTo(Edge) <= 0)
            .Select(particle => particle with { Weight = Math.Exp(LogRatio(particle) - typical) })
            .Where(particle => particle.Weight > 0 && double.IsFinite(particle.Weight));
    }

    /// <summary>The tolerance stays as it is while the whole pool, nearest first, has too small an effective size.</summary>
    private (double Distance, uint Lot) EdgeFor(Particle[] pool)
    {
        double sum = 0, squares = 0, target = targetDistance ?? 0;
        for (int count = 1; count <= pool.Length; count++)
        {
            Particle last = pool[count - 1];
            (sum, squares) = (sum + last.Weight, squares + last.Weight * last.Weight);
            if (count == (long)MostKept * particles || (sum * sum >= particles * squares && last.Distance > target))
                return last.Place;
            if (sum * sum >= particles * squares && (count == pool.Length || pool[count].Distance > target))
                return (target, uint.MaxValue);
        }

        return Edge;
    }

    private sealed record Particle(int Number, double Distance, double Weight, double[] Free)
    {
        public (double Distance, uint Lot) Place => (Distance, Lots.Of(Number));
    }
}
