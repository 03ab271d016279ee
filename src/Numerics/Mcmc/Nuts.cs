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
internal sealed class Nuts : IMovableKernel
{
    /// <summary>Format 1 has a diagonal metric and the plain leapfrog step. It is still read.</summary>
    private const int FormatVersion = 2;

    // State.
    private readonly Point current;
    private readonly bool scouts;
    private Warmup? warmup;
    private Rng rng;
    private bool searchIsDue;
    private double curvature;

    // Scratch, for the iteration under way.
    private readonly PhasePoint head;
    private readonly Approach approach;
    private readonly Trajectory trajectory;
    private readonly StepSizeSearch search;
    private Waiting waiting;
    private bool hasMoved;

    /// <param name="settings">Fixed for the life of the chain.</param>
    /// <param name="start">A point with a finite density and gradient, as from <see cref="StartingPoint"/>.</param>
    /// <param name="rng">The chain's own stream.</param>
    /// <param name="startIsRandom">True when the user gave no initial values, so that warm-up may try other random starts too.</param>
    public Nuts(NutsSettings settings, ReadOnlySpan<double> start, Rng rng, bool startIsRandom = false)
        : this(settings, start.Length, startIsRandom && Scouting.Suits(settings.Warmup, start.Length), 0)
    {
        this.rng = rng;
        start.CopyTo(current.Position.Values);
    }

    private Nuts(NutsSettings settings, int dimension, bool scouts, long iteration)
    {
        if (settings is not { Warmup: >= 0, MaxDepth: >= 1 and <= NutsSettings.DepthLimit, TargetAcceptance: > 0 and < 1 }
            || settings.Metric is < MetricKind.Diagonal or > MetricKind.Dense || (scouts && !Scouting.Suits(settings.Warmup, dimension)))
            throw new ArgumentOutOfRangeException(nameof(settings), settings, "The sampler's settings are out of range.");
        (Settings, this.scouts, Iteration) = (settings, scouts, iteration);
        (current, head) = (new Point(dimension), new PhasePoint(dimension));
        Metric = new Metric(dimension, CorrelationEstimator.MaxRank(settings.Metric, dimension));
        warmup = iteration < settings.Warmup ? new Warmup(settings, Metric, scouts ? new Scouting(head) : null) : null;
        approach = new Approach(head, current);
        trajectory = new Trajectory(Metric, head, current, settings.MaxDepth);
        search = new StepSizeSearch(Metric, head, current, settings.TargetAcceptance);
    }

    private enum Waiting
    {
        Nothing,
        ForStart,
        ForMove,
        ForScout,
        ForApproach,
        ForSearch,
        ForTrajectory,
    }

    public NutsSettings Settings { get; }

    public long Iteration { get; private set; }

    /// <summary>The step size, which is final from the first draw on.</summary>
    public double StepSize { get; private set; }

    /// <summary>Final once warm-up is over.</summary>
    public Metric Metric { get; }

    /// <summary>The figures of the last iteration that this instance ran. They are output, so a checkpoint does not hold them.</summary>
    public NutsStatistics Statistics { get; private set; }

    public ReadOnlySpan<double> Position => current.Position.Values;

    public IReadOnlyList<string> StatisticNames => NutsStatistics.Names;

    public ReadOnlySpan<double> Query => head.Position.Values;

    public Span<double> QueryGradient => head.Gradient.Values;

    private int DepthLimit => Math.Min(Settings.MaxDepth, warmup?.DepthLimit(Iteration) ?? int.MaxValue);

    /// <summary>Continues a chain from the bytes of <see cref="Save"/>.</summary>
    /// <exception cref="InvalidDataException">The bytes are damaged, or of a newer format version.</exception>
    public static Nuts Restore(byte[] bytes)
    {
        bool isFirstFormat = bytes is [1, 0, 0, 0, ..];
        return StateBytes.Restore(bytes, isFirstFormat ? 1 : FormatVersion, "The chain's checkpoint", reader =>
        {
            int dimension = reader.ReadInt32();
            if ((uint)dimension > bytes.Length / sizeof(double))
                throw new EndOfStreamException();
            var settings = new NutsSettings(reader.ReadInt32(), reader.ReadInt32(), reader.ReadDouble());
            (bool scouts, long iteration) = (reader.ReadBoolean(), reader.ReadInt64());
            settings = settings with { Metric = isFirstFormat ? MetricKind.Diagonal : (MetricKind)reader.ReadByte() };
            var chain = new Nuts(settings, dimension, scouts && !isFirstFormat, iteration);
            chain.LoadPlace(reader);
            if (isFirstFormat)
                chain.warmup?.LoadFirstFormat(reader, iteration, chain.current, scouts);
            else
                chain.LoadRest(reader);
            return chain;
        });
    }

