using Catena.Numerics.Randomness;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// Keeps a chain out of negligible modes. Mixtures, hidden Markov models and differential equations have local modes far below the main
/// one, which trap a share of all random starts for good. So early in warm-up a few scouts climb to modes: one from the chain, and the rest
/// from random points. If they find one far above the chain, it goes there for a trial, and stays if it finds far more mass there.
/// </summary>
/// <remarks>
/// Mass is judged as mean log density plus the log volume of the metric, so the neck of a funnel, high but narrow, loses its trial. Modes
/// of comparable mass still divide the chains, and R-hat still reports them.
/// </remarks>
/// <param name="head">Where densities are asked for.</param>
internal sealed class Scouting(Point head)
{
    private const int Scouts = 8;
    private const int TrialStart = 60, TrialEnd = 90;
    private const int ScoredIterations = 10;

    private readonly Ascent ascent = new(head);
    private readonly double margin = 12 + head.Position.Values.Length;

    /// <summary>The best mode so far, and during a trial the place that the chain has left.</summary>
    private readonly double[] kept = new double[head.Position.Values.Length];

    /// <summary>That mode's log density, and during a trial the log mass of that place.</summary>
    private double keptScore = double.NegativeInfinity;

    /// <summary>The chain's mean log density, of late.</summary>
    private double level;

    /// <summary>Scouts that arrived, less those that did not.</summary>
    private int credit;

    private bool isOnTrial;

    // Scratch, for the scout that is out.
    private int triesLeft;
    private bool isClimbing;

    /// <summary>A short warm-up has no iterations to spare, and in many dimensions a scout would seldom arrive.</summary>
    public static bool Suits(int warmup, int dimension) => warmup >= 300 && dimension is > 0 and <= 100;

    /// <summary>Sends out the scout of this iteration, counted from zero, if it has one. True asks for the density at the head.</summary>
    public bool Begin(long iteration, Point chain, ref Rng rng)
    {
        if (iteration is < TrialStart - Scouts or >= TrialStart || credit <= -2)
            return false;
        (triesLeft, isClimbing) = (StartingPoint.MaxTries, iteration == TrialStart - Scouts);
        if (!isClimbing)
            return Scatter(ref rng);
        head.CopyFrom(chain);
        return ascent.Begin() || Report();
    }

    /// <summary>Takes the head's density, its gradient being in place. True asks for another.</summary>
    public bool Tell(double logDensity, ref Rng rng)
    {
        if (isClimbing)
            return ascent.Tell(logDensity) || Report();
        if (!StartingPoint.IsUsable(logDensity, head.Gradient.Values))
            return Scatter(ref rng);
        (head.LogDensity, isClimbing) = (logDensity, true);
        return ascent.Begin() || Report();
    }

    /// <summary>Whether the chain is to start afresh at this iteration, from the position that is then in the head.</summary>
    public bool Moves(long iteration, Point chain, Metric metric)
    {
        if (iteration == TrialStart)
            isOnTrial = keptScore - 0.5 * kept.Length > level + margin;
        if (!isOnTrial || iteration is not (TrialStart or TrialEnd))
            return false;
        double logMass = level + metric.LogVolume();
        if (iteration == TrialEnd && logMass > keptScore + margin)
            return false;
        head.Position.Clear();
        kept.CopyTo(head.Position.Values);
        chain.Position.Values.CopyTo(kept);
        (keptScore, level) = (logMass, 0);
        return true;
    }

    /// <summary>Takes an iteration's draw.</summary>
    public void Record(long iteration, Point draw)
    {
        if (iteration is >= TrialStart - ScoredIterations and < TrialStart or >= TrialEnd - ScoredIterations and < TrialEnd)
            level += draw.LogDensity / ScoredIterations;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(credit);
        writer.Write(isOnTrial);
        writer.WriteDoubles([keptScore, level, .. kept]);
    }

    public void Load(BinaryReader reader)
    {
        (credit, isOnTrial, keptScore, level) = (reader.ReadInt32(), reader.ReadBoolean(), reader.ReadDouble(), reader.ReadDouble());
        reader.ReadDoubles(kept);
    }

    private bool Scatter(ref Rng rng)
    {
        if (triesLeft-- == 0)
        {
            credit--;
            return false;
        }

        head.Position.Clear();
        StartingPoint.Scatter(head.Position.Values, ref rng);
        return true;
    }

    /// <summary>An earlier mode, and so above all the chain's own, gives way only to one that is far higher.</summary>
    private bool Report()
    {
        credit += ascent.HasArrived ? 1 : -1;
        if (ascent.HasArrived && ascent.Top.LogDensity > keptScore + margin)
        {
            keptScore = ascent.Top.LogDensity;
            ascent.Top.Position.Values.CopyTo(kept);
        }

        return false;
    }
}
