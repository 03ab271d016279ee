using System.Text.Json.Nodes;

namespace Catena.Benchmarks.StanRace;

/// <summary>Writes the only format that Stan 2.21 reads. Its elements go first index fastest.</summary>
internal static class RDump
{
    public static IEnumerable<string> OfData(string json) => JsonNode.Parse(json).AsObject().Select(variable =>
    {
        List<int> sizes = [];
        for (JsonNode node = variable.Value; node is JsonArray array; node = array.FirstOrDefault())
            sizes.Add(array.Count);
        return Line(variable.Key, sizes, Enumerable.Range(0, sizes.Aggregate(1, (a, b) => a * b)).Select(position =>
        {
            JsonNode node = variable.Value;
            foreach (int size in sizes)
                (node, position) = (node[position % size], position / size);
            return node.ToString();
        }));
    });

    /// <summary>From columns that are named, and in order, as in Stan CSV.</summary>
    public static IEnumerable<string> OfDraw(IEnumerable<(string Name, string Value)> columns) =>
        columns.GroupBy(column => column.Name.Split('.')[0]).Select(variable =>
            Line(variable.Key, [.. variable.Last().Name.Split('.').Skip(1).Select(int.Parse)], variable.Select(column => column.Value)));

    private static string Line(string name, List<int> sizes, IEnumerable<string> elements) => sizes.Count == 0
        ? $"{name} <- {elements.Single()}"
        : $"{name} <- structure(c({string.Join(',', elements)}), .Dim = c({string.Join(',', sizes)}))";
}
