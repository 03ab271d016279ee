using System.Diagnostics;

namespace Catena.Grains.Sampling;

/// <summary>Times a segment from now. Where it ends has no effect on any draw.</summary>
internal sealed class SegmentClock(TimeSpan duration)
{
    private readonly long began = Stopwatch.GetTimestamp(), ticks = (long)(duration.TotalSeconds * Stopwatch.Frequency);

    public bool IsUp => Stopwatch.GetTimestamp() - began >= ticks;

    public double Seconds => Stopwatch.GetElapsedTime(began).TotalSeconds;
}
