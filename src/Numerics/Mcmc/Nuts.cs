using System.Runtime.CompilerServices;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// A NUTS chain with its warm-up. The first <see cref="NutsSettings.Warmup"/> iterations adapt the metric and the step size; the rest
/// are draws. With no coordinates at all, an iteration asks for nothing once the density is known.
/// </summary>
/// <example><code>
/// var chain = new Nuts(settings, start, Rng.ForStream(seed, StreamPurpose.Sampler, chainNumber)); // or Nuts.Restore(bytes)
/// chain.Step(density);
/// if (chain.Iteration > settings.Warmup) Keep(chain.Position, chain.Statistics);
/// bytes = chain.Save();
/// </code></example>
internal sealed class Nuts : IKernel
{
    private const int FormatVersion = 1;

    /// <summary>Dual averaging begins with steps that are too large on purpose, so its average needs this many updates.</summary>
    private const int UpdatesForAverage = 10;

    // State.
    private readonly Point current;
    private readonly DiagonalMetric metric;
    private readonly MetricAdaptation metricAdaptation;
    private readonly DualAveraging stepSizeAdaptation;
    private readonly Scouting? scouting;
    private Rng rng;
    private bool searchIsDue;

    // Scratch, for the iteration under way.
    private readonly PhasePoint head;
    private readonly Approach approach;
    private readonly Trajectory trajectory;
    private readonly StepSizeSearch search;
    private Waiting waiting;
    private int triesLeft;

    /// <param name="settings">Fixed for the life of the chain.</param>
    /// <param name="start">A point with a finite density and gradient, as from <see cref="StartingPoint"/>.</param>
    /// <param name="rng">The chain's own stream.</param>
    /// <param name="startIsRandom">True when the user gave no initial values, so that warm-up may try other random starts too.</param>
    public Nuts(NutsSettings settings, ReadOnlySpan<double> start, Rng rng, bool startIsRandom = false)
    {
        if (settings is not { Warmup: >= 0, MaxDepth: >= 1 and <= NutsSettings.DepthLimit, TargetAcceptance: > 0 and < 1 })
            throw new ArgumentOutOfRangeException(nameof(settings), settings, "The sampler's settings are out of range.");
        Settings = settings;
        this.rng = rng;
        current = new Point(start.Length);
        start.CopyTo(current.Position.Values);
        metric = new DiagonalMetric(start.Length);
        scouting = startIsRandom && settings.Warmup >= Scouting.MinWarmup && !start.IsEmpty ? new Scouting(start.Length) : null;
        metricAdaptation = new MetricAdaptation(metric, settings.Warmup, scouting is null ? 0 : Scouting.Discarded);
        stepSizeAdaptation = new DualAveraging(settings.TargetAcceptance);
        head = new PhasePoint(start.Length);
        approach = new Approach(head, current);
        trajectory = new Trajectory(metric, head, current, settings.MaxDepth);
        search = new StepSizeSearch(metric, head, current, settings.TargetAcceptance);
    }

    private enum Waiting
    {
        Nothing,
        ForStart,
        ForRandomStart,
        ForApproach,
        ForSearch,
        ForTrajectory,
    }

    public NutsSettings Settings { get; }

    public long Iteration { get; private set; }

    /// <summary>The step size, which is final from the first draw on.</summary>
    public double StepSize { get; private set; }

    /// <summary>The figures of the last iteration that this instance ran. They are output, so a checkpoint does not hold them.</summary>
    public NutsStatistics Statistics { get; private set; }

    public ReadOnlySpan<double> Position => current.Position.Values;

    public IReadOnlyList<string> StatisticNames => NutsStatistics.Names;

    public ReadOnlySpan<double> Query => head.Position.Values;

    public Span<double> QueryGradient => head.Gradient.Values;

    /// <summary>Continues a chain from the bytes of <see cref="Save"/>.</summary>
    /// <exception cref="InvalidDataException">The bytes are damaged, or of another format version.</exception>
    public static Nuts Restore(byte[] bytes) => StateBytes.Restore(bytes, FormatVersion, "The chain's checkpoint", reader =>
    {
        int dimension = reader.ReadInt32();
        if ((uint)dimension > bytes.Length / sizeof(double))
            throw new EndOfStreamException();
        var settings = new NutsSettings(reader.ReadInt32(), reader.ReadInt32(), reader.ReadDouble());
        var chain = new Nuts(settings, new double[dimension], default, startIsRandom: reader.ReadBoolean());
        chain.Load(reader);
        return chain;
    });

    /// <summary>The diagonal of the inverse mass matrix, which is final once warm-up is over.</summary>
    public double[] InverseMass() => Array.ConvertAll(metric.Scale.ToArray(), scale => scale * scale);

    public void WriteStatistics(Span<double> statistics) => Statistics.CopyTo(statistics);

