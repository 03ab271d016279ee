using System.CommandLine;
using Catena.Cli.Output;
using Catena.Client;
using Catena.Client.Results;
using Catena.Modeling.Text;
using static Catena.Cli.Commands.SharedOptions;

namespace Catena.Cli.Commands;

/// <summary>The commands that read or steer stored runs. None of them starts a silo.</summary>
internal static class RunCommands
{
    private static readonly Option<bool> Raw = new("--raw") { Description = "A merge of sub-posteriors as it was before its correction" };

    public static Command Runs() => new Command("runs", "List the runs in the store").Reports(
        (_, client, cancellation) => client.ListRunsAsync(cancellation), JsonReports.Runs, RunReports.Runs);

    public static Command Nodes() => new Command("nodes", "List the cluster's silos, with their cores and load").Reports(
        (_, client, cancellation) => client.ListNodesAsync(cancellation), JsonReports.Nodes, RunReports.Nodes);

    public static Command Status() => new Command("status", "Show a run's state and the progress of its chains") { Run }.Reports(
        (parsed, client, cancellation) => client.GetStatusAsync(parsed.GetRequiredValue(Run), cancellation),
        JsonReports.Status,
        RunReports.Status);

    public static Command Summary() => new Command("summary", "Summarise the draws that a run has stored so far")
        { Run, Raw, Classic, Strict, All }
        .Does(async (parsed, cancellation) =>
        {
            await using CatenaClient client = parsed.OpenClient();
            string run = parsed.GetRequiredValue(Run);
            return parsed.Present(await ((parsed.GetValue(Raw), parsed.GetValue(Classic)) switch
            {
                (true, true) => throw new InvalidInputException("--classic is not for a raw merge; export it, and diagnose the files"),
                (true, _) => client.SummarizeRawMergeAsync(run, cancellation),
                (_, true) => client.SummarizeInDetailAsync(run, cancellation),
                _ => client.SummarizeAsync(run, cancellation),
            }));
        });

    public static Command Cancel() => new Command("cancel", "Stop a run and keep its draws") { Run }.Reports(
        (parsed, client, cancellation) => client.CancelAsync(parsed.GetRequiredValue(Run), cancellation),
        JsonReports.Status,
        run => [run.Status == RunStatus.Cancelled
            ? $"Run '{run.Name}' is cancelled."
            : $"Run '{run.Name}' had already {run.Status.Word()}."]);

    public static Command Delete() => new Command("delete", "Remove a run and its draws") { Run }.Reports(
        async (parsed, client, cancellation) =>
        {
            await client.DeleteAsync(parsed.GetRequiredValue(Run), cancellation);
            return parsed.GetRequiredValue(Run);
        },
        JsonReports.Deleted,
        run => [$"Run '{run}' is deleted."]);

    public static Command Export()
    {
        Option<string> output = new("--output") { Description = "Where the files go", HelpName = "FOLDER", Required = true };
        Option<string> format =
            new("--format") { Description = "csv (Stan CSV, one file a chain), parquet or netcdf [default: csv]", HelpName = "NAME" };
        Option<bool> table = new("--table") { Description = "An ABC run's simulations, as simulations.csv or .parquet" };
        return new Command("export", "Write the draws that a run has stored so far to files") { Run, output, format, Raw, table }.Reports(
            async (parsed, client, cancellation) =>
            {
                ExportFormat kind = parsed.GetValue(format) switch
                {
                    null or "csv" => ExportFormat.Csv,
                    "parquet" => ExportFormat.Parquet,
                    "netcdf" => ExportFormat.NetCdf,
                    var other =>
                        throw new InvalidInputException(
                            $"the format {Printable.Quote(other)} is not available; choose csv, parquet or netcdf"),
                };
                (string run, string folder) = (parsed.GetRequiredValue(Run), parsed.GetRequiredValue(output));
                if (parsed.GetValue(table))
                    return [await client.ExportTableAsync(run, folder, kind, cancellation)];
                IReadOnlyList<string> files = await (parsed.GetValue(Raw)
                    ? client.ExportRawMergeAsync(run, folder, kind, cancellation)
                    : client.ExportAsync(run, folder, kind, cancellation));
                if (kind == ExportFormat.Csv)
                    WarnOfOtherChains(folder, files);
                return files;
            },
            JsonReports.Files,
            files => files);
    }

    public static Command Report()
    {
        Option<string> output = new("--output") { Description = "The page to write", HelpName = "FILE", Required = true };
        Command command = new("report", "Write a run's verdict, figures and plots as one HTML file") { Run, output };
        return command.Reports<IReadOnlyList<string>>(
            async (parsed, client, cancellation) =>
                [await client.ReportAsync(parsed.GetRequiredValue(Run), parsed.GetRequiredValue(output), cancellation)],
            JsonReports.Files,
            files => files);
    }

    /// <summary>Files from an earlier run with more chains would be picked up by <c>chain-*.csv</c> as if they were this run's.</summary>
    public static void WarnOfOtherChains(string folder, IReadOnlyList<string> written)
    {
        if (Directory.EnumerateFiles(folder, "chain-*.csv").Except(written).Order(StringComparer.Ordinal).FirstOrDefault() is { } other)
            Terminal.Say($"warning: {other} was there before, and is not part of this export");
    }

    private static Command Reports<T>(
        this Command command, Func<ParseResult, CatenaClient, CancellationToken, Task<T>> ask, Action<T> asJson,
        Func<T, IEnumerable<string>> asText) =>
        command.Does(async (parsed, cancellation) =>
        {
            await using CatenaClient client = parsed.OpenClient();
            return parsed.Present(await ask(parsed, client, cancellation), asJson, asText);
        });
}
