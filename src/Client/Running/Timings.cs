namespace Catena.Client.Running;

/// <summary>Lengths of time that have no effect on any result.</summary>
internal sealed record Timings
{
    /// <summary>The work between a chain's commits.</summary>
    public TimeSpan Segment { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>
    /// A run is normally stored once its inputs have passed. When checking takes longer than this, as an endless loop does, it is stored
    /// first, so that it can be seen, cancelled and resumed.
    /// </summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(1.5);
}
