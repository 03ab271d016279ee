namespace Catena.Grains.Actors;

/// <summary>Drives the run whose key it has, from what the store holds. Every call may be repeated.</summary>
[Alias("catena.coordinator")]
internal interface ICoordinatorGrain : IGrainWithGuidKey
{
    /// <summary>Takes up a queued run, and drives it to its end whether or not anyone watches.</summary>
    [Alias("start")]
    Task Start();

    /// <summary>
    /// Returns when the drive ends, or after a moment. <paramref name="printedSoFar"/> counts the lines that the caller has had.
    /// </summary>
    [Alias("watch")]
    Task<DriveReport> Watch(int printedSoFar);

    /// <summary>Stops the work under way and leaves the run to be resumed.</summary>
    [Alias("halt")]
    Task Halt();
}

/// <summary>One chain. Its key is the chain's number, extended by the run's key. Every call may be repeated.</summary>
[Alias("catena.chain")]
internal interface IChainGrain : IGrainWithIntegerCompoundKey
{
    /// <summary>Begins a segment unless one is under way, and returns when that is committed, or after a few seconds.</summary>
    [Alias("advance-toward")]
    Task<ChainReport> AdvanceToward(int draws);

    /// <summary>Drops the segment under way, and lets go of the model.</summary>
    [Alias("stop")]
    Task Stop();
}

/// <param name="HasEnded">Whether the drive is over. The store has the run's state.</param>
/// <param name="Failure">Why it failed, which a full disk can keep the store from recording.</param>
/// <param name="Printed">New lines from the model.</param>
[GenerateSerializer, Immutable, Alias("catena.drive-report")]
internal sealed record DriveReport([property: Id(0)] bool HasEnded, [property: Id(1)] string? Failure, [property: Id(2)] string[] Printed);

/// <param name="Draws">At least this many are stored.</param>
/// <param name="Failure">Why the chain cannot go on.</param>
/// <param name="Printed">Lines from the model since the last report.</param>
[GenerateSerializer, Immutable, Alias("catena.chain-report")]
internal sealed record ChainReport([property: Id(0)] int Draws, [property: Id(1)] string? Failure, [property: Id(2)] string[] Printed);

/// <summary>How a silo runs its chains.</summary>
/// <param name="Address">The silo as <c>host:port</c>.</param>
/// <param name="SegmentDuration">The work between commits, and so the most that a crash costs.</param>
internal sealed record ChainSettings(string Address, TimeSpan SegmentDuration);
