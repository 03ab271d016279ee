using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>What the lowering of one procedure shares with the functions that it calls.</summary>
/// <param name="functions">The program's functions.</param>
/// <param name="parts">The terms to keep.</param>
/// <param name="cancellation">Stops the lowering.</param>
internal sealed class Compilation(UserFunctions functions, TermKinds parts, CancellationToken cancellation)
{
    public UserFunctions Functions { get; } = functions;

    public TermKinds Parts { get; } = parts;

    public CancellationToken Cancellation { get; } = cancellation;

    /// <summary>Rejects at the first term that is not finite, so that a message can name its statement.</summary>
    public bool ChecksTerms { get; init; }

    /// <summary>Loops of up to this many iterations are unrolled, as well as those that always are.</summary>
    public int Unrolls { get; init; }

    /// <summary>The functions that are called rather than inlined.</summary>
    public Dictionary<Signature, Procedure> Procedures { get; } = [];

    public int InlinedCalls { get; set; }
}
