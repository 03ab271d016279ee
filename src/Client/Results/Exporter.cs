using Catena.Client.Formats;
using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Modeling.Text;
using Catena.Numerics.Mcmc;
using Catena.Storage.Runs;
using static System.FormattableString;

namespace Catena.Client.Results;

/// <summary>Streams a run's draws into files.</summary>
internal static class Exporter
{
    private const int ValuesInHand = 8 << 20;

    /// <summary>Chains that have no draws yet get no file.</summary>
    public static async Task<IReadOnlyList<string>> Export(
        RunView run, OutputFolder folder, ExportFormat format, CancellationToken cancellation)
    {
        run = await run.WithPosterior();
        int[] chains = [.. Enumerable.Range(0, run.Chains.Count).Where(chain => run.Chains[chain].Draws > 0)];
        if (chains.Length == 0)
            throw new InputException($"run {Printable.Quote(run.Record.Name)} has stored no draws");
        folder.Check();
        string[] columns = run.ColumnNames;
        if (format == ExportFormat.Parquet)
            return [await folder.Write("draws.parquet", stream => WriteParquet(run, chains, columns, stream, cancellation))];
        if (format == ExportFormat.NetCdf)
            return [await folder.Write("draws.nc", stream => WriteNetCdf(run, stream, cancellation))];
        if (format != ExportFormat.Csv)
            throw new ArgumentOutOfRangeException(nameof(format));

        bool hasCorrelations = false;
        for (int i = 0; i < chains.Length && !hasCorrelations; i++)
            hasCorrelations = await run.ReadState(chains[i]) is { Kernel: Nuts { Metric.Rank: > 0 } };

        string[] files = new string[chains.Length];
        ParallelOptions threads =
            new() { CancellationToken = cancellation, MaxDegreeOfParallelism = Math.Min(4, Environment.ProcessorCount) };
        await Parallel.ForAsync(0, chains.Length, threads, async (i, token) =>
            files[i] = await folder.Write(
                Invariant($"chain-{chains[i] + 1}.csv"), stream => WriteCsv(run, chains[i], columns, hasCorrelations, stream, token)));
        return files;
    }

    private static async Task WriteCsv(
        RunView run, int chain, string[] columns, bool hasCorrelations, Stream stream, CancellationToken cancellation)
    {
        ChainState state = await run.ReadState(chain) ?? throw new InvalidDataException("the chain's checkpoint is missing");
        var nuts = state.Kernel as Nuts;
        Job job = run.Job.Study is { } study ? study.JobOf(chain / study.ChainsInCell, run.Job) : run.Job;
        ChainProgress progress = run.Chains[chain];
        StanCsvHeader header = new(
            run.Record.Name, chain + 1, job.Seed, job.Sampler, job.Thin, progress.Draws, nuts?.StepSize ?? double.NaN,
            nuts?.Metric)
        {
            HasCorrelations = hasCorrelations,
            OtherAlgorithm = nuts is not null && run.Job.Study is null ? null : job.HasSubPosteriors ? job.Merge : job.Algorithm,
        };
        StanCsvWriter writer = new(stream, header, columns);
        await foreach ((_, double[] rows) in Stretches(run, chain))
        {
            for (int start = 0; start < rows.Length; start += columns.Length)
            {
                cancellation.ThrowIfCancellationRequested();
                writer.WriteRow(rows.AsSpan(start, columns.Length));
            }
        }

        writer.Finish(progress.WarmupSeconds, progress.SamplingSeconds);
    }

    private static async Task WriteParquet(RunView run, int[] chains, string[] columns, Stream stream, CancellationToken cancellation)
    {
        await using ParquetDrawsWriter writer = await ParquetDrawsWriter.CreateAsync(stream, columns, cancellation);
        foreach (int chain in chains)
        {
            await foreach ((int first, double[] rows) in Stretches(run, chain))
                await writer.WriteRowGroupAsync(chain + 1, first + 1, rows, cancellation);
        }
    }

    /// <summary>An array's chains are all of one length, so those of an unfinished run are cut as a summary cuts them.</summary>
    private static async Task WriteNetCdf(RunView run, Stream stream, CancellationToken cancellation)
    {
        int[] lengths = Summaries.EqualLengths(run), chains = [.. Enumerable.Range(0, lengths.Length).Where(chain => lengths[chain] > 0)];
        using NetCdfWriter writer = new(stream, run.Layout, chains, lengths.Max(), (await Tallies.Read(run, chains)).HasRejections);
        foreach ((int place, int chain) in chains.Index())
        {
            await foreach ((int first, double[] rows) in Stretches(run, chain, lengths[chain]))
            {
                cancellation.ThrowIfCancellationRequested();
                writer.Write(place, first, rows);
            }
        }
    }

    private static async IAsyncEnumerable<(int FirstDraw, double[] Rows)> Stretches(RunView run, int chain, int? most = null)
    {
        int step = Math.Max(1, ValuesInHand / run.Layout.Columns), draws = most ?? run.Chains[chain].Draws;
        for (int first = 0; first < draws; first += step)
            yield return (first, await run.Draws.ReadRows(chain, first, Math.Min(step, draws - first)));
    }
}
