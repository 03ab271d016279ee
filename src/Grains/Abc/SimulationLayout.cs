using Catena.Grains.Jobs;
using Catena.Modeling.Models;

namespace Catena.Grains.Abc;

/// <summary>
/// How a reference table is stored. A row is the model's number, the outcome, the parameters and the statistics. Simulation i is draw
/// i / B of batch i % B, and is of model i % M. All of this is part of the store format.
/// </summary>
internal sealed class SimulationLayout(AbcSettings settings)
{
    public const int ModelColumn = 0, OutcomeColumn = 1, FirstParameter = 2;

    private const int ValuesInWindow = 4 << 20;

    public int FirstStatistic { get; } = FirstParameter + settings.Parameters.Count;

    public int Columns { get; } = FirstParameter + settings.Parameters.Count + settings.Statistics.Count;

    /// <summary>No block straddles a multiple of this many draws, so a reader gets that many of every batch with no waste.</summary>
    public int Window => Math.Max(1, ValuesInWindow / Columns / Math.Max(1, settings.Batches));

    public DrawLayout Draws => new(
        ["model__", "outcome__"],
        [.. Scalars(settings.Parameters, VariableKind.Parameter), .. Scalars(settings.Statistics, VariableKind.GeneratedQuantity)]);

    public static IEnumerable<ModelVariable> Scalars(IEnumerable<string> names, VariableKind kind) =>
        names.Select(name => new ModelVariable(name, kind, [], IsInteger: false));

    /// <summary>A batch's share of the first so many simulations.</summary>
    public int DrawsOf(int batch, int simulations) => simulations / settings.Batches + (batch < simulations % settings.Batches ? 1 : 0);

    /// <summary>How many simulations from the first on are there with no gap, given each batch's draws.</summary>
    public int Unbroken(IEnumerable<int> draws) => (int)draws.Select((count, batch) => (long)count * settings.Batches + batch).Min();
}
