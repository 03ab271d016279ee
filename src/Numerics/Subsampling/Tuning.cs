using System.Numerics;
using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Subsampling;

/// <summary>The sizes that chains run with, and what the verdict needs to know of how they were chosen.</summary>
/// <param name="Batch">Rows for each gradient. It equals the number of rows when gradients are exact.</param>
/// <param name="Steps">Steps in an iteration.</param>
/// <param name="StepSize">The time that a step covers.</param>
/// <param name="Friction">The rate at which momentum is forgotten.</param>
/// <param name="SafeStepSize">The automatic step size for this batch.</param>
/// <param name="StableStepSize">The step size beyond which the integrator is unstable even at the mode.</param>
/// <param name="Heating">The share by which gradient noise is expected to inflate variances.</param>
/// <param name="Coverage">An iteration's time, as a share of what nearly independent draws need.</param>
internal sealed record Tuning(
    int Batch, int Steps, double StepSize, double Friction, double SafeStepSize, double StableStepSize, double Heating, double Coverage)
{
    public const double HeatingAllowed = 0.03;

    private const int SmallestBatch = 256;
    private const int LargestBatch = 1 << 15;

    /// <summary>A row of a pass over all of them costs this many times less than one fetched for a batch.</summary>
    private const int PassDiscount = 8;

    private const int MostSteps = 128;
    private const int MostRowsPerIteration = 1 << 19;

    /// <summary>
    /// The integrator is exact for a normal posterior at any stable step, so the step is a fraction of the stable one: small at the mode,
    /// for the sake of other shapes, and larger at the stiffest point found. Noise of variance V in the force then inflates variances by
    /// V h / 2, or by V h / 2γ with momentum. A larger batch cures that for the same rows as a smaller step, and in fewer round trips, so
    /// the batch grows first.
    /// </summary>
    public static Tuning Choose(StochasticSettings settings, Terrain terrain, long rows)
    {
        double friction = 1 / terrain.Breadth;
        (double stable, double smooth, double duration, double heatRate) = settings.HasMomentum
            ? (2 / Math.Sqrt(terrain.Stiffness), Math.Min(0.5 / Math.Sqrt(terrain.Stiffness), 0.8 / Math.Sqrt(terrain.WorstStiffness)),
                2.5 * terrain.Breadth, terrain.RowNoise / (2 * friction))
            : (2 / terrain.Stiffness, Math.Min(0.25 / terrain.Stiffness, 0.5 / terrain.WorstStiffness),
                2 * terrain.Breadth * terrain.Breadth, terrain.RowNoise / 2);

        int batch = (int)Math.Min(rows, settings.Batch ?? BatchFor(heatRate * Math.Min(smooth, settings.StepSize ?? smooth), rows));
        double heatPerTime = batch < rows ? heatRate * (1.0 / batch - 1.0 / rows) : 0;
        double safe = double.MinNumber(smooth, HeatingAllowed / heatPerTime), step = settings.StepSize ?? safe;
        int cost = Math.Max(1, batch < rows ? batch : batch / PassDiscount);
        int most = Math.Clamp(MostRowsPerIteration / cost, MostRowsPerIteration / LargestBatch, MostSteps);
        int steps = (int)double.MaxNumber(1, Math.Min(Math.Round(duration / step), most));
        return new Tuning(batch, steps, step, friction, safe, stable, heatPerTime * step, steps * step / duration);
    }

    public static Tuning Load(BinaryReader reader) => new(
        reader.ReadInt32(), reader.ReadInt32(),
        reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());

    public void Save(BinaryWriter writer)
    {
        writer.Write(Batch);
        writer.Write(Steps);
        writer.WriteDoubles([StepSize, Friction, SafeStepSize, StableStepSize, Heating, Coverage]);
    }

    /// <summary>A power of two, or all the rows where that costs little more.</summary>
    private static long BatchFor(double heatingOfOneRow, long rows)
    {
        double needed = double.MaxNumber(SmallestBatch, 1 / (HeatingAllowed / heatingOfOneRow + 1.0 / rows));
        if (needed > LargestBatch)
            return rows <= PassDiscount * LargestBatch ? rows : LargestBatch;
        long batch = BitOperations.RoundUpToPowerOf2((uint)Math.Ceiling(needed));
        return 2 * batch > rows ? rows : batch;
    }
}
