using Catena.Client.Running;
using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Modeling.Text;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Mcmc;
using Catena.Storage;
using Catena.Storage.Cluster;
using Catena.Storage.Draws;
using Catena.Storage.Runs;

namespace Catena.Client.Results;

/// <summary>A run as it stood at one moment. The draws that it counts stay readable while the run goes on.</summary>
internal sealed class RunView
{
    private DrawLayout? layout;

    private RunView(IRunStore store, RunRecord record, RunStatus status, Attendance? attendance, IReadOnlyList<ChainProgress> chains)
    {
        (Store, Record, Chains, Job) = (store, record, chains, Job.FromJson(record.Job));
        Info = new RunInfo
        {
            Name = record.Name,
            Status = status,
            Failure = record.Failure,
            Created = record.Created,
            Algorithm = Job.Algorithm,
            Seed = Job.Seed,
            Warmup = Job.Sampler.Warmup,
            Thin = Job.Thin,
            TargetDraws = record.Target.Draws,
            LiveRhat = RunningMoments.MaxRhat(
                [.. chains.Where(chain => chain.Live.Length > 0).Select(chain => RunningMoments.Restore(chain.Live))]),
            Chains = [.. chains.Select(chain => new ChainInfo(chain.Warmup, chain.Draws, PlaceOf(chain)))],
            Waiting = record.HasEnded ? null : attendance?.Reason,
        };

        string? PlaceOf(ChainProgress chain) =>
            status == RunStatus.Running && chain.Silo is { } silo && attendance!.IsAlive(silo) ? Node.AddressOf(silo) : null;
    }

    public IRunStore Store { get; }

    public RunRecord Record { get; }

    public Job Job { get; }

    public IReadOnlyList<ChainProgress> Chains { get; }

    public RunInfo Info { get; }

    /// <summary>Has no variables until the model has been compiled.</summary>
    public DrawLayout Layout => layout ??= Record.Layout is { } json ? DrawLayout.FromJson(json) : new DrawLayout(NutsStatistics.Names, []);

    public string[] ColumnNames => [.. Layout.Statistics, .. Layout.Elements().Select(element => element.Name)];

    public StoredDraws Draws => new(Store, Record.Id, Layout.Columns, [.. Chains.Select(chain => chain.Draws)]);

    public static async Task<RunView> Read(Backend backend, IRunStore store, RunRecord record)
    {
        // A driver records the ending before it lets go of the lock, so the run is read again after finding the lock free.
        Attendance? attendance = record.HasEnded ? null : await backend.Attend(record);
        IReadOnlyList<ChainProgress> chains = await store.ReadProgress(record.Id);
        if (attendance is not null && (attendance.Idle is not null || record.Layout is null))
        {
            record = await store.GetRun(record.Id) ?? record;
            chains = record.HasEnded ? await store.ReadProgress(record.Id) : chains;
        }

        RunStatus status = record.State switch
        {
            RunState.Completed => RunStatus.Completed,
            RunState.Failed => RunStatus.Failed,
            RunState.Cancelled => RunStatus.Cancelled,
            _ when attendance?.Idle is { } idle => idle,
            RunState.Queued => RunStatus.Queued,
            _ => RunStatus.Running,
        };
        return new RunView(store, record, status, attendance, chains);
    }

    /// <summary>The chain's latest state, which in a running run may be ahead of this view; null before its first segment.</summary>
    public async Task<ChainState?> ReadState(int chain) => ChainState.Restore((await Store.RequireCheckpoint(Record.Id, chain)).State);

    /// <exception cref="InputException">There is no such column.</exception>
    public async Task<double[][]> ReadColumn(string name)
    {
        string[] names = ColumnNames;
        int column = Array.IndexOf(names, name);
        if (column < 0)
        {
            string hint = names.FirstOrDefault(other => other.StartsWith(name + "[", StringComparison.Ordinal)) is { } element
                ? $"; name one element, such as '{element}'"
                : Spelling.Suggestion(name, names);
            throw new InputException($"run {Printable.Quote(Record.Name)} has no column {Printable.Quote(name)}{hint}");
        }

        double[] values = (await Draws.ReadColumns(column, 1))[0];
        int end = 0;
        return [.. Chains.Select(chain => values[end..(end += chain.Draws)])];
    }
}
