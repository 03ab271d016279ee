using Catena.Modeling.Models;
using Catena.Numerics.Mcmc;

namespace Catena.Modeling.Rows;

/// <summary>
/// A model bound to some of the rows. Its log density is the whole program's, so it includes the part that counts once: the log density
/// of no rows.
/// </summary>
internal interface IShardModel : IModel
{
    int Rows { get; }

    /// <inheritdoc cref="IModel.CreateEvaluator"/>
    IShardEvaluator CreateShardEvaluator(CancellationToken cancellation);

    /// <summary>An evaluator for one thread, on <paramref name="size"/> rows at a time. Code is compiled once for each size.</summary>
    IBatchEvaluator CreateBatchEvaluator(int size, CancellationToken cancellation);
}

/// <summary>The whole program's log density on all rows of a shard.</summary>
internal interface IShardEvaluator : IModelEvaluator
{
    /// <summary>
    /// The same bits for points that lie one after another, with the rows fetched from memory once for them all. No gradients are computed
    /// if their span is empty.
    /// </summary>
    void EvaluateMany(ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients);
}

/// <summary>The whole program's log density on a few rows of a shard; at first, on its first rows.</summary>
internal interface IBatchEvaluator : ILogDensity, IDisposable
{
    /// <summary>Chooses the rows, counted from zero: exactly as many as the evaluator was made for.</summary>
    void Select(ReadOnlySpan<int> rows);
}
