using Catena.Grains.Jobs;
using Catena.Grains.Work;
using Catena.Modeling.Models;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Subsampling;

namespace Catena.Grains.Sharding;

/// <summary>
/// The density of all the data, at the coordinator. It is the model with no rows, which has the prior and the Jacobian, plus what each
/// shard's rows add to that. A batch's addition is scaled up to its own shard. The sum is taken in shard order.
/// </summary>
/// <param name="shared">The model with no rows; the whole model when there are no shards.</param>
/// <param name="job">Says how the rows are dealt.</param>
/// <param name="rounds">Reaches the shards.</param>
internal sealed class ShardedDensity(IModelEvaluator shared, Job job, IRounds rounds) : IDataDensity
{
    /// <summary>The replies to one query together hold at most this many numbers, unless it has one point.</summary>
    private const int ValuesInRound = 2 << 20;

    private readonly double[] once = new double[shared.Dimension];

    public int Dimension => shared.Dimension;

    public long Rows => job.Shards > 0 ? job.Rows!.Count : 0;

    public void Evaluate(ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients) =>
        Estimate(int.MaxValue, [], positions, logDensities, gradients);

    public void Estimate(
        int batch, ReadOnlySpan<long> keys, ReadOnlySpan<double> positions, Span<double> logDensities, Span<double> gradients)
    {
        int step = Math.Max(1, ValuesInRound / Dimension / Math.Max(1, job.Shards));
        for (int first = 0; first < logDensities.Length; first += step)
        {
            int count = Math.Min(step, logDensities.Length - first);
            Range values = (first * Dimension)..((first + count) * Dimension);
            ShardQuery query = new(gradients.IsEmpty ? Wanted.Densities : Wanted.DensitiesAndGradients, positions[values].ToArray())
            {
                Batch = batch,
                Keys = keys.IsEmpty || batch >= Rows ? null : keys.Slice(first, count).ToArray(),
            };
            IReadOnlyList<ShardReply> replies = rounds.Ask(query);
            for (int i = 0; i < count; i++)
                logDensities[first + i] =
                    Sum(query, replies, i, gradients.IsEmpty ? [] : gradients.Slice((first + i) * Dimension, Dimension));
        }
    }

    /// <summary>One point at a time, from one fixed batch if that is less than all rows.</summary>
    public ILogDensity Pointwise(int batch = int.MaxValue) => new OnePoint(this, batch);

    public string? Explain(double[] position) => shared.Explain(position)
        ?? rounds.Ask(new ShardQuery(Wanted.Explanation, position)).Select(reply => reply.Text).FirstOrDefault(text => text is not null);

    private double Sum(ShardQuery query, IReadOnlyList<ShardReply> replies, int point, Span<double> gradient)
    {
        ReadOnlySpan<double> position = query.Positions.AsSpan(point * Dimension, Dimension);
        double prior = gradient.IsEmpty ? shared.LogDensity(position) : shared.Evaluate(position, once), total = prior;
        if (prior == double.NegativeInfinity)
            return prior;
        once.AsSpan(0, gradient.Length).CopyTo(gradient);
        for (int shard = 0; shard < replies.Count; shard++)
        {
            ShardReply reply = replies[shard];
            double weight = query.Keys is null ? 1 : (double)job.Rows!.CountOf(shard) / job.Rows.BatchOf(shard, query.Batch);
            total += weight * (reply.LogDensities[point] - prior);
            for (int i = 0; i < gradient.Length; i++)
                gradient[i] += weight * (reply.Gradients[point * Dimension + i] - once[i]);
        }

        return total;
    }

    private sealed class OnePoint(ShardedDensity density, int batch) : ILogDensity
    {
        public int Dimension => density.Dimension;

        public double Evaluate(ReadOnlySpan<double> position, Span<double> gradient)
        {
            Span<double> value = [0];
            density.Estimate(batch, [long.MinValue], position, value, gradient);
            return value[0];
        }
    }
}
