using System.Diagnostics;
using Catena.Modeling.Models;
using Catena.Modeling.Rows;
using Catena.Numerics.Randomness;

namespace Catena.Grains.Sharding;

/// <summary>Answers queries about a shard, on one thread at a time.</summary>
internal sealed class ShardWorker(Shard shard, CancellationToken cancellation) : IDisposable
{
    private readonly double[] unwanted = new double[shard.Model.Dimension];
    private IModelEvaluator? whole;
    private (IBatchEvaluator Evaluator, Subsets Chooser)? batch;

    public Shard Shard => shard;

    private IModelEvaluator Whole => whole ??= shard.Model.CreateEvaluator(null, cancellation);

    public ShardReply Answer(ShardQuery query)
    {
        ShardReply reply = shard.NewReply(query);
        if (query.Wanted == Wanted.Explanation)
            return reply with { Text = Whole.Explain(query.Positions) };
        Answer(query, reply, 0, reply.LogDensities.Length);
        return reply;
    }

    /// <summary>Fills the reply for the points from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public void Answer(ShardQuery query, ShardReply reply, int first, int end)
    {
        long began = Stopwatch.GetTimestamp();
        int dimension = shard.Model.Dimension, rows = shard.RowsFor(query);
        for (int point = first; point < end; point++)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<double> position = query.Positions.AsSpan(point * dimension, dimension);
            Span<double> gradient = reply.Gradients.Length > 0 ? reply.Gradients.AsSpan(point * dimension, dimension) : unwanted;
            if (rows == shard.Model.Rows)
            {
                reply.LogDensities[point] = reply.Gradients.Length > 0 ? Whole.Evaluate(position, gradient) : Whole.LogDensity(position);
                continue;
            }

            (IBatchEvaluator evaluator, Subsets chooser) = BatchOf(rows);
            if (point == first || query.Keys![point] != query.Keys[point - 1])
                evaluator.Select(chooser.Draw(Rng.ForStream(shard.Seed, StreamPurpose.Minibatch, shard.Number, query.Keys![point])));
            reply.LogDensities[point] = evaluator.Evaluate(position, gradient);
        }

        if (end > first)
            shard.NoteCost(query, end - first, Stopwatch.GetElapsedTime(began).TotalSeconds);
    }

    public void Dispose()
    {
        whole?.Dispose();
        batch?.Evaluator.Dispose();
    }

    /// <summary>Only the latest size is kept: large ones serve the set-up, and are not needed again.</summary>
    private (IBatchEvaluator Evaluator, Subsets Chooser) BatchOf(int rows)
    {
        if (batch?.Chooser.Size != rows)
        {
            batch?.Evaluator.Dispose();
            batch = (shard.Model.CreateBatchEvaluator(rows, cancellation), new Subsets(shard.Model.Rows, rows));
        }

        return batch.Value;
    }
}
