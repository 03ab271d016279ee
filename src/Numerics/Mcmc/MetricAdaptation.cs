namespace Catena.Numerics.Mcmc;

/// <summary>
/// Learns the metric during warm-up, after every draw. Two estimators take each draw and the older one sets the metric; at the end of
/// a window the younger replaces it, which forgets the way in from the starting point. Windows hold 10 draws in the first 30% of
/// warm-up, then 80, growing by half. The last 15% leaves the metric alone, so that the step size can settle.
/// </summary>
/// <param name="metric">What is learnt.</param>
/// <param name="warmup">The length of warm-up.</param>
/// <param name="discarded">The iterations at its start that bring the chain no nearer, and do not count towards the 30%.</param>
internal sealed class MetricAdaptation(DiagonalMetric metric, int warmup, int discarded)
{
    private const int EarlyWindow = 10;
    private const int FirstMainWindow = 80;
    private const int DrawsForEstimate = 3;

    /// <summary>A shorter warm-up keeps the unit metric: it could not correct a guess and then tune the step size to it.</summary>
    private const int MinWarmup = 10;

    private readonly long earlyEnd = discarded + (warmup - discarded) * 30L / 100;
    private readonly long end = warmup < MinWarmup ? 0 : warmup - warmup * 15L / 100;
    private DiagonalEstimator older = new(metric.Scale.Length);
    private DiagonalEstimator younger = new(metric.Scale.Length);

    // A short warm-up shrinks the window to fit, or it would never forget its early draws.
    private long window = Math.Clamp(warmup / 5, EarlyWindow, FirstMainWindow);

    /// <summary>Whether the metric has come from draws yet, not from the guess at the starting point.</summary>
    public bool HasEstimate => older.Count >= DrawsForEstimate;

    /// <summary>Whether no window will end after this iteration, so that the metric changes little or not at all.</summary>
    public bool IsSettled(long iteration) => iteration + (iteration < earlyEnd ? EarlyWindow : window) > end;

    /// <summary>Forgets all draws, and guesses the metric afresh.</summary>
    public void Start(Point start)
    {
        if (end == 0)
            return;
        DiagonalEstimator.Guess(start, metric);
        older.Clear();
        younger.Clear();
        older.Add(start);
        younger.Add(start);
    }

    /// <summary>Takes the draw of a warm-up iteration, counted from zero. The caller skips draws that did not move.</summary>
    public void Update(long iteration, Point draw)
    {
        if (iteration >= end)
            return;
        older.Add(draw);
        younger.Add(draw);

        bool early = iteration < earlyEnd;
        if (younger.Count >= (early ? EarlyWindow : window) && !IsSettled(iteration))
        {
            (older, younger) = (younger, older);
            younger.Clear();
            if (!early)
                window += window / 2;
        }

        if (HasEstimate)
            older.Estimate(metric);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(window);
        older.Save(writer);
        younger.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        window = reader.ReadInt64();
        older.Load(reader);
        younger.Load(reader);
    }
}
