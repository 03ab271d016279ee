using Catena.Grains.Jobs;
using Catena.Grains.Rows;
using Catena.Grains.Work;
using Catena.Modeling;
using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Rows;
using Catena.Modeling.Text;

namespace Catena.Grains.Sharding;

/// <summary>Binds a model whose rows lie on shards, without reading them.</summary>
internal static class SplitBinding
{
    private const int SampleRows = 256, SampleValues = 1 << 20;

    public static BoundModel Bind(
        RunInputs inputs, StanProgram program, DataSet values, DataSet? initial, Action<string>? print, CancellationToken cancellation)
    {
        (Job job, RowLayout layout) = (inputs.Job, inputs.Job.Rows!.Layout);
        RowProgram split = RowProgram.Split(program, layout.Count!);
        string omitted = string.Join(", ", split.Omitted);
        if (job.Keep.Intersect(split.Omitted).FirstOrDefault() is { } wanted)
            throw new InputException($"cannot keep '{wanted}': it depends on the rows, which stay on their shards");

        IModel shared = split.BindShared(values, layout, job.Seed, print, cancellation);
        if (shared.Dimension == 0)
            throw new InputException("the model has no parameters, so there is nothing to split over shards");
        string[] warnings = job.Keep.Count > 0 || omitted.Length == 0 ? []
            : [$"not stored, since they depend on the rows, which stay on their shards: {omitted}"];
        return new BoundModel(shared, initial, [.. program.Warnings, .. warnings]) { Sample = Verified };

        IModel Verified(CancellationToken token)
        {
            RowBlock sample = ReadSample(inputs, token);
            split.Verify(values, layout, sample, job.Seed, token);
            return split.BindRows(values, layout, sample.Count, [sample], job.Seed, token);
        }
    }

    /// <summary>The first rows of the first shards.</summary>
    private static RowBlock ReadSample(RunInputs inputs, CancellationToken cancellation)
    {
        int width = inputs.Job.Rows!.Layout.Width;
        RowBlock sample = new(width, Math.Clamp(SampleValues / Math.Max(1, width), 4, SampleRows)), row = new(width, 1);
        for (int shard = 0; shard < inputs.Job.Shards && sample.Count < sample.Capacity; shard++)
        {
            using StoredRows rows = inputs.OpenRows(shard, cancellation);
            for (; sample.Count < sample.Capacity && rows.Read(row); sample.Count++)
            {
                for (int column = 0; column < width; column++)
                    sample[sample.Count, column] = row[0, column];
            }
        }

        return sample;
    }
}
