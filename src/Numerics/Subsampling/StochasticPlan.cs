using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Numerics.Subsampling;

/// <summary>
/// All that the chains of a stochastic-gradient run share, settled before the first step: the mode, the coordinates to move in, the
/// batch and the step size. It is a function of the settings, the seed and the density's answers alone, and never changes.
/// </summary>
internal sealed class StochasticPlan
{
    private const int FormatVersion = 1;

    private StochasticPlan(StochasticSettings settings, long rows, ModeOutcome outcome, Frame frame, Tuning tuning) =>
        (Settings, Rows, Outcome, Frame, Tuning) = (settings, rows, outcome, frame, tuning);

    public StochasticSettings Settings { get; }

    public long Rows { get; }

    public ModeOutcome Outcome { get; }

    public Frame Frame { get; }

    public Tuning Tuning { get; }

    /// <summary>The rows behind each gradient: at most all of them, and so zero for a model that is not split into rows.</summary>
    public int Batch => Tuning.Batch;

    /// <summary>In whitened units, or in the model's own without preconditioning.</summary>
    public double StepSize => Tuning.StepSize;

    public int StepsPerIteration => Tuning.Steps;

    public bool IsExact => Batch >= Rows;

    public bool UsesControlVariates => Settings.ControlVariates && !IsExact && Frame.Mode.IsFinite;

    /// <summary>Searches for the mode from <paramref name="starts"/>, and from random points if they are few, then tunes.</summary>
    public static StochasticPlan Make(
        IDataDensity density, StochasticSettings settings, ulong seed, IReadOnlyList<double[]> starts, CancellationToken cancellation)
    {
        settings.Checked();
        var rng = Rng.ForStream(seed, StreamPurpose.Tuning, 0);
        (Summit summit, ModeOutcome outcome) = ModeSearch.Run(Subsample.First(density, cancellation), starts, ref rng);
        var frame = new Frame(settings, summit.Site, summit.Curvature);
        Reach? reach = summit.IsMode ? new Reach(frame, summit.Rows) : null;
        if (reach is { BeliesCurvature: true }
            && Smoothing.Settle(summit.Rows, summit.Rows.Exact, summit.Site, summit.Curvature) is { } smooth)
        {
            summit = smooth;
            frame = new Frame(settings, summit.Site, summit.Curvature);
            reach = new Reach(frame, summit.Rows);
        }

        Terrain terrain;
        if (reach is { IsBounded: true })
        {
            frame = new Frame(settings, summit.Site, summit.Curvature, reach.Metric());
            terrain = frame.Dimension == 0 ? Terrain.Guess(frame) : Terrain.Survey(frame, settings, summit, reach, ref rng);
        }
        else
        {
            (terrain, outcome) = (Terrain.Guess(frame), ModeOutcome.NotFound);
        }

        return new StochasticPlan(settings, density.Rows, outcome, frame, Tuning.Choose(settings, terrain, density.Rows));
    }

    /// <exception cref="InvalidDataException">The bytes are damaged, or of another format version.</exception>
    public static StochasticPlan Restore(byte[] bytes) => StateBytes.Restore(bytes, FormatVersion, "The sampler's plan", reader =>
    {
        var settings = StochasticSettings.Load(reader);
        return new StochasticPlan(
            settings, reader.ReadInt64(), (ModeOutcome)reader.ReadInt32(), Frame.Load(reader, settings), Tuning.Load(reader));
    });

    /// <summary>The whole plan, as versioned little-endian bytes.</summary>
    public byte[] Save() => StateBytes.Save(FormatVersion, writer =>
    {
        Settings.Save(writer);
        writer.Write(Rows);
        writer.Write((int)Outcome);
        Frame.Save(writer);
        Tuning.Save(writer);
    });
}