    public bool Begin()
    {
        RequireIdle();
        if (Iteration == 0)
            return AskForStart(Position);
        if (scouting is not null && Scouting.Returns(Iteration))
            return AskForStart(scouting.Kept);
        if (scouting is null || !Scouting.StartsLeg(Iteration))
            return BeginTransition();
        triesLeft = StartingPoint.MaxTries;
        return AskForRandomStart();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Tell(double logDensity) => waiting switch
    {
        Waiting.ForTrajectory => trajectory.Tell(logDensity, ref rng) || EndTransition(),
        Waiting.ForSearch => search.Tell(logDensity, ref rng) || EndSearch(),
        Waiting.ForApproach => approach.Tell(logDensity) || EndApproach(),
        Waiting.ForStart => Start(logDensity),
        Waiting.ForRandomStart => StartingPoint.IsUsable(logDensity, QueryGradient) ? Start(logDensity) : AskForRandomStart(),
        _ => throw new InvalidOperationException("The chain has not asked for a density."),
    };

    public byte[] Save()
    {
        RequireIdle();
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(FormatVersion);
        writer.Write(Position.Length);
        writer.Write(Settings.Warmup);
        writer.Write(Settings.MaxDepth);
        writer.Write(Settings.TargetAcceptance);
        writer.Write(scouting is not null);
        writer.Write(Iteration);
        writer.Write(rng.S0);
        writer.Write(rng.S1);
        writer.Write(rng.S2);
        writer.Write(rng.S3);
        writer.Write(searchIsDue);
        writer.Write(StepSize);
        writer.Write(current.LogDensity);
        writer.WriteDoubles(current.Position.Values);
        writer.WriteDoubles(current.Gradient.Values);
        writer.WriteDoubles(metric.Scale);
        if (Iteration < Settings.Warmup)
        {
            stepSizeAdaptation.Save(writer);
            metricAdaptation.Save(writer);
            scouting?.Save(writer);
        }

        return bytes.ToArray();
    }

    private void Load(BinaryReader reader)
    {
        Iteration = reader.ReadInt64();
        rng = new Rng(reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64());
        searchIsDue = reader.ReadBoolean();
        StepSize = reader.ReadDouble();
        current.LogDensity = reader.ReadDouble();
        reader.ReadDoubles(current.Position.Values);
        reader.ReadDoubles(current.Gradient.Values);
        reader.ReadDoubles(metric.Scale);
        if (Iteration < Settings.Warmup)
        {
            stepSizeAdaptation.Load(reader);
            metricAdaptation.Load(reader);
            scouting?.Load(reader);
        }
    }

    private void RequireIdle()
    {
        if (waiting != Waiting.Nothing)
            throw new InvalidOperationException("The chain is in the middle of an iteration.");
    }

    private bool AskForStart(ReadOnlySpan<double> position)
    {
        position.CopyTo(head.Position.Values);
        waiting = Waiting.ForStart;
        return true;
    }

    private bool AskForRandomStart()
    {
        if (triesLeft-- == 0)
            return BeginTransition();
        StartingPoint.Scatter(head.Position.Values, ref rng);
        waiting = Waiting.ForRandomStart;
        return true;
    }

    private bool Start(double logDensity)
    {
        head.LogDensity = logDensity;
        current.CopyFrom(head);
        waiting = Waiting.ForApproach;
        return (Settings.Warmup > 0 && approach.Begin()) || EndApproach();
    }

    private bool EndApproach()
    {
        metricAdaptation.Start(current);
        searchIsDue = true;
        return BeginTransition();
    }

    private bool BeginTransition()
    {
        if (Position.IsEmpty)
            return Finish(new NutsStatistics(current.LogDensity, 1, 0, 0, 0, false, -current.LogDensity));

        waiting = searchIsDue ? Waiting.ForSearch : Waiting.ForTrajectory;
        if (searchIsDue)
            search.Begin(ref rng);
        else
            trajectory.Begin(StepSize, ref rng);
        return true;
    }

    private bool EndSearch()
    {
        searchIsDue = false;
        StepSize = search.StepSize;
        stepSizeAdaptation.Restart(StepSize);
        return BeginTransition();
    }

    private bool EndTransition()
    {
        var statistics = new NutsStatistics(
            current.LogDensity, trajectory.Acceptance, StepSize, trajectory.Depth, trajectory.Leapfrogs, trajectory.Divergent,
            trajectory.Energy);
        if (Iteration < Settings.Warmup)
            Adapt();
        return Finish(statistics);
    }

    private void Adapt()
    {
        scouting?.Record(Iteration, current);

        // On the way in, a fall in energy is progress. Later it is integration error like any other.
        bool settled = metricAdaptation.IsSettled(Iteration);
        StepSize = stepSizeAdaptation.Update(settled ? trajectory.SymmetricAcceptance : trajectory.Acceptance);

        bool hadEstimate = metricAdaptation.HasEstimate;
        if (trajectory.Moved)
            metricAdaptation.Update(Iteration, current);

        // The first estimate can differ from the guess by many orders of magnitude.
        searchIsDue = metricAdaptation.HasEstimate && !hadEstimate;
        if (Iteration == Settings.Warmup - 1)
        {
            StepSize = stepSizeAdaptation.Average;
            searchIsDue |= stepSizeAdaptation.Count < UpdatesForAverage;
        }
    }

    private bool Finish(NutsStatistics statistics)
    {
        Statistics = statistics;
        Iteration++;
        waiting = Waiting.Nothing;
        return false;
    }
}
