using System.Collections.Concurrent;
using Catena.Modeling.Text;
using Catena.Numerics.Abc;

namespace Catena.Grains.Simulators;

/// <summary>What a job tells a simulator that lies outside Catena.</summary>
/// <param name="Run">Whose it is.</param>
/// <param name="Name">What the job calls it.</param>
/// <param name="Inputs">The names of the values that it is given.</param>
/// <param name="Statistics">The names of those that it must return.</param>
internal sealed record ExternalRequest(Guid Run, string Name, IReadOnlyList<string> Inputs, IReadOnlyList<string> Statistics);

/// <summary>
/// The programs that a silo's operator has listed, and the delegates of a process that embeds it. A job can only name one of them: it gives
/// no path and no argument.
/// </summary>
internal sealed class ExternalSimulators : IDisposable
{
    private readonly ConcurrentDictionary<string, Func<ExternalRequest, CancellationToken, ISimulator>> known = [];
    private readonly ProgramPool pool = new();

    /// <summary>Reads a list such as <c>slim=/opt/sim/run,other=./other.py</c>. Relative paths start from the folder.</summary>
    /// <exception cref="InputException">It has another form, or names something that cannot be run.</exception>
    public static (string Name, string Path)[] ParseList(string list, string origin, string folder = "") =>
    [
        .. list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Select(entry =>
            entry.Split('=', 2, StringSplitOptions.TrimEntries) is [[_, ..] name, [_, ..] path]
                ? (name, Executable(Path.Combine(folder, path)))
                : throw new InputException($"{origin} takes NAME=PATH, or several with commas between, not {Printable.Quote(entry)}")),
    ];

    /// <exception cref="InputException">The file cannot be run.</exception>
    public void AddProgram(string name, string path)
    {
        string executable = Executable(path);
        Add(name, (request, cancellation) => new ProgramSimulator(executable, request, pool, cancellation));
    }

    public void Add(string name, Func<ExternalRequest, CancellationToken, ISimulator> create) => known[name] = create;

    /// <exception cref="InputException">It is not listed.</exception>
    public ISimulator Create(ExternalRequest request, CancellationToken cancellation) =>
        known.TryGetValue(request.Name, out var create) ? create(request, cancellation) : throw new InputException(
            $"the program {Printable.Quote(request.Name)} is not listed on {Environment.MachineName}, so it is not run"
            + $"{(known.IsEmpty ? "" : $" (listed: {string.Join(", ", known.Keys.Order(StringComparer.Ordinal))})")}. List it with "
            + $"--programs {Printable.Of(request.Name)}=PATH: on this command for a run in a folder, and on every silo of a cluster");

    /// <summary>Ends every program that is still going.</summary>
    public void Dispose() => pool.Dispose();

    private static string Executable(string path) =>
        path.Contains('\0', StringComparison.Ordinal) || !File.Exists(path)
            ? throw new InputException($"{Printable.Of(path)}: no such program")
        : OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & (UnixFileMode)0b001_001_001) != 0 ? Path.GetFullPath(path)
        : throw new InputException($"{Printable.Of(path)} is not executable; run 'chmod +x' on it, and begin a script with a '#!' line");
}

/// <summary>A simulator that is looked up by name on whichever silo runs it.</summary>
internal sealed class ExternalModel(ExternalSimulators? simulators, ExternalRequest request) : ISimulatedModel
{
    public IReadOnlyList<string> Statistics => request.Statistics;

    public ISimulator CreateSimulator(CancellationToken cancellation) => simulators!.Create(request, cancellation);
}
