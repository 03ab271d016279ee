using Catena.Storage.Sql;

namespace Catena.Storage.Runs;

/// <summary>The numbers are stored and never change.</summary>
internal enum RunState
{
    Queued = 0,
    Running = 1,
    Completed = 2,
    Failed = 3,
    Cancelled = 4,
}

/// <summary>The number of draws that each chain is to reach.</summary>
/// <param name="Draws">Warm-up aside.</param>
/// <param name="MayGrow">Whether a stopping rule looks at the draws on reaching it, and may ask for more.</param>
internal readonly record struct DrawTarget(int Draws, bool MayGrow);

/// <summary>A file that a run was given. Equal contents are stored once.</summary>
/// <param name="Role">What it is to the run, such as "model" or "data".</param>
/// <param name="Name">What messages call it.</param>
/// <param name="Content">Its bytes.</param>
internal sealed record RunInput(string Role, string Name, byte[] Content)
{
    public string Hash { get; } = StoredContents.HashOf(Content);
}

/// <summary>Who is to work on a run.</summary>
/// <param name="Fingerprint">Only silos with this fingerprint take part.</param>
/// <param name="Coordinator">The silo that coordinates it; null for whichever claims it first.</param>
internal sealed record Crew(string Fingerprint, string? Coordinator = null);

internal sealed record NewRun(Guid Id, string Name, string Job, int Chains, DrawTarget Target, IReadOnlyList<RunInput> Inputs)
{
    public required Crew Crew { get; init; }

    /// <summary>Null until the model has been compiled.</summary>
    public string? Layout { get; init; }

    public double CompileSeconds { get; init; }
}

/// <summary>One coordinator's spell in charge of a run. What it asks of the store is ignored once another has begun.</summary>
internal readonly record struct Drive(Guid Run, long Number);

/// <summary>A run as it is stored. The store does not look inside <see cref="Job"/> or <see cref="Layout"/>.</summary>
internal sealed record RunRecord
{
    /// <summary>Keys the run everywhere, so that a name is only ever data and can be used again after a delete.</summary>
    public required Guid Id { get; init; }

    public required string Name { get; init; }

    public required DateTimeOffset Created { get; init; }

    /// <summary>The algorithm and its settings.</summary>
    public required string Job { get; init; }

    /// <summary>The columns of a draw; null until the model has been compiled.</summary>
    public required string? Layout { get; init; }

    public required double CompileSeconds { get; init; }

    public required RunState State { get; init; }

    public required string? Failure { get; init; }

    public required DrawTarget Target { get; init; }

    public required Crew Crew { get; init; }

    /// <summary>The latest. Every claim begins a new one, and so does queueing the run again.</summary>
    public required Drive Drive { get; init; }

    /// <summary>How many coordinators in a row have died without the run having advanced.</summary>
    public required int Takeovers { get; init; }

    public bool HasEnded => State is not (RunState.Queued or RunState.Running);
}
