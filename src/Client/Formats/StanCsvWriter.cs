using System.Globalization;
using System.Text;
using Catena.Numerics.Mcmc;
using static System.FormattableString;

namespace Catena.Client.Formats;

/// <summary>What a Stan CSV file says about its chain, above the draws.</summary>
/// <param name="Model">The model's name. Characters that a Stan name cannot hold are written as underscores.</param>
/// <param name="Chain">The chain's number, from 1.</param>
/// <param name="Seed">The run's seed.</param>
/// <param name="Settings">The sampler's settings.</param>
/// <param name="Thin">The iterations for each row.</param>
/// <param name="Rows">How many rows will be written.</param>
/// <param name="StepSize">The adapted step size.</param>
/// <param name="Metric">The adapted metric; null if NUTS did not make the draws.</param>
internal sealed record StanCsvHeader(
    string Model, int Chain, ulong Seed, NutsSettings Settings, int Thin, int Rows, double StepSize, Metric? Metric)
{
    /// <summary>What made the draws, if NUTS did not. Its settings and adaptation are then left out.</summary>
    public string? OtherAlgorithm { get; init; }

    /// <summary>Whether any chain of the run has more than a diagonal metric. Readers want the same settings in every file.</summary>
    public bool HasCorrelations { get; init; }

    /// <summary>Whether the whole inverse mass is written. A large one would outweigh the draws, so only its diagonal is.</summary>
    public bool IsDense => HasCorrelations && Metric?.Dimension <= 100;
}

/// <summary>Writes one chain as Stan CSV, a row at a time. Numbers take the shortest form that reads back to the same bits.</summary>
internal sealed class StanCsvWriter
{
    /// <summary>Room for any double and its separator.</summary>
    private const int CellBytes = 32;

    private readonly Stream output;
    private readonly int columns;

    /// <summary>The column of a log density that may be unknown, or -1. Stan writes 0 for that, and rstan objects to NaN.</summary>
    private readonly int optionalDensity;

    private readonly byte[] buffer = new byte[64 * 1024];
    private int buffered;
    private int rowsLeft;

    /// <param name="output">Stays open; the caller disposes of it.</param>
    /// <param name="header">Written at once.</param>
    /// <param name="columns">The sampler's columns and then the variables, named like <c>a[1,2]</c>, first index fastest.</param>
    public StanCsvWriter(Stream output, StanCsvHeader header, IReadOnlyList<string> columns)
    {
        (this.output, this.columns, rowsLeft) = (output, columns.Count, header.Rows);
        optionalDensity = header.OtherAlgorithm is not null && columns is ["lp__", ..] ? 0 : -1;
        string model = string.Concat(header.Model.Select(character => char.IsAsciiLetterOrDigit(character) ? character : '_'));
        WriteText(Invariant($"""
            # model = {model}
            # method = sample
            #   sample
            #     num_samples = {(long)header.Rows * header.Thin}
            #     num_warmup = {header.Settings.Warmup}
            #     save_warmup = 0
            #     thin = {header.Thin}
            {(header.OtherAlgorithm is { } other ? $"#     algorithm = {other}" : NutsSettingsOf(header))}
            # id = {header.Chain}
            # random
            #   seed = {header.Seed}
            {string.Join(',', columns.Select(ColumnNames.ToStanCsv))}

            """));
        if (header is not { OtherAlgorithm: null, Metric: { } metric })
            return;
        WriteText(Invariant($"""
            # Adaptation terminated
            # Step size = {header.StepSize}
            # {(header.IsDense ? "Elements" : "Diagonal elements")} of inverse mass matrix:

            """));
        for (int row = 0; row < (header.IsDense ? metric.Dimension : 1); row++)
        {
            IEnumerable<double> values = Enumerable.Range(0, metric.Dimension).Select(i => metric.InverseMass(header.IsDense ? row : i, i));
            WriteText($"# {string.Join(", ", values.Select(value => value.ToString(CultureInfo.InvariantCulture)))}\n");
        }
    }

    public void WriteRow(ReadOnlySpan<double> row)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(row.Length, columns);
        rowsLeft--;
        for (int column = 0; column < row.Length; column++)
        {
            if (buffer.Length - buffered < CellBytes)
                Flush();
            buffered += Format(column == optionalDensity && double.IsNaN(row[column]) ? 0 : row[column], buffer.AsSpan(buffered));
            buffer[buffered++] = (byte)(column == row.Length - 1 ? '\n' : ',');
        }
    }

    /// <summary>Writes what is left, and the timing that ends the file.</summary>
    /// <exception cref="InvalidOperationException">The header promised another number of rows.</exception>
    public void Finish(double warmupSeconds, double samplingSeconds)
    {
        if (rowsLeft != 0)
            throw new InvalidOperationException("The rows that were written are not those that the header counts.");
        Flush();

        // rstan keeps only the digits and points of these lines, so an exponent would be misread.
        WriteText(Invariant($"""
            #
            #  Elapsed Time: {warmupSeconds:0.######} seconds (Warm-up)
            #                {samplingSeconds:0.######} seconds (Sampling)
            #                {warmupSeconds + samplingSeconds:0.######} seconds (Total)
            #

            """));
        output.Flush();
    }

    private static string NutsSettingsOf(StanCsvHeader header) => Invariant($"""
        #     adapt
        #       engaged = {(header.Settings.Warmup > 0 ? 1 : 0)}
        #       delta = {header.Settings.TargetAcceptance}
        #     algorithm = hmc
        #       hmc
        #         engine = nuts
        #           nuts
        #             max_depth = {header.Settings.MaxDepth}
        #         metric = {(header.IsDense ? "dense_e" : header.HasCorrelations ? "diag_e\n#         metric_omits = low_rank" : "diag_e")}
        """);

    private static int Format(double value, Span<byte> cell)
    {
        if (!double.IsFinite(value))
        {
            ReadOnlySpan<byte> word = double.IsNaN(value) ? "nan"u8 : value > 0 ? "inf"u8 : "-inf"u8;
            word.CopyTo(cell);
            return word.Length;
        }

        value.TryFormat(cell, out int length, default, CultureInfo.InvariantCulture);
        cell[..length].Replace((byte)'E', (byte)'e');
        return length;
    }

    private void WriteText(string text) => output.Write(Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\n")));

    private void Flush()
    {
        output.Write(buffer, 0, buffered);
        buffered = 0;
    }
}
