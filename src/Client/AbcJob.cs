using Catena.Modeling.Text;
using Catena.Modeling.Yaml;

namespace Catena.Client;

/// <summary>Where an ABC run gets its simulations.</summary>
public sealed class AbcJob
{
    private AbcJob()
    {
    }

    internal SourceText? Source { get; private init; }

    /// <summary>What the names of the job's other files start from.</summary>
    internal string Folder { get; private init; } = "";

    internal string? Table { get; private init; }

    internal IReadOnlyList<string> Parameters { get; private init; } = [];

    internal string? Run { get; private init; }

    /// <summary>Reads a YAML job now. The files that it names are found beside it, and are read when it is run.</summary>
    /// <exception cref="InvalidInputException">The file cannot be read as text.</exception>
    public static AbcJob FromFile(string path) =>
        new() { Source = ModelData.ReadText(path, YamlFile.MaxCharacters), Folder = Path.GetDirectoryName(path) ?? "" };

    /// <summary>A YAML job from memory. The files that it names are found from the working folder.</summary>
    public static AbcJob FromText(string yaml)
    {
        ArgumentNullException.ThrowIfNull(yaml);
        return new() { Source = new SourceText("job", yaml.ReplaceLineEndings("\n")) };
    }

    /// <summary>
    /// A table made elsewhere. Its statistics are the columns that are observed; one named <c>model</c> tells models apart.
    /// </summary>
    /// <param name="path">Any table that can be data.</param>
    /// <param name="parameters">The columns to estimate; none for model choice alone.</param>
    public static AbcJob FromTable(string path, params IEnumerable<string> parameters)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(parameters);
        return new() { Table = path, Parameters = [.. parameters] };
    }

    /// <summary>The simulations that a run in the store has so far, with its settings as the defaults.</summary>
    public static AbcJob FromRun(string run)
    {
        ArgumentNullException.ThrowIfNull(run);
        return new() { Run = run };
    }
}

/// <summary>A simulator in C#. It is called from several threads at once, and an exception counts as one failed simulation.</summary>
/// <param name="values">The parameters and derived quantities, by name.</param>
/// <param name="random">This simulation's own stream. With no other source of chance, the run can be repeated exactly.</param>
/// <param name="cancellation">Is cancelled at the job's timeout, or when the run stops.</param>
/// <returns>The statistics, by name.</returns>
public delegate IReadOnlyDictionary<string, double> Simulator(
    IReadOnlyDictionary<string, double> values, Random random, CancellationToken cancellation);
