namespace Catena.Numerics.Mcmc;

/// <summary>What a chain needs only while it adapts, and the rules that tie the step to the metric.</summary>
internal sealed class Warmup(NutsSettings settings, Metric metric, Scouting? scouting)
{
    /// <summary>With fewer updates since the metric last changed, a search finds the final step size instead.</summary>
    private const int UpdatesForStepSize = 10;

    /// <summary>On the way in, the plain leapfrog step sheds energy, which helps. So the curvature waits for this much calm.</summary>
    private const int CalmForCurvature = 40;

    private readonly MetricAdaptation metricAdaptation = new(metric, settings);
    private readonly StepSizeAdaptation stepSizeAdaptation = new(settings.TargetAcceptance);

    public Scouting? Scouting => scouting;

    public Curvature Curvature { get; } = new();

    /// <summary>The curvature to fit the step to. A rough density gains nothing by it, and keeps the plain step.</summary>
    public double StepCurvature =>
        metricAdaptation.Calm < CalmForCurvature ? 0 : Curvature.Mean * Math.Max(0, 1 - 0.7 * Curvature.Roughness);

    public int DepthLimit(long iteration) => metricAdaptation.DepthLimit(iteration);

    public void Start(Point start)
    {
        metricAdaptation.Start(start);
        Curvature.Fade(0);
    }

    public void AfterSearch() => stepSizeAdaptation.Rewind(0);

    /// <summary>Takes an iteration, counted from zero. Returns the next step size, and whether a search should replace it.</summary>
    public (double StepSize, bool Search) Update(long iteration, Point draw, Trajectory trajectory, double stepSize)
    {
        scouting?.Record(iteration, draw);

        // On the way in, a fall in energy is progress. Later it is integration error like any other.
        bool settled = metricAdaptation.IsSettled(iteration), hadEstimate = metricAdaptation.HasEstimate;
        stepSize = settled
            ? stepSizeAdaptation.Update(stepSize, trajectory.SymmetricAcceptance, Curvature.Roughness)
            : stepSizeAdaptation.Update(stepSize, trajectory.Acceptance, 0);

        bool jumped = metricAdaptation.Update(iteration, draw, trajectory.Moved);
        if (!metricAdaptation.IsOver(iteration))
        {
            stepSizeAdaptation.Rewind(settled && !jumped ? 16 : 4);
            Curvature.Fade(jumped ? 0 : 0.8);
        }

        // The first estimate can differ from the guess by many orders of magnitude.
        return (stepSize, (metricAdaptation.HasEstimate && !hadEstimate) || (jumped && !settled)
            || (iteration == settings.Warmup - 1 && !metricAdaptation.IsOver(iteration + 1 - UpdatesForStepSize)));
    }

    public void Save(BinaryWriter writer)
    {
        stepSizeAdaptation.Save(writer);
        metricAdaptation.Save(writer);
        Curvature.Save(writer);
        scouting?.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        stepSizeAdaptation.Load(reader);
        metricAdaptation.Load(reader);
        Curvature.Load(reader);
        scouting?.Load(reader);
    }

    /// <summary>Passes over three sums of dual averaging, and any two scores and point of scouting, which format 1 also holds.</summary>
    public void LoadFirstFormat(BinaryReader reader, long iteration, Point current, bool hasScouting)
    {
        stepSizeAdaptation.Load(reader);
        stepSizeAdaptation.Rewind(16);
        reader.ReadDoubles(3);
        metricAdaptation.LoadDiagonal(reader, iteration, current.LogDensity);
        reader.ReadDoubles(hasScouting ? 2 + metric.Dimension : 0);
    }
}
