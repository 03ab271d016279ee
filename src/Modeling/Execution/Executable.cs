using Catena.Modeling.Ir;

namespace Catena.Modeling.Execution;

/// <summary>Machine code for a procedure. It holds no state, so any number of machines can run it at once.</summary>
/// <param name="Entry">Takes the addresses of the <see cref="MachineState"/>, input and output, and the procedure's argument.</param>
/// <param name="WorkspaceLength">In doubles.</param>
/// <param name="Faults">By the index that an <see cref="ExitCode"/> gives.</param>
/// <param name="Texts">The strings that the code prints, by index.</param>
/// <param name="Constants">The memory whose addresses the code holds.</param>
internal sealed record Executable(
    Executable.EntryPoint Entry,
    int WorkspaceLength,
    IReadOnlyList<Fault> Faults,
    IReadOnlyList<string> Texts,
    IReadOnlyCollection<PinnedMemory> Constants)
{
    /// <summary>
    /// The checks and terms that depend on the <see cref="Space.Rows"/> but on no parameter. The code leaves them out and relies on
    /// those checks, so this must first succeed on the same rows.
    /// </summary>
    public Executable? RowSetup { get; init; }

    /// <summary>By the index that the code calls them with.</summary>
    public IReadOnlyList<IHostedRoutine> Routines { get; init; } = [];

    /// <summary>What the code was emitted for, and the code of its routines will be.</summary>
    public int? VectorBits { get; init; }

    public delegate ExitCode EntryPoint(nint state, nint input, nint output, int argument);
}
