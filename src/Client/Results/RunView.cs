using Catena.Client.Abc;
using Catena.Client.Running;
using Catena.Grains.Abc;
using Catena.Grains.Jobs;
using Catena.Grains.Sampling;
using Catena.Grains.Sharding;
using Catena.Grains.Studies;
using Catena.Modeling.Text;
using Catena.Numerics.Diagnostics;
using Catena.Numerics.Kernels;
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
    private Findings? findings;

    private RunView(IRunStore store, RunRecord record, RunStatus status, Attendance? attendance, IReadOnlyList<ChainProgress> slots)
    {
        (Store, Record, Slots, Job) = (store, record, slots, Job.FromJson(record.Job));
        Chains = [.. slots.Take(Job.Chains)];
        bool isUnmerged = Job.HasSubPosteriors && Chains.Any(chain => chain.Draws < record.Target.Draws);
        AbcProgress? abc = Job.Abc is null ? null : new AbcProgress(Job, record, slots);
        IReadOnlyList<ChainProgress> shown =
            abc?.Shown ?? (isUnmerged ? [.. Enumerable.Range(0, Job.Chains).Select(SlowestSubChain)] : Chains);
        Info = new RunInfo
        {
            Name = record.Name,
            Status = status,
            Failure = record.Failure,
            Created = record.Created,
            Algorithm = Job.IsCalibration ? CalibrationWork.Algorithm : Job.Algorithm,
            Seed = Job.Seed,
            Warmup = Job.Sampler.Warmup,
            Thin = Job.Thin,
            TargetDraws = abc?.TargetDraws ?? record.Target.Draws,
            Simulations = abc?.Simulations,
            LiveRhat = RunningMoments.MaxRhat(
                [.. Chains.Where(chain => abc is null && Job.Study is null && chain.Live.Length > 0)
                    .Select(chain => RunningMoments.Restore(chain.Live))]),
            Chains = [.. shown.Select(chain => new ChainInfo(chain.Warmup, chain.Draws, PlaceOf(chain)))],
            Shards =
                [.. Enumerable.Range(0, Job.Shards).Select(k => new ShardInfo(Job.Rows!.CountOf(k), PlaceOf(slots[Job.Slots.Place(k)])))],
            Merge = Job.Shards > 0 ? Job.Merge : null,
            Waiting = record.HasEnded ? null : attendance?.Reason,
            Stage = status != RunStatus.Running ? null
                : abc is not null ? abc.Stage
                : isUnmerged && shown.All(chain => chain.Draws >= record.Target.Draws) ? "merging, and checking against all the data"
                : !Job.HasRounds || Job.Temperatures > 1 || shown.Any(chain => chain.Warmup + chain.Draws > 0) ? null
                : Job.Stochastic is null ? "loading the shards" : "finding the mode and the step size",
        };

        ChainProgress SlowestSubChain(int chain) =>
            Enumerable.Range(0, Job.Shards).Select(shard => slots[Job.Slots.SubChain(shard, chain)]).MinBy(sub => sub.Warmup + sub.Draws)!;

        string? PlaceOf(ChainProgress chain) =>
            status == RunStatus.Running && chain.Silo is { } silo && attendance!.IsAlive(silo) ? Node.AddressOf(silo) : null;
    }

    public IRunStore Store { get; }

    public RunRecord Record { get; }

    public Job Job { get; }

    /// <summary>Every chain that the store has for the run, as <see cref="Grains.Jobs.Slots"/> numbers them.</summary>
    public IReadOnlyList<ChainProgress> Slots { get; }

    /// <summary>The chains whose draws are in view.</summary>
    public IReadOnlyList<ChainProgress> Chains { get; private set; }

    /// <summary>Of an ABC run, in a view <see cref="WithPosterior"/>; null until there is one.</summary>
    public AbcFindings? Analysis { get; private set; }

    /// <summary>Whether those are a merge before its correction.</summary>
    public bool IsRaw { get; private set; }

    public RunInfo Info { get; }

    /// <summary>Has no variables until the model has been compiled.</summary>
    public DrawLayout Layout => layout ??= Record.Layout is { } json ? DrawLayout.FromJson(json) : new DrawLayout(NutsStatistics.Names, []);

    public string[] ColumnNames => [.. Layout.Statistics, .. Layout.Elements().Select(element => element.Name)];

    public StoredDraws Draws => DrawsUpTo([.. Chains.Select(chain => chain.Draws)]);

    public double ChainSeconds => Slots.Sum(chain => chain.WarmupSeconds + chain.SamplingSeconds);

    private int FirstChain => IsRaw ? Job.Slots.Raw : 0;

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
    public async Task<ChainState?> ReadState(int chain) => Job.Abc is not null ? new ChainState(null)
        : ChainState.Restore((await Store.RequireCheckpoint(Record.Id, FirstChain + chain)).State, (await ReadFindings())?.Plan);

    /// <summary>Null unless the run works in rounds, and has come so far.</summary>
    public async Task<Findings?> ReadFindings() =>
        findings ??= Job.HasRounds && Job.Abc is null ? Findings.Restore(await ReadFindingsState()) : null;

    /// <summary>Null unless the run is tempered, and has begun.</summary>
    public async Task<Ladder?> ReadLadder() =>
        Job.Temperatures > 1 ? TemperingState.Restore((await Store.RequireCheckpoint(Record.Id, Job.Slots.Journal)).State)?.Ladder : null;

    /// <summary>The same view, except that for an ABC run its draws are the posterior, whose columns the analysis decides.</summary>
    public async Task<RunView> WithPosterior()
    {
        if (Job.Abc is null)
            return this;
        var view = (RunView)MemberwiseClone();
        view.Analysis = AbcFindings.Restore(await ReadFindingsState());
        view.layout = view.Analysis?.Layout ?? new DrawLayout([], []);
        view.Chains = view.Analysis is null ? [.. Chains.Select(chain => chain with { Draws = 0 })]
            : [.. (await Store.ReadProgress(Record.Id)).Take(Job.Chains)];
        return view;
    }

    public StoredDraws DrawsUpTo(int[] lengths) => new(Store, Record.Id, Layout.Columns, lengths, FirstChain);

    /// <exception cref="InputException">The run does not merge sub-posteriors.</exception>
    public RunView RawMerge()
    {
        if (!Job.HasSubPosteriors)
            throw new InputException($"run {Printable.Quote(Record.Name)} has no raw merge, since it does not merge sub-posteriors");
        var raw = (RunView)MemberwiseClone();
        (raw.Chains, raw.IsRaw) = ([.. Slots.Skip(Job.Slots.Raw).Take(Job.Chains)], true);
        return raw;
    }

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

    private async Task<byte[]> ReadFindingsState() => (await Store.RequireCheckpoint(Record.Id, Job.Slots.Findings)).State;
}
