using Catena.Client.Reports;
using Catena.Client.Results;
using Catena.Client.Running;
using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Modeling.Text;
using Catena.Storage;
using Catena.Storage.Postgres;
using Catena.Storage.Runs;

namespace Catena.Client;

/// <summary>
/// Fits models and reads the runs of one store. Calls may overlap, and other processes may use the store at the same time. Any method
/// may throw <see cref="InvalidInputException"/> for what it was given, and <see cref="CatenaException"/> for a fault in the store.
/// </summary>
public sealed partial class CatenaClient : IAsyncDisposable
{
    private readonly Backend backend;
    private readonly ComputePool pool = new(Environment.ProcessorCount);
    private readonly CancellationTokenSource closing = new();
    private readonly HashSet<Task> calls = [];

    /// <summary>Nothing is opened or created until a call needs it.</summary>
    /// <param name="store">The folder that holds the runs, or the <c>postgresql://</c> address of a cluster's database.</param>
    /// <param name="certificates">For a cluster that uses TLS, the folder with the client's certificate.</param>
    public CatenaClient(string store = ".catena", string? certificates = null)
        : this(store, certificates, new Timings())
    {
    }

    internal CatenaClient(string store, string? certificates, Timings timings)
    {
        ArgumentNullException.ThrowIfNull(store);
        try
        {
            backend = PostgresAddress.IsUrl(store)
                ? new ClusterBackend(PostgresAddress.Parse(store), certificates)
                : new EmbeddedBackend(store, timings);
        }
        catch (StoreException error)
        {
            throw new InvalidInputException(error.Message);
        }
    }

    internal string StoreName => backend.Name;

    /// <summary>Summarises and judges draws made by anyone: Stan CSV or plain tables, one file a chain.</summary>
    public static Task<Summary> DiagnoseAsync(IReadOnlyList<string> files, CancellationToken cancellation = default) =>
        Diagnose(files, inDetail: false, cancellation);

    /// <summary>The same, with <see cref="Estimate.Classic"/> and <see cref="Summary.Growth"/>.</summary>
    public static Task<Summary> DiagnoseInDetailAsync(IReadOnlyList<string> files, CancellationToken cancellation = default) =>
        Diagnose(files, inDetail: true, cancellation);

    /// <summary>Compiles the model, samples it to the end, and summarises the draws, which stay in the store.</summary>
    /// <param name="model">The Stan program.</param>
    /// <param name="data">Null for a model without data.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="observer">Receives progress, printed lines and early warnings.</param>
    /// <param name="cancellation">Interrupts the run, which can then be resumed. On a cluster the run goes on.</param>
    /// <exception cref="RunFailedException">The model or the store gave an error during the run.</exception>
    /// <exception cref="RunStoppedException">The run was interrupted or cancelled.</exception>
    public Task<Summary> FitAsync(
        Model model, ModelData? data = null, FitOptions? options = null, RunObserver? observer = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        return Drive(driver => driver.Fit(DataIntake.RequestFor(model, data, options ?? new FitOptions())), observer, cancellation);
    }

    /// <summary>Checks the model and hands it to the cluster, which finishes the run without this process.</summary>
    /// <inheritdoc cref="FitAsync" path="/param"/>
    public Task<RunInfo> SubmitAsync(
        Model model, ModelData? data = null, FitOptions? options = null, RunObserver? observer = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        return Submit(() => DataIntake.RequestFor(model, data, options ?? new FitOptions()), observer, cancellation);
    }

    /// <summary>Follows a run that a cluster or another process drives, and summarises it at the end. Cancelling leaves it going.</summary>
    /// <inheritdoc cref="FitAsync" path="/exception"/>
    public Task<Summary> WatchAsync(string run, RunObserver? observer = null, CancellationToken cancellation = default) =>
        Drive(driver => driver.Watch(run), observer, cancellation);

    /// <summary>The cluster's silos, by address. A folder has none.</summary>
    public Task<IReadOnlyList<NodeInfo>> ListNodesAsync(CancellationToken cancellation = default) =>
        Call(_ => backend.ListNodes(), cancellation);

