using System.Diagnostics;
using System.Text.Encodings.Web;
using System.Text.Json;
using Catena.Client;
using Catena.Client.Results;
using Catena.Grains.Jobs;

namespace Catena.Cli.Output;

/// <summary>The documents that <c>--json</c> prints. Scripts rely on them: fields may be added, and never changed.</summary>
internal static partial class JsonReports
{
    public static void Summary(Summary summary) => Print(json =>
    {
        json.WriteString("run", summary.Run?.Name);
        json.WriteString("status", (summary.Run?.Status ?? RunStatus.Completed).Word());
        json.WriteBoolean("converged", summary.Converged);
        json.WriteStrings("warnings", summary.Warnings);
        if (summary.Run is { } run)
            json.WriteNumber("seed", run.Seed);
        else
            json.WriteNull("seed");
        json.WriteNumber("chains", summary.Chains);
        json.WriteNumber("draws_per_chain", summary.DrawsPerChain);
        json.WriteObjects("variables", summary.Variables, variable =>
        {
            json.WriteString("name", variable.Name);
            json.WriteReal("mean", variable.Mean);
            json.WriteReal("sd", variable.Sd);
            json.WriteReal("mcse_mean", variable.McseMean);
            json.WriteReal("q2.5", variable.LowQuantile);
            json.WriteReal("q50", variable.Median);
            json.WriteReal("q97.5", variable.HighQuantile);
            json.WriteReal("hpd_low", variable.HpdLow);
            json.WriteReal("hpd_high", variable.HpdHigh);
            json.WriteReal("ess_bulk", variable.EssBulk);
            json.WriteReal("ess_tail", variable.EssTail);
            json.WriteReal("rhat", variable.Rhat);
            WriteFurtherDiagnostics(json, variable);
        });
        json.WriteObjects("sampler", summary.Sampler, chain =>
        {
            json.WriteNumber("transitions", chain.Transitions);
            json.WriteNumber("divergences", chain.Divergences);
            json.WriteNumber("max_depth_hits", chain.MaxDepthHits);
            json.WriteReal("ebfmi", chain.Ebfmi);
        });
        json.WriteStartObject("checks");
        foreach ((string name, double value) in summary.Checks)
            json.WriteReal(name, value);
        json.WriteEndObject();
        WriteStudies(json, summary);
        if (summary.Abc is { } abc)
            WriteAbc(json, abc, summary.Run!);
        json.WriteStartObject("timing");
        json.WriteReal("compile_seconds", summary.CompileSeconds);
        json.WriteReal("chain_seconds", summary.ChainSeconds);
        json.WriteReal("wall_seconds", Stopwatch.GetElapsedTime(Program.Began).TotalSeconds);
        json.WriteEndObject();
    });

    public static void Status(RunInfo run) => Print(json => WriteRun(json, run));

    public static void Runs(IReadOnlyList<RunInfo> runs) => Print(json => json.WriteObjects("runs", runs, run => WriteRun(json, run)));

    public static void Nodes(IReadOnlyList<NodeInfo> nodes) => Print(json => json.WriteObjects("nodes", nodes, node =>
    {
        json.WriteString("address", node.Address);
        json.WriteString("status", node.Status.ToString().ToLowerInvariant());
        json.WriteNumber("threads", node.Threads);
        json.WriteNumber("load", node.Load);
        json.WriteString("fingerprint", node.Fingerprint);
    }));

    /// <summary>For a run that failed or was stopped, and so has no summary.</summary>
    public static void Ending(string run, RunStatus status, string message) => Print(json =>
    {
        json.WriteString("run", run);
        json.WriteString("status", status.Word());
        json.WriteBoolean("converged", false);
        json.WriteString("error", message);
    });

    public static void Certificates(string folder, bool isNewAuthority, DateTimeOffset expires) => Print(json =>
    {
        json.WriteString("folder", folder);
        json.WriteBoolean("new_authority", isNewAuthority);
        json.WriteString("expires", expires.UtcDateTime);
    });

