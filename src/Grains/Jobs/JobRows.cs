using System.Text.Json;
using System.Text.Json.Nodes;
using Catena.Modeling.Data;

namespace Catena.Grains.Jobs;

/// <summary>The rows that the store has for a run.</summary>
/// <param name="Name">What messages call their source.</param>
/// <param name="Layout">Their columns.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Shards">How many shards they are dealt to. Zero means that the model takes them whole, and they lie in one.</param>
internal sealed record JobRows(string Name, RowLayout Layout, long Count, int Shards)
{
    /// <summary>Rows are dealt in turn, so the first shards may have one more.</summary>
    public int CountOf(int shard) => Shards == 0 ? (int)Count : (int)(Count / Shards + (shard < Count % Shards ? 1 : 0));

    /// <summary>A shard's share of a batch: at least one row, and at most all of its own.</summary>
    public int BatchOf(int shard, int batch) =>
        batch >= Count ? CountOf(shard) : Math.Clamp(batch / Shards + (shard < batch % Shards ? 1 : 0), 1, CountOf(shard));

    public static JobRows FromJson(JsonNode rows) => new(
        (string)rows["name"]!,
        new RowLayout((string?)rows["size"], [.. rows["variables"]!.AsArray().Select(variable =>
            new RowVariable((string)variable!["name"]!, [.. variable["shape"]!.AsArray().Select(size => (int)size!)]))]),
        (long)rows["count"]!,
        (int)rows["shards"]!);

    public void Write(Utf8JsonWriter json, string name)
    {
        json.WriteStartObject(name);
        json.WriteString("name", Name);
        json.WriteString("size", Layout.Count);
        json.WriteObjects("variables", Layout.Variables, variable =>
        {
            json.WriteString("name", variable.Name);
            json.WriteArray("shape", variable.Shape, json.WriteNumberValue);
        });
        json.WriteNumber("count", Count);
        json.WriteNumber("shards", Shards);
        json.WriteEndObject();
    }
}
