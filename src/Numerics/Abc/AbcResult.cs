namespace Catena.Numerics.Abc;

/// <summary>Weighted draws of one model's parameters.</summary>
/// <param name="Model">Its place among the table's models.</param>
/// <param name="Numbers">The simulation that each draw came from; −1 for a forest's.</param>
/// <param name="Distances">From the observed statistics; NaN for a forest's.</param>
/// <param name="Weights">They sum to one.</param>
/// <param name="Points">For each draw, all the table's parameter columns.</param>
internal sealed record AbcPosterior(int Model, int[] Numbers, double[] Distances, double[] Weights, double[] Points)
{
    public static AbcPosterior Empty(int model) => new(model, [], [], [], []);

    public double[] Column(int parameter) =>
        [.. Enumerable.Range(0, Weights.Length).Select(draw => Points[draw * (Points.Length / Weights.Length) + parameter])];
}

internal sealed record AbcResult(AbcPosterior Posterior, AbcReport Report)
{
    /// <summary>Of a table that was simulated with no observed data.</summary>
    public static AbcResult Nothing { get; } = new(AbcPosterior.Empty(0), new AbcReport
    {
        Warnings =
            ["There are no observed data, so nothing was estimated. Analyse the table with `catena abc --from RUN --observed FILE`."],
    });
}
