namespace Catena.Numerics.Abc;

/// <summary>Takes one simulation. The spans last only for the call.</summary>
/// <param name="number">Its place in the table, from zero.</param>
/// <param name="model">The model that made it.</param>
/// <param name="parameters">Those of all models; NaN for one that this model does not have.</param>
/// <param name="statistics">If any is not finite, the simulation failed or is undefined, and it is to be left out.</param>
internal delegate void SimulationVisitor(int number, int model, ReadOnlySpan<double> parameters, ReadOnlySpan<double> statistics);

/// <summary>
/// Simulations in the store. There may be far too many to hold, and a pass over them takes a second for every few million values.
/// </summary>
internal interface IReferenceTable
{
    int Count { get; }

    IReadOnlyList<string> Models { get; }

    IReadOnlyList<string> Parameters { get; }

    IReadOnlyList<string> Statistics { get; }

    /// <summary>Visits, in order, the simulations from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    void Scan(int first, int end, SimulationVisitor visit);
}
