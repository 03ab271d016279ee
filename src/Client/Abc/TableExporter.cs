using System.Globalization;
using System.Text;
using Catena.Client.Formats;
using Catena.Client.Results;
using Catena.Grains.Abc;
using Catena.Grains.Compute;
using Catena.Modeling.Text;

namespace Catena.Client.Abc;

/// <summary>
/// Streams a reference table into one file, in the order of its simulations. Unless it is SMC's, it can be analysed as one made elsewhere.
/// </summary>
internal static class TableExporter
{
    /// <summary>Heads the outcomes of an SMC run, so that its table is not taken for one from the prior.</summary>
    public const string SmcOutcome = "smc_outcome__";

    private const int ValuesInHand = 4 << 20;

    private static readonly string[] Outcomes = ["done", "undefined", "failed", "timed_out"];

    public static Task<string> Export(RunView run, OutputFolder folder, ExportFormat format, CancellationToken cancellation)
    {
        if (run.Job.Abc is not { } settings)
            throw new InputException($"run {Printable.Quote(run.Record.Name)} has no table of simulations, since it is not an ABC run");
        int count = AbcProgress.Readable(run.Job, run.Slots);
        if (count == 0)
            throw new InputException($"run {Printable.Quote(run.Record.Name)} has stored no simulations");
        folder.Check();
        Action<StoredTable, AbcSettings, Stream> write = format switch
        {
            ExportFormat.Csv => WriteCsv,
            ExportFormat.Parquet => WriteParquet,
            ExportFormat.NetCdf => throw new InputException("a table of simulations can be exported as csv or parquet, and not as netcdf"),
            _ => throw new ArgumentOutOfRangeException(nameof(format)),
        };
        return folder.Write($"simulations.{format.ToString().ToLowerInvariant()}", stream => ComputePool.RunAlone(() =>
        {
            write(StoredTable.Of(run.Store, run.Record.Id, run.Job, count, [], cancellation), settings, stream);
            return true;
        }));
    }

    private static string[] Header(AbcSettings settings) =>
        ["model", settings.Method == AbcMethod.Smc ? SmcOutcome : "outcome__", .. settings.Parameters, .. settings.Statistics];

    private static void WriteCsv(StoredTable table, AbcSettings settings, Stream stream)
    {
        using StreamWriter file = new(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        string[] models = [.. table.Models.Select(ColumnNames.Quoted)];
        char[] cell = new char[32];
        file.Write(string.Join(',', Header(settings).Select(ColumnNames.Quoted)) + '\n');
        table.ScanRows(0, table.Count, (_, row) =>
        {
            file.Write(models[(int)row[SimulationLayout.ModelColumn]]);
            file.Write(',');
            file.Write(Outcomes[(int)row[SimulationLayout.OutcomeColumn]]);
            foreach (double value in row[SimulationLayout.FirstParameter..])
            {
                value.TryFormat(cell, out int length, default, CultureInfo.InvariantCulture);
                file.Write(',');
                file.Write(double.IsNaN(value) ? "NA" : double.IsFinite(value) ? cell.AsSpan(0, length) : value > 0 ? "Inf" : "-Inf");
            }

            file.Write('\n');
        });
    }

    private static void WriteParquet(StoredTable table, AbcSettings settings, Stream stream)
    {
        string[] header = Header(settings);
        ParquetTableWriter writer = ParquetTableWriter.CreateAsync(stream, header, [table.Models, Outcomes]).Block(default);
        List<double> rows = [];
        table.ScanRows(0, table.Count, (number, row) =>
        {
            rows.AddRange(row);
            if (rows.Count < ValuesInHand && number < table.Count - 1)
                return;
            writer.WriteRowGroupAsync([.. rows]).Block(default);
            rows.Clear();
        });
        writer.DisposeAsync().AsTask().Block(default);
    }
}
