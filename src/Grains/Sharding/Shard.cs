using Catena.Grains.Jobs;
using Catena.Grains.Rows;
using Catena.Grains.Work;
using Catena.Modeling.Rows;

namespace Catena.Grains.Sharding;

/// <summary>One shard's rows in memory, compiled into the model. The threads of a silo share it.</summary>
internal sealed class Shard(int number, JobRows rows, ulong seed, IShardModel model)
{
    /// <summary>Shards of this many numbers are worth a collection before they are loaded and after they are dropped.</summary>
    private const long Large = 8 << 20;

    /// <summary>The latest cost of one row at one point, without a batch and with one. It only decides which threads do the work.</summary>
    private readonly double[] secondsPerRow = [1, 1];

    public int Number => number;

    public IShardModel Model => model;

    public ulong Seed => seed;

    public bool IsLarge => (long)model.Rows * rows.Layout.Width >= Large;

    /// <summary>Runs on a compute thread.</summary>
    public static Shard Load(RunInputs inputs, int number, CancellationToken cancellation)
    {
        JobRows rows = inputs.Job.Rows!;

        // An earlier run's rows may be garbage still, and there need not be room for both.
        if ((long)rows.CountOf(number) * rows.Layout.Width >= Large)
            GC.Collect();
        using StoredRows stored = inputs.OpenRows(number, cancellation);
        IShardModel model = RowProgram.Split(inputs.ParseProgram(), rows.Layout.Count!)
            .BindRows(inputs.ParseValues(), rows.Layout, rows.CountOf(number), stored.Blocks(), inputs.Job.Seed, cancellation);
        return new Shard(number, rows, inputs.Job.Seed, model);
    }

    /// <summary>How many of its rows each point of a query is evaluated on.</summary>
    public int RowsFor(ShardQuery query) => query.Keys is null ? model.Rows : rows.BatchOf(number, query.Batch);

    public int PointsIn(ShardQuery query) => query.Positions.Length / model.Dimension;

    public double SecondsFor(ShardQuery query) => secondsPerRow[query.Keys is null ? 0 : 1] * RowsFor(query) * PointsIn(query);

    public void NoteCost(ShardQuery query, int points, double seconds) =>
        secondsPerRow[query.Keys is null ? 0 : 1] = seconds / points / RowsFor(query);

    /// <summary>With room for the answers.</summary>
    public ShardReply NewReply(ShardQuery query) => new(Actors.SegmentOutcome.Stored)
    {
        LogDensities = new double[PointsIn(query)],
        Gradients = query.Wanted == Wanted.DensitiesAndGradients ? new double[query.Positions.Length] : [],
    };
}
