namespace Catena.Numerics.Mcmc;

/// <summary>
/// Learns the metric during warm-up. For the diagonal, two estimators take each draw and the older one is used; at the end of a window the
/// younger replaces it, which forgets the way in from the starting point. Windows hold 10 draws in the first 30% of warm-up, then 80,
/// growing by half. Correlations are estimated at growing intervals, and the diagonal then changes only with them. The last quarter leaves
/// the metric alone, so that the step size can settle.
/// </summary>
internal sealed class MetricAdaptation
{
    private const int EarlyWindow = 10;
    private const int FirstMainWindow = 80;
    private const int DrawsForEstimate = 3;

    /// <summary>After the early windows a diagonal changes slowly, so it is renewed only this often.</summary>
    private const int DiagonalInterval = 8;

    /// <summary>A shorter warm-up keeps the unit metric: it could not correct a guess and then tune the step size to it.</summary>
    private const int MinWarmup = 10;

    private const int FirstDepthLimit = 3;

    private readonly Metric metric;
    private readonly CorrelationEstimator? correlations;
    private readonly long earlyEnd, end, iterationsPerDepth;

    /// <summary>The draws that are worth an estimate of correlations. More dimensions need more, and make it dearer.</summary>
    private readonly int leastDraws;

    private DiagonalEstimator older, younger;
    private long window;

    /// <summary>The iterations since the start, and the count at which correlations are next estimated.</summary>
    private long age, due;

    /// <summary>The log density that the chain last climbed to.</summary>
    private double level;

    public MetricAdaptation(Metric metric, NutsSettings settings)
    {
        int warmup = settings.Warmup;
        (this.metric, older, younger) = (metric, new DiagonalEstimator(metric.Dimension), new DiagonalEstimator(metric.Dimension));
        correlations = metric.MaxRank > 0 ? new CorrelationEstimator(metric, settings.Metric) : null;
        (earlyEnd, end) = (warmup * 30L / 100, warmup < MinWarmup ? 0 : warmup - warmup / 4);
        (iterationsPerDepth, leastDraws) = (Math.Clamp(warmup / 25, 1, 20), 8 + Math.Min(metric.Dimension, 24));

        // A short warm-up shrinks the window to fit, or it would never forget its early draws.
        window = Math.Clamp(warmup / 5, EarlyWindow, FirstMainWindow);
    }

    /// <summary>Whether the metric has come from draws yet, not from the guess at the starting point.</summary>
    public bool HasEstimate => older.Count >= DrawsForEstimate;

    /// <summary>The iterations since the log density last rose by far more than it varies in the typical set.</summary>
    public long Calm { get; private set; }

    /// <summary>Whether no window will end after this iteration, so that the metric changes little or not at all.</summary>
    public bool IsSettled(long iteration) => iteration + (iteration < earlyEnd ? EarlyWindow : window) > end;

    public bool IsOver(long iteration) => iteration >= end;

    /// <summary>Gradients reveal the metric without a long way being covered, so deep trees under a bad one would be wasted.</summary>
    public int DepthLimit(long iteration) =>
        (int)Math.Min(NutsSettings.DepthLimit, IsOver(iteration) ? int.MaxValue : FirstDepthLimit + age / iterationsPerDepth);

    /// <summary>Forgets all draws, and guesses the metric afresh.</summary>
    public void Start(Point start)
    {
        if (end == 0)
            return;
        DiagonalEstimator.Guess(start, metric);
        metric.ClearDirections();
        correlations?.History.KeepLast(0);
        (age, due, Calm, level) = (0, leastDraws, 0, start.LogDensity);
        older.Clear();
        younger.Clear();
        older.Add(start);
        younger.Add(start);
    }

    /// <summary>Takes the draw of a warm-up iteration, counted from zero. True means that the metric has jumped.</summary>
    public bool Update(long iteration, Point draw, bool moved)
    {
        if (IsOver(iteration))
            return false;
        (age, Calm) = (age + 1, Calm + 1);

        // Draws from before a climb say little about what follows it. But late in warm-up too few would be left.
        if (draw.LogDensity > level + 20 + 2.0 * metric.Dimension && iteration < 0.7 * end)
            (Calm, level, due) = (0, draw.LogDensity, Math.Min(due, age + leastDraws));
        bool early = iteration < earlyEnd || Calm < 2 * EarlyWindow, last = iteration == end - 1;
        if (moved)
            Add(iteration, draw, early);

        bool isDue = correlations is not null && (last || (age >= due && iteration + Calm / 2 < end));
        if (HasEstimate && (isDue || (metric.Rank == 0 && (early || last || age % DiagonalInterval == 0))))
            older.Estimate(metric);
        if (!isDue)
            return false;

        int rankBefore = metric.Rank;
        correlations!.History.KeepLast((int)Math.Min(age * 2 / 3, Math.Max(Calm * 7 / 10, leastDraws)));
        correlations.Estimate();
        due = age + Math.Max(leastDraws / 2, metric.Rank > 0 ? Calm * 2 / 5 : Calm);
        return rankBefore + metric.Rank > 0;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(window);
        older.Save(writer);
        younger.Save(writer);
        writer.Write(age);
        writer.Write(due);
        writer.Write(Calm);
        writer.Write(level);
        correlations?.History.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        LoadDiagonal(reader, 0, 0);
        (age, due, Calm, level) = (reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadDouble());
        correlations?.History.Load(reader);
    }

    /// <summary>Reads the part that the first format has too, for a chain that stands at this iteration and log density.</summary>
    public void LoadDiagonal(BinaryReader reader, long iteration, double logDensity)
    {
        (window, age, Calm, level) = (reader.ReadInt64(), iteration, iteration, logDensity);
        older.Load(reader);
        younger.Load(reader);
    }

    private void Add(long iteration, Point draw, bool early)
    {
        older.Add(draw);
        younger.Add(draw);
        correlations?.History.Add(draw);
        if (younger.Count < (early ? EarlyWindow : window) || IsSettled(iteration))
            return;
        (older, younger) = (younger, older);
        younger.Clear();
        if (!early)
            window += window / 2;
    }
}
