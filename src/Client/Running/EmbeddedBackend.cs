using Catena.Grains.Actors;
using Catena.Grains.Simulators;
using Catena.Grains.Work;
using Catena.Silo;
using Catena.Storage;
using Catena.Storage.Runs;
using Catena.Storage.Sqlite;

namespace Catena.Client.Running;

/// <summary>A store in a folder and a silo in this process. Neither is made before it is needed.</summary>
internal sealed class EmbeddedBackend : Backend
{
    private readonly StoreFolder folder;
    private readonly Lazy<EmbeddedSilo> silo;
    private readonly SemaphoreSlim opening = new(1);
    private IRunStore? store;

    /// <summary>The run for whose sake the store was created.</summary>
    private Guid? founder;

    public EmbeddedBackend(string path, Timings timings)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal))
            throw new InvalidInputException("the store must be the name of a folder");
        (folder, Timings, Catalog) = (new StoreFolder(path), timings, new WorkCatalog(Simulators));
        silo = new(() => new EmbeddedSilo(Catalog, timings.Segment));
    }

    public override string Name => folder.Name;

    public Timings Timings { get; }

    /// <summary>Shared with the silo, so that its grains find the model that the client compiled to check it.</summary>
    public WorkCatalog Catalog { get; }

    public ExternalSimulators Simulators { get; } = new();

    /// <summary>Begins to start the silo, and returns at once.</summary>
    public void StartSilo() => _ = silo.Value;

    public async Task<ICoordinatorGrain> Coordinator(IRunStore runs, Guid run) =>
        (await silo.Value.Connect(runs, folder.LogPath)).Coordinator(run, silo.Value.Id);

    public override Task<IRunStore?> OpenExisting() => Exclusively(async () => store ??= await folder.OpenExisting());

    public override IRunDriver Driver(RunObserver observer, CancellationToken cancellation) =>
        new EmbeddedDriver(this, observer, cancellation);

    public override Task<Attendance> Attend(RunRecord run) =>
        Task.FromResult(new Attendance(folder.IsLocked(run.Id) ? null : RunStatus.Interrupted, _ => true));

    public override Task<IDisposable?> TryHold(RunRecord run) => folder.TryLock(run.Id);

    public override Task<IReadOnlyList<NodeInfo>> ListNodes() => Task.FromResult<IReadOnlyList<NodeInfo>>([]);

    /// <summary>The store, which is created for the sake of the run if there is none.</summary>
    public Task<IRunStore> OpenFor(Guid run) => Exclusively(() => OpenOrFound(run));

    /// <summary>Adds a run, creating the store if need be. The run is locked before anyone can see it.</summary>
    public Task<HeldRun> Register(Submission submission) => Exclusively(async () =>
    {
        NewRun run = submission.Run;
        IRunStore runs = await OpenOrFound(run.Id);
        IDisposable held = await folder.TryLock(run.Id) ?? throw new StoreException($"cannot lock a run in the store {folder.Name}");
        try
        {
            return new HeldRun(runs, run.Id, (await RunSteps.Create(runs, submission)).Name, held);
        }
        catch
        {
            held.Dispose();
            throw;
        }
    });

    /// <summary>Takes back a run whose inputs proved bad, and the store too if it was made for that run alone.</summary>
    /// <param name="run">Its key.</param>
    /// <param name="held">Null if only its rows were stored.</param>
    public Task Withdraw(Guid run, HeldRun? held) => Exclusively(async () =>
    {
        if (store is null)
            return false;
        await store.DeleteRun(run);
        held?.Dispose();
        if (founder == run && (await store.ListRuns()).Count == 0 && !silo.Value.HasStore)
        {
            store.Dispose();
            store = null;
            folder.RemoveUnused();
        }

        return true;
    });

    public override void Dispose()
    {
        if (silo.IsValueCreated)
            silo.Value.Dispose();
        Simulators.Dispose();
        store?.Dispose();
        opening.Dispose();
    }

    private async Task<IRunStore> OpenOrFound(Guid run)
    {
        store ??= await folder.OpenExisting();
        if (store is null)
            (store, founder) = (await folder.OpenOrCreate(), run);
        else if (founder != run)
            founder = null;
        return store;
    }

    private async Task<T> Exclusively<T>(Func<Task<T>> change)
    {
        await opening.WaitAsync();
        try
        {
            return await change();
        }
        finally
        {
            opening.Release();
        }
    }
}

/// <summary>A stored run whose lock this process holds.</summary>
internal sealed record HeldRun(IRunStore Store, Guid Id, string Name, IDisposable Lock) : IDisposable
{
    public void Dispose() => Lock.Dispose();
}
