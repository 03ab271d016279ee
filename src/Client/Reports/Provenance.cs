using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Catena.Client.Results;
using Catena.Grains.Jobs;
using Catena.Storage.Runs;
using static System.FormattableString;

namespace Catena.Client.Reports;

/// <summary>What someone needs to repeat a run. A report is passed around, so it has the data's hashes and never the data.</summary>
internal static class Provenance
{
    private const int LongestProgram = 200_000, LongestSetting = 400;

    public static async Task<Html> Section(RunView run, CancellationToken cancellation)
    {
        IReadOnlyList<RunInput> inputs = await run.Store.ReadInputs(run.Record.Id);
        List<string[]> files = [["input", "file", "SHA-256, as stored"],
            .. inputs.Select(input => new[] { input.Role, Path.GetFileName(input.Name), input.Hash })];
        if (run.Job.Rows is { } rows)
            files.Add([Invariant($"{rows.Count:N0} rows"), Path.GetFileName(rows.Name), await HashOfRows(run, rows, cancellation)]);
        JsonObject job = JsonNode.Parse(run.Record.Job)!.AsObject();
        bool isNuts = run.Job.Algorithm == "nuts";
        string[][] settings =
        [
            ["setting", "value"],
            [SummaryTables.HasOnlyTable(run.Info) ? "simulations" : "draws", Invariant($"{run.Record.Target.Draws}")],
            .. job.Where(setting => setting.Key != "rows" && (isNuts || setting.Key is not ("max_depth" or "target_accept")))
                .SelectMany(setting => Flattened(setting.Key, setting.Value)),
            .. run.Job.Shards > 0
                ? [["shards", Invariant($"{run.Job.Shards}")], ["rows", run.Job.Rows!.Layout.Count ?? ""]]
                : Array.Empty<string[]>(),
        ];
        IEnumerable<Html> programs = inputs.Where(input => input.Role is Job.ModelRole or Job.SimulatorRole).Select(Html (input) =>
            $"<h3>{Path.GetFileName(input.Name)}</h3><pre>{Cut(Encoding.UTF8.GetString(input.Content), LongestProgram)}</pre>");
        return Page.Section(
            "To repeat this run",
            "The same inputs, settings and seed give the same draws wherever `catena nodes` or a report shows the same fingerprint.",
            $"{Html.Table(settings, 2)}{Html.Table(files, 3)}{programs}");
    }

    private static IEnumerable<string[]> Flattened(string name, JsonNode? value) => value switch
    {
        null or JsonArray { Count: 0 } => [],
        JsonObject group => group.Where(setting => setting.Key is not ("observed" or "cautions"))
            .SelectMany(setting => Flattened(setting.Key, setting.Value)),
        JsonArray list => [[name.Replace('_', '-'),
            Cut(string.Join(", ", list.Select(item => item is JsonObject named ? named.First().Value : item)), LongestSetting)]],
        _ => [[name.Replace('_', '-'), value.ToString()]],
    };

    private static string Cut(string text, int longest) => text.Length <= longest ? text : $"{text[..longest]} …";

    private static async Task<string> HashOfRows(RunView run, JobRows rows, CancellationToken cancellation)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        for (int shard = 0; shard < Math.Max(1, rows.Shards); shard++)
        {
            for (int block = 0; await run.Store.ReadRows(run.Record.Id, shard, block).WaitAsync(cancellation) is { } bytes; block++)
                hash.AppendData(bytes);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
