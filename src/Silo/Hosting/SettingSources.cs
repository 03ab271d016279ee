using System.Text.Json;
using Catena.Modeling.Text;

namespace Catena.Silo.Hosting;

/// <summary>A silo's setting. Its name is its key in a file, and gives its flag and its environment variable.</summary>
/// <param name="Name">In lower case, with hyphens.</param>
/// <param name="Value">What the help calls its value; null for a switch.</param>
/// <param name="Help">One line.</param>
internal sealed record Setting(string Name, string? Value, string Help)
{
    public string Flag => $"--{Name}";

    public string Variable => $"CATENA_{Name.ToUpperInvariant().Replace('-', '_')}";
}

/// <summary>A setting's value as the user wrote it.</summary>
/// <param name="Text">The value.</param>
/// <param name="Origin">Where, for messages.</param>
/// <param name="Folder">What a relative path in it starts from.</param>
internal sealed record Given(string Text, string Origin, string Folder = "");

/// <summary>Finds a setting among the flags, then in the environment, then in the JSON file that either names.</summary>
internal sealed class SettingSources
{
    public static readonly Setting Config =
        new("config", "FILE", "A JSON file of these settings, which flags and CATENA_* variables override");

    private const int LongestFile = 1 << 20;

    private readonly Func<string, string?> flags, environment;
    private readonly Dictionary<string, Given> file = [];

    /// <exception cref="InputException">The file cannot be used.</exception>
    public SettingSources(IEnumerable<Setting> known, Func<string, string?> flags, Func<string, string?> environment)
    {
        (this.flags, this.environment) = (flags, environment);
        if (Find(Config) is { } path)
            Read(path.Text, [.. known.Select(setting => setting.Name)]);
    }

    /// <summary>An empty variable counts as unset.</summary>
    public Given? Find(Setting setting) =>
        flags(setting.Flag) is { } flag ? new Given(flag, setting.Flag)
        : environment(setting.Variable) is { Length: > 0 } variable ? new Given(variable, setting.Variable)
        : file.GetValueOrDefault(setting.Name);

    private void Read(string path, string[] names)
    {
        using JsonDocument document = Parse(path);
        if (document.RootElement.ValueKind != JsonValueKind.Object)
            throw new InputException($"{path}: the settings must be one JSON object, such as {{\"port\": 11111}}");

        HashSet<string> seen = [];
        foreach (JsonProperty property in document.RootElement.EnumerateObject())
        {
            string name = property.Name, origin = $"{path}: {Printable.Quote(name)}";
            if (!names.Contains(name))
            {
                string hint = Spelling.Suggestion(name, names) is { Length: > 0 } near ? near : $"; there are {string.Join(", ", names)}";
                throw new InputException($"{path}: unknown setting {Printable.Quote(name)}{hint}");
            }

            if (!seen.Add(name))
                throw new InputException($"{origin} is given more than once");
            if (property.Value.ValueKind is JsonValueKind.Object or JsonValueKind.Array)
                throw new InputException($"{origin} takes one value, not a list or an object");
            if (property.Value.ValueKind != JsonValueKind.Null)
                file[name] = new Given(property.Value.ToString(), origin, Path.GetDirectoryName(path) ?? "");
        }
    }

    private static JsonDocument Parse(string path)
    {
        try
        {
            JsonDocumentOptions lenient = new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true };
            return JsonDocument.Parse(TextFile.Read(path, LongestFile).Text, lenient);
        }
        catch (JsonException error)
        {
            // Its message quotes the text, which may be a password.
            throw new InputException(
                FormattableString.Invariant($"{path}:{error.LineNumber + 1}:{error.BytePositionInLine + 1}: this is not valid JSON"));
        }
    }
}
