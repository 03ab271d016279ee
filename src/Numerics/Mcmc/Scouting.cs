namespace Catena.Numerics.Mcmc;

/// <summary>
/// Keeps a chain out of negligible modes. Mixtures and hidden Markov models have local modes far below the main one, which trap a share of
/// all random starts for good. So warm-up opens with three short legs, each from its own start, and goes on from the end of one of them.
/// </summary>
/// <remarks>
/// The first leg is kept unless another is higher by a margin that a difference in volume could hardly make up. Modes of comparable height
/// therefore still divide the chains, and R-hat still reports them.
/// </remarks>
internal sealed class Scouting(int dimension)
{
    /// <summary>A shorter warm-up has no iterations to spare.</summary>
    public const int MinWarmup = 300;

    /// <summary>The iterations spent on legs that are thrown away.</summary>
    public const int Discarded = (Legs - 1) * LegLength;

    private const int Legs = 3;
    private const int LegLength = 30;
    private const int ScoredIterations = 10;

    private readonly double margin = 20 + 2.0 * dimension;
    private readonly double[] kept = new double[dimension];
    private double keptScore = double.NegativeInfinity;
    private double score;

    /// <summary>The end of the best leg so far.</summary>
    public ReadOnlySpan<double> Kept => kept;

    /// <summary>Whether this iteration, counted from zero, sets out from a new random point.</summary>
    public static bool StartsLeg(long iteration) => iteration is > 0 and < Legs * LegLength && iteration % LegLength == 0;

    /// <summary>Whether this iteration sets out from <see cref="Kept"/>, the legs being over.</summary>
    public static bool Returns(long iteration) => iteration == Legs * LegLength;

    /// <summary>Takes an iteration's draw. A leg's score is the mean log density of its last few.</summary>
    public void Record(long iteration, Point draw)
    {
        long left = LegLength - 1 - iteration % LegLength;
        if (iteration >= Legs * LegLength || left >= ScoredIterations)
            return;
        score += draw.LogDensity / ScoredIterations;
        if (left > 0)
            return;
        if (iteration < LegLength || score > keptScore + margin)
        {
            keptScore = score;
            draw.Position.Values.CopyTo(kept);
        }

        score = 0;
    }

    public void Save(BinaryWriter writer) => writer.WriteDoubles([keptScore, score, .. kept]);

    public void Load(BinaryReader reader)
    {
        (keptScore, score) = (reader.ReadDouble(), reader.ReadDouble());
        reader.ReadDoubles(kept);
    }
}
