using System.Diagnostics.Metrics;
using Catena.Grains.Compute;

namespace Catena.Grains;

/// <summary>What a silo measures of its work. No instrument is tagged with a run, so the number of series stays fixed.</summary>
internal sealed class Meters : IDisposable
{
    public const string Name = "Catena";

    private static readonly InstrumentAdvice<double> Seconds =
        new() { HistogramBucketBoundaries = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100] };

    private readonly Meter meter = new(Name);

    public Meters(ComputePool pool)
    {
        meter.CreateObservableGauge("catena.threads", () => pool.Threads, "{thread}", "Threads for segments");
        meter.CreateObservableGauge("catena.load", () => pool.Load, "{segment}", "Segments being computed or queued");
        Draws = meter.CreateCounter<long>("catena.draws", "{draw}", "Draws stored");
        Dropped = meter.CreateCounter<long>("catena.segments.dropped", "{segment}", "Segments that another silo committed first");
        Recovered = meter.CreateCounter<long>("catena.chains.recovered", "{chain}", "Chains taken over from a silo that had gone");
        Computing = meter.CreateHistogram("catena.segment.duration", "s", "Time to compute a segment", null, Seconds);
        Storing = meter.CreateHistogram("catena.commit.duration", "s", "Time to store a segment", null, Seconds);
        Coordinating = meter.CreateUpDownCounter<int>("catena.runs", "{run}", "Runs that this silo coordinates");
    }

    public Counter<long> Draws { get; }

    public Counter<long> Dropped { get; }

    public Counter<long> Recovered { get; }

    public Histogram<double> Computing { get; }

    public Histogram<double> Storing { get; }

    public UpDownCounter<int> Coordinating { get; }

    public void Dispose() => meter.Dispose();
}
