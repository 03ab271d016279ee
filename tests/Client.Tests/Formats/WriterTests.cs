using System.Globalization;
using System.Text;
using Catena.Client.Formats;
using Catena.Numerics.Mcmc;
using CsCheck;
using Parquet;

namespace Catena.Client.Tests.Formats;

public sealed class WriterTests
{
    private static readonly StanCsvHeader Header = new("my model\n2", 3, 42, new NutsSettings(200, 12, 0.9), 5, 2, 0.25, Scaled(1.5, 0.5));

    [Fact]
    public void StanCsvHasStansLayoutInAnyLocale()
    {
        var output = new MemoryStream();
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "\u2212" } };
        try
        {
            var writer = new StanCsvWriter(output, Header, ["lp__", "a[1,1]", "a[2,1]"]);
            writer.WriteRow([-7.1, 3, 1e-30]);
            writer.WriteRow([double.NaN, double.PositiveInfinity, double.NegativeInfinity]);
            writer.Finish(0.00001, 2.5);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }

        string text = Encoding.UTF8.GetString(output.ToArray());
        Assert.StartsWith("# model = my_model_2\n# method = sample\n", text);
        Assert.All(
            ["num_samples = 10", "num_warmup = 200", "save_warmup = 0", "thin = 5", "delta = 0.9", "max_depth = 12", "id = 3",
                "metric = diag_e"],
            setting => Assert.Contains($" {setting}\n", text));
        Assert.EndsWith("""
            lp__,a.1.1,a.2.1
            # Adaptation terminated
            # Step size = 0.25
            # Diagonal elements of inverse mass matrix:
            # 2.25, 0.25
            -7.1,3,1e-30
            nan,inf,-inf
            #
            #  Elapsed Time: 0.00001 seconds (Warm-up)
            #                2.5 seconds (Sampling)
            #                2.50001 seconds (Total)
            #

            """, text);
    }

    [Fact]
    public void StanCsvHasASmallDenseMetricInFullAndSaysWhatItLeavesOutOfALargeOne()
    {
        static string Written(params double[] scales)
        {
            Metric metric = Scaled(scales);
            var direction = new LaneVector(scales.Length);
            direction.Values[..4].Fill(0.5);
            metric.Stretch(direction, 3);
            var output = new MemoryStream();
            _ = new StanCsvWriter(output, Header with { Metric = metric, HasCorrelations = true }, ["a"]);
            return Encoding.UTF8.GetString(output.ToArray());
        }

        // D (I + 8 u uᵀ) D.
        string small = Written(1, 1, 1, 10), large = Written([.. Enumerable.Repeat(1.0, 101)]);
        Assert.Contains(" metric = dense_e\n# id", small);
        Assert.EndsWith("# Elements of inverse mass matrix:\n# 3, 2, 2, 20\n# 2, 3, 2, 20\n# 2, 2, 3, 20\n# 20, 20, 20, 300\n", small);
        Assert.Contains(" metric = diag_e\n#         metric_omits = low_rank\n", large);
        Assert.Contains("# Diagonal elements of inverse mass matrix:\n# 3, 3, 3, 3, 1, 1,", large);
    }

    [Fact]
    public void StanCsvOfAnotherAlgorithmHasNoAdaptationAndZeroForAnUnknownDensity()
    {
        var output = new MemoryStream();
        var writer = new StanCsvWriter(output, Header with { OtherAlgorithm = "consensus" }, ["lp__", "a"]);
        writer.WriteRow([double.NaN, double.NaN]);
        writer.WriteRow([-7.1, 3]);
        writer.Finish(1, 1);

        string text = Encoding.UTF8.GetString(output.ToArray());
        Assert.Contains(" algorithm = consensus\n", text);
        Assert.Contains("\nlp__,a\n0,nan\n-7.1,3\n", text);
    }

    [Fact]
    public void StanCsvReadsBackToTheSameBits()
    {
        double[] values =
            [-0.0, double.Epsilon, double.MinValue, .. Gen.Long.Select(BitConverter.Int64BitsToDouble).Where(double.IsFinite).Cases(9000)];
        using var folder = new TemporaryFolder();
        string path = folder["chain-1.csv"];
        using (FileStream output = File.Create(path))
        {
            var writer = new StanCsvWriter(output, Header with { Rows = values.Length }, ["lp__", "a[1,12]"]);
            foreach (double value in values)
                writer.WriteRow([0, value]);
            writer.Finish(1, 1);
        }

        ForeignDraws draws = ForeignDraws.Read([path]);
        double[] read = new double[values.Length];
        draws.CopyVariable(0, read);
        Assert.Equal(["a[1,12]"], draws.Names);
        Assert.Empty(draws.Warnings);
        Assert.Equal(values.Select(BitConverter.DoubleToInt64Bits), read.Select(BitConverter.DoubleToInt64Bits));
    }

    [Fact]
    public void StanCsvCannotMiscountItsRows() =>
        Assert.Throws<InvalidOperationException>(() => new StanCsvWriter(new MemoryStream(), Header, ["a"]).Finish(0, 0));

    [Fact]
    public async Task ParquetHoldsEveryRowGroupWithItsCounters()
    {
        var output = new MemoryStream();
        await using (ParquetDrawsWriter writer = await ParquetDrawsWriter.CreateAsync(output, ["a[1,2]", "draw"], default))
        {
            await writer.WriteRowGroupAsync(1, 1, new[] { 0.1, 2, double.NaN, 4 }, default);
            await writer.WriteRowGroupAsync(2, 1, Array.Empty<double>(), default);
            await writer.WriteRowGroupAsync(2, 7, new[] { double.NegativeInfinity, 6 }, default);
        }

        output.Position = 0;
        await using ParquetReader reader = await ParquetReader.CreateAsync(output);
        async Task<List<T>> Column<T>(int field)
            where T : struct
        {
            List<T> all = [];
            for (int index = 0; index < reader.RowGroupCount; index++)
            {
                using ParquetRowGroupReader group = reader.OpenRowGroupReader(index);
                var values = new T[group.RowCount];
                await group.ReadAsync<T>(reader.Schema.DataFields[field], values.AsMemory());
                all.AddRange(values);
            }

            return all;
        }

        Assert.Equal(["chain", "draw__", "a[1,2]", "draw"], reader.Schema.DataFields.Select(field => field.Name));
        Assert.Equal([1, 1, 2], await Column<int>(0));
        Assert.Equal([1, 2, 7], await Column<int>(1));
        Assert.Equal([0.1, double.NaN, double.NegativeInfinity], await Column<double>(2));
        Assert.Equal([2.0, 4, 6], await Column<double>(3));
    }

    private static Metric Scaled(params double[] scales)
    {
        var metric = new Metric(scales.Length, maxRank: 1);
        scales.CopyTo(metric.Scale.Values);
        return metric;
    }
}
