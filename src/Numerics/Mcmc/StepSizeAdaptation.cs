namespace Catena.Numerics.Mcmc;

/// <summary>
/// Steers the logarithm of the step size towards a target acceptance rate by stochastic approximation (Robbins and Monro, 1951). The gain
/// falls with each update, but stays high while the metric is changing.
/// </summary>
internal sealed class StepSizeAdaptation(double targetAcceptance)
{
    // The bounds keep a flat or a walled-in density from driving the step size to infinity or zero.
    public const double MinStepSize = 1e-30;
    public const double MaxStepSize = 1e6;

    /// <summary>The gain halves over this many updates.</summary>
    private const int Delay = 4;

    /// <summary>One bad trajectory lowers the logarithm by no more than this.</summary>
    private const double MaxFall = 2;

    // The roughest densities keep only a third of the rejections that the target allows.
    private const double MaxCaution = 0.65;
    private const double FullRoughness = 1.5;

    /// <summary>The nearer the target is to 1, the less the acceptance rate answers to the step size.</summary>
    private readonly double firstGain = 2 / Math.Sqrt(5 * (1 - targetAcceptance));

    /// <summary>The updates that have lowered the gain.</summary>
    private int count;

    /// <summary>Raises the gain to what it was after so many updates.</summary>
    public void Rewind(int updates) => count = Math.Min(count, updates);

    /// <summary>Returns the step size to try next.</summary>
    /// <param name="stepSize">The one just tried.</param>
    /// <param name="acceptance">Its acceptance rate.</param>
    /// <param name="roughness">
    /// From <see cref="Curvature"/>. Where the curvature varies, a step that suits the average sticks or diverges where it is highest.
    /// </param>
    public double Update(double stepSize, double acceptance, double roughness)
    {
        double target = targetAcceptance + (1 - targetAcceptance) * MaxCaution * Math.Min(1, roughness / FullRoughness);
        double change = firstGain * Delay / (Delay + count++) * (acceptance - target);
        return Math.Clamp(stepSize * Math.Exp(Math.Max(-MaxFall, change)), MinStepSize, MaxStepSize);
    }

    public void Save(BinaryWriter writer) => writer.Write(count);

    public void Load(BinaryReader reader) => count = Math.Max(0, reader.ReadInt32());
}
