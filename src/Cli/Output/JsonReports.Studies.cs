using System.Text.Json;
using Catena.Client;
using Catena.Grains.Jobs;

namespace Catena.Cli.Output;

/// <summary>The fields that a summary has only for a study, for superchains, or with <c>--classic</c>.</summary>
internal static partial class JsonReports
{
    private static void WriteFurtherDiagnostics(Utf8JsonWriter json, Estimate variable)
    {
        if (!double.IsNaN(variable.NestedRhat))
            json.WriteReal("nested_rhat", variable.NestedRhat);
        if (variable.Classic is not { } classic)
            return;
        json.WriteReal("gelman_rubin", classic.GelmanRubin);
        json.WriteReal("gelman_rubin_upper", classic.GelmanRubinUpper);
        json.WriteReal("batch_se", classic.BatchSe);
        json.WriteReal("inefficiency", classic.Inefficiency);
        json.WriteArray("autocorrelations", classic.Autocorrelations, json.WriteRealValue);
        json.WriteArray("geweke", classic.Geweke, json.WriteRealValue);
    }

    private static void WriteStudies(Utf8JsonWriter json, Summary summary)
    {
        void WriteAny<T>(string name, IReadOnlyList<T> items, Action<T> write)
        {
            if (items.Count > 0)
                json.WriteObjects(name, items, write);
        }

        WriteAny("growth", summary.Growth, point =>
        {
            json.WriteNumber("draws", point.Draws);
            json.WriteReal("rhat", point.Rhat);
            json.WriteReal("ess", point.Ess);
        });
        WriteAny("samplers", summary.Samplers, sampler =>
        {
            json.WriteString("name", sampler.Name);
            json.WriteNumber("seeds", sampler.Seeds);
            json.WriteNumber("converged", sampler.Converged);
            json.WriteReal("rhat", sampler.Rhat);
            json.WriteReal("ess", sampler.Ess);
            json.WriteReal("ess_per_second", sampler.EssPerSecond);
            json.WriteReal("ess_per_evaluation", sampler.EssPerEvaluation);
            json.WriteReal("seconds_to_converge", sampler.SecondsToConverge);
            json.WriteReal("disagreement", sampler.Disagreement);
            json.WriteBoolean("disagrees", sampler.Disagrees);
        });
        WriteAny("calibration", summary.Calibration, variable =>
        {
            json.WriteString("name", variable.Name);
            json.WriteReal("p_value", variable.PValue);
            json.WriteArray("ranks", variable.Ranks, json.WriteNumberValue);
        });
    }
}
