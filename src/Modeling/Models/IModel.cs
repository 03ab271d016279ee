using System.Collections.Immutable;
using Catena.Modeling.Data;
using Catena.Modeling.Text;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Models;

internal enum VariableKind
{
    Parameter,
    TransformedParameter,
    GeneratedQuantity,
}

/// <summary>A variable of a draw. Its elements are consecutive columns, first index fastest, as in Stan CSV.</summary>
internal sealed record ModelVariable(string Name, VariableKind Kind, ImmutableArray<int> Shape, bool IsInteger)
{
    /// <summary>What each element consists of if it is complex or a tuple, named <c>.real</c>, <c>.imag</c>, <c>:1</c> and so on.</summary>
    public IReadOnlyList<ModelVariable> Parts { get; init; } = [];

    public int Length => Count * Width;

    private int Count => Shape.Aggregate(1, (product, size) => product * size);

    /// <summary>The columns of one element.</summary>
    private int Width => Parts.Count == 0 ? 1 : Parts.Sum(part => part.Length);

    /// <summary>Named like <c>Sigma[1,2]</c>, <c>z[1].real</c> or <c>pairs[3]:2[1]</c>, in the order of their columns.</summary>
    public IEnumerable<string> Elements() => Parts.Count == 0
        ? OwnElements()
        : OwnElements().SelectMany(element => Parts.SelectMany(part => part.Elements()).Select(suffix => element + suffix));

    /// <summary>For each part that has none of its own: its first column, and the step in columns for each of its indices.</summary>
    public IEnumerable<(int Start, int[] Steps)> Leaves(int start)
    {
        int[] steps = [.. Shape.Select((_, d) => Shape.Take(d).Aggregate(Width, (product, size) => product * size))];
        if (Parts.Count == 0)
            yield return (start, steps);
        foreach (ModelVariable part in Parts)
        {
            foreach ((int first, int[] inner) in part.Leaves(start))
                yield return (first, [.. steps, .. inner]);
            start += part.Length;
        }
    }

    private IEnumerable<string> OwnElements()
    {
        int[] indices = new int[Shape.Length];
        for (int element = 0, length = Count; element < length; element++)
        {
            for (int dimension = 0, rest = element; dimension < indices.Length; rest /= Shape[dimension++])
                indices[dimension] = rest % Shape[dimension] + 1;
            yield return indices.Length == 0 ? Name : $"{Name}[{string.Join(',', indices)}]";
        }
    }
}

/// <summary>
/// The model cannot go on: an index out of range, runaway recursion, <c>fatal_error</c>. The message names the statement.
/// </summary>
internal sealed class ModelException(string message) : Exception(message);

/// <summary>A model with its data, compiled. It is immutable, so the chains of a silo share it.</summary>
internal interface IModel
{
    /// <summary>The number of unconstrained coordinates; zero when the model only simulates.</summary>
    int Dimension { get; }

    /// <summary>Whose those are, in order.</summary>
    IReadOnlyList<FreeParameter> Parameters { get; }

    IReadOnlyList<ModelVariable> Variables { get; }

    /// <summary>
    /// An evaluator for one thread. Once the token is cancelled, a call in a long loop throws <see cref="OperationCanceledException"/>.
    /// </summary>
    /// <param name="print">Receives the lines of <c>print</c> statements.</param>
    /// <param name="cancellation">Stops an evaluation under way.</param>
    IModelEvaluator CreateEvaluator(Action<string>? print, CancellationToken cancellation);
}

/// <summary>Runs a model's code. Every method may throw <see cref="ModelException"/>.</summary>
internal interface IModelEvaluator : ILogDensity, IDisposable
{
    /// <summary>The message of the check or <c>reject</c> that stopped the last call, with its place; null when nothing did.</summary>
    string? LastRejection { get; }

    /// <summary>Why a point has no finite density and gradient, naming the statement; null when it has both. Slow.</summary>
    string? Explain(ReadOnlySpan<double> position);

    /// <summary>The value of <see cref="ILogDensity.Evaluate"/>, to rounding, without the cost of a gradient.</summary>
    double LogDensity(ReadOnlySpan<double> position);

    /// <summary>The log density with every constant and without the Jacobian.</summary>
    double LogDensityWithoutJacobian(ReadOnlySpan<double> position);

    /// <summary>
    /// Writes every column of a draw. False means that the generated quantities were rejected: they are then NaN, and
    /// <see cref="LastRejection"/> says why.
    /// </summary>
    bool WriteDraw(ReadOnlySpan<double> position, ref Rng rng, Span<double> draw);

    /// <summary>
    /// Overwrites the coordinates of each parameter that <paramref name="values"/> gives on the constrained scale, and leaves the rest.
    /// </summary>
    /// <exception cref="InputException">A value has the wrong shape or breaks its constraint.</exception>
    void Unconstrain(DataSet values, Span<double> position);
}
