using System.Diagnostics;
using Catena.Modeling.Rows;
using Catena.Numerics.Randomness;

namespace Catena.Grains.Sharding;

/// <summary>Answers queries about a shard, on one thread at a time.</summary>
internal sealed class ShardWorker(Shard shard, CancellationToken cancellation) : IDisposable
{
    private readonly double[] unwanted = new double[shard.Model.Dimension];
    private IShardEvaluator? whole;
    private (IBatchEvaluator Evaluator, Subsets Chooser)? batch;

    public Shard Shard => shard;

    private IShardEvaluator Whole => whole ??= shard.Model.CreateShardEvaluator(cancellation);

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
        int dimension = shard.Model.Dimension, width = reply.Gradients.Length > 0 ? dimension : 0, rows = shard.RowsFor(query);
        if (rows == shard.Model.Rows)
        {
            Whole.EvaluateMany(
                query.Positions.AsSpan((first * dimension)..(end * dimension)), reply.LogDensities.AsSpan(first..end),
                reply.Gradients.AsSpan((first * width)..(end * width)));
        }

        for (int point = first; point < end && rows < shard.Model.Rows; point++)
        {
            cancellation.ThrowIfCancellationRequested();
            (IBatchEvaluator evaluator, Subsets chooser) = BatchOf(rows);
            if (point == first || query.Keys![point] != query.Keys[point - 1])
                evaluator.Select(chooser.Draw(Rng.ForStream(shard.Seed, StreamPurpose.Minibatch, shard.Number, query.Keys![point])));
            reply.LogDensities[point] = evaluator.Evaluate(
                query.Positions.AsSpan(point * dimension, dimension), width > 0 ? reply.Gradients.AsSpan(point * width, width) : unwanted);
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
