using Catena.Modeling.Ir;

namespace Catena.Modeling.Regrouping;

/// <summary>A new, shorter loop that stands in for some of a place's terms and checks.</summary>
/// <param name="Place">Where they were.</param>
/// <param name="Slice">What each iteration computes.</param>
/// <param name="Rows">For each iteration, the row whose known values it takes.</param>
internal abstract record Batch(Place Place, Slice Slice, int[] Rows);

/// <summary>One iteration for each group of rows that compute the same, with each term weighted by the sum over the group.</summary>
/// <param name="Place">Where they were.</param>
/// <param name="Slice">What each iteration computes.</param>
/// <param name="Rows">The first of each group, which is also the first to fail a check.</param>
/// <param name="Effects">The checks, and the terms with what to add in their place.</param>
internal sealed record MergedRows(Place Place, Slice Slice, int[] Rows, Dictionary<Node, Weighted?> Effects) : Batch(Place, Slice, Rows);

/// <summary>Each iteration adds <paramref name="Multiplier"/> times the square of a sum.</summary>
/// <param name="Place">Where the term was.</param>
/// <param name="Slice">What the factors need.</param>
/// <param name="Rows">A row of each iteration's group.</param>
/// <param name="Summands">Of that sum.</param>
/// <param name="Products">Further summands: for each product of data and a vector, a matrix by columns in place of the data.</param>
/// <param name="Multiplier">Its weights are all 1 or all −1.</param>
/// <param name="Part">The term's.</param>
/// <param name="NotFinite">What it means if the sum is not finite; null if the program did not look.</param>
internal sealed record SquaredRows(
    Place Place,
    Slice Slice,
    int[] Rows,
    List<Weighted> Summands,
    List<KeyValuePair<KernelCall, double[]>> Products,
    Weighted Multiplier,
    TermKinds Part,
    Fault? NotFinite) : Batch(Place, Slice, Rows);

/// <summary>Factors, and their weight in each iteration of a batch.</summary>
internal sealed record Weighted(Factor[] Factors, double[] Weights);
