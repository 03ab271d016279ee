using System.Text.Json;
using System.Text.Json.Nodes;
using Catena.Modeling.Models;

namespace Catena.Grains.Jobs;

/// <summary>
/// The columns of a stored draw: the sampler's figures, then the variables kept. The JSON form is part of the store format.
/// </summary>
internal sealed class DrawLayout(IReadOnlyList<string> statistics, IReadOnlyList<ModelVariable> variables)
{
    private const string Parameter = "parameter";
    private const string Transformed = "transformed";
    private const string Generated = "generated";

    public IReadOnlyList<string> Statistics => statistics;

    public IReadOnlyList<ModelVariable> Variables => variables;

    public int Columns { get; } = statistics.Count + variables.Sum(variable => variable.Length);

    public static DrawLayout FromJson(string json)
    {
        JsonNode layout = JsonNode.Parse(json)!;
        return new DrawLayout(
            [.. layout["statistics"]!.AsArray().Select(name => (string)name!)],
            Read(layout["variables"]!));
    }

    /// <summary>The columns after the statistics, named like <c>Sigma[1,2]</c>, first index fastest.</summary>
    public IEnumerable<(string Name, ModelVariable Variable)> Elements() =>
        variables.SelectMany(variable => variable.Elements().Select(name => (name, variable)));

    public string ToJson() => JsonText.Write(json =>
    {
        json.WriteStartObject();
        json.WriteStrings("statistics", statistics);
        json.WriteObjects("variables", variables, variable => Write(json, variable));
        json.WriteEndObject();
    });

    private static ModelVariable[] Read(JsonNode? list) =>
    [
        .. (list?.AsArray() ?? []).Select(variable => new ModelVariable(
            (string)variable!["name"]!,
            (string)variable["kind"]! switch
            {
                Parameter => VariableKind.Parameter,
                Transformed => VariableKind.TransformedParameter,
                _ => VariableKind.GeneratedQuantity,
            },
            [.. variable["shape"]!.AsArray().Select(size => (int)size!)],
            (bool)variable["integer"]!) { Parts = Read(variable["parts"]) }),
    ];

    private static void Write(Utf8JsonWriter json, ModelVariable variable)
    {
        json.WriteString("name", variable.Name);
        json.WriteString("kind", variable.Kind switch
        {
            VariableKind.Parameter => Parameter,
            VariableKind.TransformedParameter => Transformed,
            _ => Generated,
        });
        json.WriteArray("shape", variable.Shape, json.WriteNumberValue);
        json.WriteBoolean("integer", variable.IsInteger);
        if (variable.Parts.Count > 0)
            json.WriteObjects("parts", variable.Parts, part => Write(json, part));
    }
}
