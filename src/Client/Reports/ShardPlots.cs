using Catena.Client.Results;
using Catena.Grains.Compute;
using Catena.Grains.Sharding;
using Catena.Grains.Work;
using static System.FormattableString;

namespace Catena.Client.Reports;

/// <summary>
/// Sub-posteriors beside their merge. They are stored unconstrained, so the model is compiled to put them on its own scale.
/// </summary>
internal static class ShardPlots
{
    private const int MostShards = 16;

    public static async Task<Html> Section(RunView run, Estimate[] shown, CancellationToken cancellation)
    {
        RunInputs inputs = await RunInputs.Read(run.Store, run.Record);
        string[] names = [.. shown.Select(variable => variable.Name)];
        int[] shards = [.. Curves.Spaced(run.Job.Shards, MostShards)];
        double[][][] parts = await ComputePool.RunAlone(() =>
        {
            var work = (MergeWork)Algorithms.Create(inputs, null, null, cancellation);
            return shards.Select(shard => work.SubPosteriorDraws(inputs, shard, run.Chains[0].Draws, names, cancellation)).ToArray();
        });

        (ChainPlots merged, ChainPlots raw) = (new(run), new(run.RawMerge()));
        List<Plot> plots = [];
        foreach ((int i, string name) in names.Index())
        {
            plots.Add(parts.Aggregate(
                new Plot(name, new Axis(), new Axis { HasTicks = false }), (plot, part) => plot.Line("grey thin", Curves.Density(part[i])))
                .Line("c1", Curves.Density(await raw.Column(name))).Line("c0", Curves.Density(await merged.Column(name))));
        }

        string which = shards.Length < run.Job.Shards ? Invariant($"{shards.Length} of the {run.Job.Shards} shards") : "shards";
        return Page.Section(
            "Shards", "Sub-posteriors that are skewed or far apart merge badly. The correction weighs the raw merge against all the data.",
            $"{Page.Legend([("grey", which), ("c1", "raw merge"), ("c0", "corrected merge")])}{Page.Grid(plots)}");
    }
}