    /// <summary>Continues a run that was interrupted, was cancelled or failed, to the draws of an undisturbed one.</summary>
    /// <remarks>On a cluster, a run that is still going is followed.</remarks>
    /// <inheritdoc cref="FitAsync" path="/exception"/>
    public Task<Summary> ResumeAsync(string run, RunObserver? observer = null, CancellationToken cancellation = default) =>
        Drive(driver => driver.Continue(run, extraDraws: null), observer, cancellation);

    /// <summary>Adds draws to each chain, or simulations to an ABC table. They are the ones that a longer run would have made.</summary>
    /// <inheritdoc cref="FitAsync" path="/exception"/>
    public Task<Summary> ExtendAsync(string run, int draws, RunObserver? observer = null, CancellationToken cancellation = default) =>
        Drive(driver => driver.Continue(run, draws), observer, cancellation);

    /// <summary>Every run in the store, oldest first.</summary>
    public Task<IReadOnlyList<RunInfo>> ListRunsAsync(CancellationToken cancellation = default) => Call<IReadOnlyList<RunInfo>>(
        async _ =>
        {
            List<RunInfo> runs = [];
            if (await backend.OpenExisting() is { } store)
            {
                foreach (RunRecord run in await store.ListRuns())
                    runs.Add((await RunView.Read(backend, store, run)).Info);
            }

            return runs;
        },
        cancellation);

    /// <summary>A run's state and progress.</summary>
    public Task<RunInfo> GetStatusAsync(string run, CancellationToken cancellation = default) =>
        Call(async _ => (await View(run)).Info, cancellation);

    /// <summary>Summarises the draws stored so far, whether or not the run has finished.</summary>
    public Task<Summary> SummarizeAsync(string run, CancellationToken cancellation = default) =>
        ReadDraws(run, (view, token) => Summaries.OfRun(view, pool, inDetail: false, token), cancellation);

    /// <summary>The same, with <see cref="Estimate.Classic"/> and <see cref="Summary.Growth"/> if the run is one set of chains.</summary>
    public Task<Summary> SummarizeInDetailAsync(string run, CancellationToken cancellation = default) =>
        ReadDraws(run, (view, token) => Summaries.OfRun(view, pool, inDetail: true, token), cancellation);

    /// <summary>Summarises a merge of sub-posteriors as it was before weights from all the data corrected it.</summary>
    public Task<Summary> SummarizeRawMergeAsync(string run, CancellationToken cancellation = default) =>
        ReadDraws(run, (view, token) => Summaries.OfRun(view.RawMerge(), pool, inDetail: false, token), cancellation);

    /// <summary>The stored draws of one column, such as <c>theta[2]</c> or <c>lp__</c>, indexed by chain and then by draw.</summary>
    public Task<double[][]> ReadDrawsAsync(string run, string variable, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(variable);
        return ReadDraws(run, async (view, _) => await (await view.WithPosterior()).ReadColumn(variable), cancellation);
    }

    /// <summary>Writes the draws stored so far into a folder, replacing files of the same names, and returns their paths.</summary>
    public Task<IReadOnlyList<string>> ExportAsync(
        string run, string folder, ExportFormat format = ExportFormat.Csv, CancellationToken cancellation = default) =>
        ReadDraws(run, (view, token) => Exporter.Export(view, new OutputFolder(folder), format, token), cancellation);

    /// <summary>The same for a merge of sub-posteriors before its correction.</summary>
    public Task<IReadOnlyList<string>> ExportRawMergeAsync(
        string run, string folder, ExportFormat format = ExportFormat.Csv, CancellationToken cancellation = default) =>
        ReadDraws(run, (view, token) => Exporter.Export(view.RawMerge(), new OutputFolder(folder), format, token), cancellation);

    /// <summary>
    /// Writes the run as it stands into one HTML file that works offline, replacing any of that name, and returns its path.
    /// </summary>
    public Task<string> ReportAsync(string run, string file, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(file);
        return ReadDraws(run, (view, token) => Report.Write(view, file, pool, token), cancellation);
    }

