using System.IO.Compression;
using System.Text.Json.Nodes;

namespace Catena.Benchmarks.StanRace;

/// <summary>A copy of posteriordb: a checkout, an unpacked archive or a bare git repository.</summary>
internal sealed class Corpus(string root)
{
    private const string Database = "posterior_database", Posteriors = $"{Database}/posteriors";

    private bool HasFiles => Directory.Exists(Path.Combine(root, Database));

    public async Task<string[]> Names()
    {
        string[] files = HasFiles
            ? Directory.GetFiles(Path.Combine(root, Posteriors))
            : (await Tool.Text("git", "-C", root, "ls-tree", "--name-only", $"HEAD:{Posteriors}")).Split('\n');
        return [.. files.Where(file => file.EndsWith(".json", StringComparison.Ordinal))
            .Select(Path.GetFileNameWithoutExtension).Order(StringComparer.Ordinal)];
    }

    /// <summary>Writes the program and its data into the folder.</summary>
    public async Task<(string Model, string Data)> Unpack(string posterior, string folder)
    {
        JsonNode about = JsonNode.Parse(await Read($"{Posteriors}/{posterior}.json"));
        (string model, string data) = (Path.Combine(folder, "model.stan"), Path.Combine(folder, "data.json"));
        await File.WriteAllBytesAsync(model, await Read($"{Database}/models/stan/{about["model_name"]}.stan"));
        using ZipArchive archive = new(new MemoryStream(await Read($"{Database}/data/data/{about["data_name"]}.json.zip")));
        await archive.Entries.First(entry => entry.Name.EndsWith(".json", StringComparison.Ordinal)).ExtractToFileAsync(data);
        return (model, data);
    }

    private Task<byte[]> Read(string path) =>
        HasFiles ? File.ReadAllBytesAsync(Path.Combine(root, path)) : Tool.Bytes("git", ["-C", root, "cat-file", "blob", $"HEAD:{path}"]);
}
