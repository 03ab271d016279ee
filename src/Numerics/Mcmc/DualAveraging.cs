namespace Catena.Numerics.Mcmc;

/// <summary>Steers the step size towards a target acceptance rate (Hoffman and Gelman, 2014, section 3.2, with their constants).</summary>
internal sealed class DualAveraging(double targetAcceptance)
{
    // The bounds keep a flat or a walled-in density from driving the step size to infinity or zero.
    public const double MinStepSize = 1e-30;
    public const double MaxStepSize = 1e6;

    private const double Shrinkage = 0.05;
    private const double Delay = 10;
    private const double Decay = 0.75;

    private double logCentre;
    private double meanShortfall;
    private double averageLogStepSize;

    /// <summary>The updates since the last restart.</summary>
    public int Count { get; private set; }

    /// <summary>The step size to settle on: a weighted average of those tried.</summary>
    public double Average => Math.Exp(averageLogStepSize);

    public void Restart(double stepSize) => (logCentre, meanShortfall, averageLogStepSize, Count) = (Math.Log(10 * stepSize), 0, 0, 0);

    /// <summary>Returns the step size to try next.</summary>
    public double Update(double acceptance)
    {
        Count++;
        meanShortfall += (targetAcceptance - acceptance - meanShortfall) / (Count + Delay);
        double stepSize = Math.Clamp(Math.Exp(logCentre - meanShortfall * Math.Sqrt(Count) / Shrinkage), MinStepSize, MaxStepSize);
        averageLogStepSize += Math.Exp(-Decay * Math.Log(Count)) * (Math.Log(stepSize) - averageLogStepSize);
        return stepSize;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Count);
        writer.WriteDoubles([logCentre, meanShortfall, averageLogStepSize]);
    }

    public void Load(BinaryReader reader) =>
        (Count, logCentre, meanShortfall, averageLogStepSize) =
            (reader.ReadInt32(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());
}
