using Catena.Modeling.Text;

namespace Catena.Modeling.Ir;

/// <summary>What a failed check means.</summary>
/// <param name="At">The user's construct; for a check inside the library, the call that led there.</param>
/// <param name="IsFatal">
/// True when the program is at fault, as with an index out of range, and the run must stop. Otherwise only the point is rejected.
/// </param>
/// <param name="Parts">The message, with one of the check's numbers between each two parts.</param>
internal sealed record Fault(SourceSpan At, bool IsFatal, params string[] Parts)
{
    /// <summary>A fault without parts takes as its message the text that <see cref="Print"/> nodes have left pending.</summary>
    public bool IsPendingText => Parts.Length == 0;

    /// <summary>Ends a run ahead of time without a message, because the evaluation itself will meet the fault and report it.</summary>
    public bool IsDeferred { get; private init; }

    public Fault Deferred() => new(At, IsFatal: false, "") { IsDeferred = true };
}
