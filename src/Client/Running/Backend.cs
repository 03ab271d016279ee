using Catena.Client.Results;
using Catena.Modeling.Text;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Client.Running;

/// <summary>A store, and the silos that work on its runs: one in this process, or a cluster.</summary>
internal abstract class Backend : IDisposable
{
    /// <summary>The store as messages show it, without any password.</summary>
    public abstract string Name { get; }

    /// <summary>Null when there is no store yet, and then nothing is created.</summary>
    public abstract Task<IRunStore?> OpenExisting();

    public abstract IRunDriver Driver(RunObserver observer, CancellationToken cancellation);

    /// <summary>Whether anyone is working on a run.</summary>
    public abstract Task<Attendance> Attend(RunRecord run);

    /// <summary>Keeps the run from being driven until it is disposed. Null when it is being driven.</summary>
    public abstract Task<IDisposable?> TryHold(RunRecord run);

    public abstract Task<IReadOnlyList<NodeInfo>> ListNodes();

    /// <exception cref="InputException">There is no such run.</exception>
    public async Task<(IRunStore Store, RunRecord Run)> Find(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        IRunStore runs = await OpenExisting()
            ?? throw new InputException($"there is no run {Printable.Quote(name)}, because there is no store at {Printable.Of(Name)}");

        // No run has a null character in its name, and PostgreSQL would refuse to look for one.
        RunRecord? run = name.Contains('\0', StringComparison.Ordinal) ? null : await runs.FindRun(name);
        return (runs, run ?? throw new InputException(
            $"there is no run {Printable.Quote(name)} in {Printable.Of(Name)}"
            + Spelling.Suggestion(name, (await runs.ListRuns()).Select(other => other.Name))));
    }

    public abstract void Dispose();
}

/// <summary>Whether an unfinished run is being worked on.</summary>
/// <param name="Idle">Null while it is; otherwise the status to show.</param>
/// <param name="IsAlive">Whether a silo that had one of its chains is still there.</param>
/// <param name="Reason">What it is waiting for, if it will go on by itself.</param>
internal sealed record Attendance(RunStatus? Idle, Func<string, bool> IsAlive, string? Reason = null);

/// <summary>Takes one run through one call of the library.</summary>
internal interface IRunDriver
{
    /// <summary>Starts a run, and returns when it is complete.</summary>
    Task<RunView> Fit(RunRequest request);

    /// <summary>Starts a run that goes on without this process.</summary>
    Task<RunView> Submit(RunRequest request);

    /// <summary>Resumes a run, or with <paramref name="extraDraws"/> extends it.</summary>
    Task<RunView> Continue(string name, int? extraDraws);

    /// <summary>Reports on a run that someone else drives, and returns when it is complete.</summary>
    Task<RunView> Watch(string name);
}
