using System.Text.Json;
using System.Text.Json.Nodes;
using Catena.Grains.Jobs;

namespace Catena.Grains.Studies;

/// <summary>One sampler of a study, with its settings.</summary>
/// <param name="Label">What the user wrote for it.</param>
/// <param name="Job">A fit with those settings.</param>
internal sealed record StudyArm(string Label, Job Job);

/// <summary>
/// A grid of fits in one run. Each arm is fitted with the run's seed and the next few; a cell is one such fit, and the run's chains are the
/// cells' in turn. The JSON form is part of the store format.
/// </summary>
internal sealed record SamplerStudy(IReadOnlyList<StudyArm> Arms, int Seeds)
{
    public const string Algorithm = "study samplers";

    public int Cells => Arms.Count * Seeds;

    public int ChainsInCell => Arms[0].Job.Chains;

    public static SamplerStudy FromJson(JsonNode study) => new(
        [.. study["samplers"]!.AsArray().Select(arm => new StudyArm((string)arm!["label"]!, Job.FromJson(arm["job"]!.ToJsonString())))],
        (int)study["seeds"]!);

    public Job JobOf(int cell, Job whole) =>
        Arms[cell / Seeds].Job with { Seed = unchecked(whole.Seed + (ulong)(cell % Seeds)), Fingerprint = whole.Fingerprint };

    public void Write(Utf8JsonWriter json, string name)
    {
        json.WriteStartObject(name);
        json.WriteNumber("seeds", Seeds);
        json.WriteObjects("samplers", Arms, arm =>
        {
            json.WriteString("label", arm.Label);
            json.WritePropertyName("job");
            json.WriteRawValue(arm.Job.ToJson());
        });
        json.WriteEndObject();
    }
}