    public void WriteStatistics(Span<double> statistics) => Statistics.CopyTo(statistics);

    public void MoveTo(ReadOnlySpan<double> position)
    {
        position.CopyTo(current.Position.Values);
        hasMoved = Iteration > 0;
    }

    public bool Begin()
    {
        RequireIdle();
        if (Iteration == 0 || hasMoved)
            head.Position.CopyFrom(current.Position);
        Scouting? scouting = warmup?.Scouting;
        if (hasMoved)
            waiting = Waiting.ForMove;
        else if (Iteration == 0 || scouting?.Moves(Iteration, current, Metric) == true)
            waiting = Waiting.ForStart;
        else if (scouting?.Begin(Iteration, current, ref rng) == true)
            waiting = Waiting.ForScout;
        else
            return BeginTransition();
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Tell(double logDensity) => waiting switch
    {
        Waiting.ForTrajectory => trajectory.Tell(logDensity, ref rng) || EndTransition(),
        Waiting.ForSearch => search.Tell(logDensity, ref rng) || EndSearch(),
        Waiting.ForApproach => approach.Tell(logDensity) || EndApproach(),
        Waiting.ForStart => Start(logDensity),
        Waiting.ForMove => Arrive(logDensity),
        Waiting.ForScout => warmup!.Scouting!.Tell(logDensity, ref rng) || BeginTransition(),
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
        writer.Write(scouts);
        writer.Write(Iteration);
        writer.Write((byte)Settings.Metric);
        writer.Write(rng.S0);
        writer.Write(rng.S1);
        writer.Write(rng.S2);
        writer.Write(rng.S3);
        writer.Write(searchIsDue);
        writer.Write(StepSize);
        writer.Write(current.LogDensity);
        writer.WriteDoubles(current.Position.Values);
        writer.WriteDoubles(current.Gradient.Values);
        writer.WriteDoubles(Metric.Scale.Values);
        writer.Write(curvature);
        Metric.SaveDirections(writer);
        warmup?.Save(writer);
        return bytes.ToArray();
    }

    private void LoadPlace(BinaryReader reader)
    {
        rng = new Rng(reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64());
        searchIsDue = reader.ReadBoolean();
        StepSize = reader.ReadDouble();
        current.LogDensity = reader.ReadDouble();
        reader.ReadDoubles(current.Position.Values);
        reader.ReadDoubles(current.Gradient.Values);
        reader.ReadDoubles(Metric.Scale.Values);
    }

    private void LoadRest(BinaryReader reader)
    {
        curvature = reader.ReadDouble();
        Metric.LoadDirections(reader);
        warmup?.Load(reader);
    }

    private void RequireIdle()
    {
        if (waiting != Waiting.Nothing)
            throw new InvalidOperationException("The chain is in the middle of an iteration.");
    }

    private bool Start(double logDensity)
    {
        head.LogDensity = logDensity;
        current.CopyFrom(head);
        waiting = Waiting.ForApproach;
        return (Settings.Warmup > 0 && approach.Begin()) || EndApproach();
    }

    private bool Arrive(double logDensity)
    {
        (head.LogDensity, hasMoved) = (logDensity, false);
        current.CopyFrom(head);
        return BeginTransition();
    }

    private bool EndApproach()
    {
        warmup?.Start(current);
        curvature = 0;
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
            trajectory.Begin(Stride.Of(StepSize, curvature), DepthLimit, warmup?.Curvature, ref rng);
        return true;
    }

    private bool EndSearch()
    {
        searchIsDue = false;
        StepSize = Math.Min(search.StepSize, Stride.Longest(curvature, Settings.TargetAcceptance));
        warmup?.AfterSearch();
        return BeginTransition();
    }

    private bool EndTransition()
    {
        var statistics = new NutsStatistics(
            current.LogDensity, trajectory.Acceptance, StepSize, trajectory.Depth, trajectory.Leapfrogs, trajectory.Divergent,
            trajectory.Energy);
        if (warmup is not null)
            Adapt(warmup);
        return Finish(statistics);
    }

    private void Adapt(Warmup adaptation)
    {
        (double stepSize, searchIsDue) = adaptation.Update(Iteration, current, trajectory, StepSize);
        curvature = adaptation.StepCurvature;
        StepSize = Math.Min(stepSize, Stride.Longest(curvature, Settings.TargetAcceptance));
    }

    private bool Finish(NutsStatistics statistics)
    {
        Statistics = statistics;
        if (++Iteration == Settings.Warmup)
            warmup = null;
        waiting = Waiting.Nothing;
        return false;
    }
}