    /// <summary>
    /// Stops a run, whichever process drives it, and waits a few seconds for it to stop. A run that has ended stays as it is.
    /// </summary>
    public Task<RunInfo> CancelAsync(string run, CancellationToken cancellation = default) => Call(
        async token =>
        {
            (IRunStore store, RunRecord record) = await backend.Find(run);
            if (await store.ChangeState(record.Id, RunState.Cancelled))
            {
                for (int look = 0; look < 200 && await IsDriven(store, record.Id); look++)
                    await Task.Delay(50, token);
            }

            return (await View(run)).Info;
        },
        cancellation);

    /// <summary>Removes a run and its draws. A run that is being driven has to be cancelled first.</summary>
    public Task DeleteAsync(string run, CancellationToken cancellation = default) => Call(
        async _ =>
        {
            (IRunStore store, RunRecord record) = await backend.Find(run);
            using IDisposable held = await backend.TryHold(record)
                ?? throw new InputException($"run {Printable.Quote(run)} is running; cancel it before deleting it");
            await store.DeleteRun(record.Id);
            return true;
        },
        cancellation);

    /// <summary>Interrupts the calls that are still under way, and closes the store.</summary>
    public async ValueTask DisposeAsync()
    {
        Task pending;
        lock (calls)
        {
            if (closing.IsCancellationRequested)
                return;
            pending = Task.WhenAll([closing.CancelAsync(), .. calls]);
        }

        await pending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        backend.Dispose();
        pool.Dispose();
        closing.Dispose();
    }

    private static Task<Summary> Diagnose(IReadOnlyList<string> files, bool inDetail, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(files);
        return CatenaException.Guard(
            () => ComputePool.RunAlone(() => Summaries.OfFiles(files, inDetail, cancellation)).WaitAsync(cancellation), cancellation);
    }

    private async Task<bool> IsDriven(IRunStore store, Guid run) => (await backend.Attend(await store.Require(run))).Idle is null;

    private async Task<RunView> View(string run)
    {
        (IRunStore store, RunRecord record) = await backend.Find(run);
        return await RunView.Read(backend, store, record);
    }

    /// <summary>
    /// A new merge or analysis replaces a run's draws, together with its findings. A read that this came between is made again.
    /// </summary>
    internal Task<T> ReadDraws<T>(string run, Func<RunView, CancellationToken, Task<T>> read, CancellationToken cancellation) => Call(
        async token =>
        {
            while (true)
            {
                (IRunStore store, RunRecord record) = await backend.Find(run);
                Job job = Job.FromJson(record.Job);
                async Task<long?> Version() => job.HasRounds ? (await store.LatestCheckpoint(record.Id, job.Slots.Findings))?.Version : 0;
                long? before = await Version();
                Task<T> reading = read(await RunView.Read(backend, store, record), token);
                await ((Task)reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (await Version() == before)
                    return await reading;
            }
        },
        cancellation);

    private Task<RunInfo> Submit(Func<RunRequest> request, RunObserver? observer, CancellationToken cancellation) =>
        Call(async token => (await backend.Driver(observer ?? new RunObserver(), token).Submit(request())).Info, cancellation);

    private Task<Summary> Drive(Func<IRunDriver, Task<RunView>> drive, RunObserver? observer, CancellationToken cancellation) => Call(
        async token =>
        {
            RunView run = await drive(backend.Driver(observer ?? new RunObserver(), token));
            try
            {
                return await Summaries.OfRun(run, pool, inDetail: false, token);
            }
            catch (OperationCanceledException)
            {
                throw new RunStoppedException(run.Info.Name, RunStatus.Interrupted, token);
            }
        },
        cancellation);

    private async Task<T> Call<T>(Func<CancellationToken, Task<T>> operation, CancellationToken cancellation)
    {
        Task<T> call;
        CancellationTokenSource linked;
        lock (calls)
        {
            ObjectDisposedException.ThrowIf(closing.IsCancellationRequested, this);
            linked = CancellationTokenSource.CreateLinkedTokenSource(cancellation, closing.Token);
            calls.Add(call = CatenaException.Guard(() => operation(linked.Token), cancellation));
        }

        try
        {
            return await call.ConfigureAwait(false);
        }
        finally
        {
            linked.Dispose();
            lock (calls)
                calls.Remove(call);
        }
    }
}