    public static void Dashboard(string address) => Print(json => json.WriteString("address", address));

    public static void Deleted(string run) => Print(json => json.WriteString("deleted", run));

    public static void Files(IReadOnlyList<string> files) => Print(json => json.WriteStrings("files", files));

    public static void Checked(string model, IReadOnlyList<string> warnings) => Print(json =>
    {
        json.WriteString("model", model);
        json.WriteStrings("warnings", warnings);
    });

    public static void Density(Density density) => Print(json =>
    {
        json.WriteReal("log_density", density.LogDensity);
        json.WriteArray("gradient", density.Gradient, json.WriteRealValue);
        if (density.SecondsPerGradient is { } seconds)
            json.WriteReal("seconds_per_gradient", seconds);
    });

    private static void WriteRun(Utf8JsonWriter json, RunInfo run)
    {
        json.WriteString("run", run.Name);
        json.WriteString("status", run.Status.Word());
        json.WriteString("error", run.Failure);
        json.WriteString("waiting", run.Waiting);
        json.WriteString("created", run.Created.UtcDateTime);
        json.WriteString("algorithm", run.Algorithm);
        json.WriteNumber("seed", run.Seed);
        json.WriteNumber("warmup", run.Warmup);
        json.WriteNumber("thin", run.Thin);
        json.WriteNumber("target_draws", run.TargetDraws);
        json.WriteReal("live_rhat", run.LiveRhat);
        json.WriteObjects("chains", run.Chains, chain =>
        {
            json.WriteNumber("warmup", chain.Warmup);
            json.WriteNumber("draws", chain.Draws);
            json.WriteString("silo", chain.Silo);
        });
        WriteSimulations(json, run);
        json.WriteString("merge", run.Merge);
        json.WriteObjects("shards", run.Shards, shard =>
        {
            json.WriteNumber("rows", shard.Rows);
            json.WriteString("silo", shard.Silo);
        });
    }

    private static void WriteAbc(Utf8JsonWriter json, AbcSummary abc, RunInfo run)
    {
        WriteSimulations(json, run);
        json.WriteString("model", abc.Model);
        json.WriteObjects("models", abc.Models, model =>
        {
            json.WriteString("name", model.Name);
            json.WriteNumber("simulations", model.Simulations);
            json.WriteNumber("accepted", model.Accepted);
            json.WriteReal("rejection", model.Rejection);
            json.WriteReal("logistic", model.Logistic);
            json.WriteReal("forest", model.Forest);
            json.WriteArray("confusion", model.Confusion, json.WriteRealValue);
        });
        json.WriteObjects("validation", abc.Validation, parameter =>
        {
            json.WriteString("name", parameter.Name);
            json.WriteReal("error", parameter.Error);
            json.WriteReal("coverage50", parameter.Coverage50);
            json.WriteReal("coverage95", parameter.Coverage95);
        });
    }

    private static void WriteSimulations(Utf8JsonWriter json, RunInfo run)
    {
        if (run.Simulations is not { } counts)
            return;
        json.WriteStartObject("simulations");
        json.WriteNumber("target", counts.Target);
        json.WriteNumber("done", counts.Done);
        json.WriteNumber("undefined", counts.Undefined);
        json.WriteNumber("failed", counts.Failed);
        json.WriteNumber("timed_out", counts.TimedOut);
        json.WriteEndObject();
    }

    private static void WriteReal(this Utf8JsonWriter json, string name, double value)
    {
        json.WritePropertyName(name);
        json.WriteRealValue(value);
    }

    private static void WriteRealValue(this Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumberValue(value);
        else
            json.WriteStringValue(double.IsNaN(value) ? null : value > 0 ? "Inf" : "-Inf");
    }

    private static void Print(Action<Utf8JsonWriter> writeFields)
    {
        using Stream output = Console.OpenStandardOutput();
        using (Utf8JsonWriter json = new(
            output, new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            writeFields(json);
            json.WriteEndObject();
        }

        output.WriteByte((byte)'\n');
    }
}
