using Catena.Client.Abc;
using Catena.Client.Results;
using Catena.Client.Running;
using Catena.Grains.Simulators;
using Catena.Modeling.Text;

namespace Catena.Client;

public sealed partial class CatenaClient
{
    internal bool IsCluster => backend is ClusterBackend;

    private ExternalSimulators Simulators => (backend as EmbeddedBackend)?.Simulators ?? throw new InvalidInputException(
        "on a cluster, simulations run on the silos; list the program there, with 'catena silo --programs NAME=PATH'");

    /// <summary>Simulates or reads a reference table, analyses it, and summarises the posterior. All of it stays in the store.</summary>
    /// <param name="job">Where the simulations come from.</param>
    /// <param name="options">Null for the job's own.</param>
    /// <param name="observer">Receives progress and early warnings.</param>
    /// <param name="cancellation">Interrupts the run, which can then be resumed. On a cluster the run goes on.</param>
    /// <inheritdoc cref="FitAsync" path="/exception"/>
    public Task<Summary> AbcAsync(
        AbcJob job, AbcOptions? options = null, RunObserver? observer = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        return Drive(driver => driver.Fit(AbcIntake.RequestFor(job, options ?? new AbcOptions(), backend)), observer, cancellation);
    }

    /// <summary>Checks the job and hands it to the cluster, which finishes the run without this process.</summary>
    /// <inheritdoc cref="AbcAsync" path="/param"/>
    public Task<RunInfo> SubmitAbcAsync(
        AbcJob job, AbcOptions? options = null, RunObserver? observer = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        return Submit(() => AbcIntake.RequestFor(job, options ?? new AbcOptions(), backend), observer, cancellation);
    }

    /// <summary>Writes the simulations that an ABC run has so far into a folder, as one table, and returns its path.</summary>
    public Task<string> ExportTableAsync(
        string run, string folder, ExportFormat format = ExportFormat.Csv, CancellationToken cancellation = default) =>
        Call(async token => await TableExporter.Export(await View(run), new OutputFolder(folder), format, token), cancellation);

    /// <summary>Lets ABC jobs in a folder name this executable as their <c>program</c>.</summary>
    /// <exception cref="InvalidInputException">It cannot be run, or the store is a cluster's.</exception>
    public void AddProgram(string name, string path)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(path);
        try
        {
            Simulators.AddProgram(name, path);
        }
        catch (InputException error)
        {
            throw new InvalidInputException(error.Message);
        }
    }

    /// <summary>Lets ABC jobs in a folder name this delegate as their <c>program</c>.</summary>
    /// <exception cref="InvalidInputException">The store is a cluster's.</exception>
    public void AddSimulator(string name, Simulator simulator)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(simulator);
        Simulators.Add(name, (request, cancellation) => new DelegateSimulator(simulator, request, cancellation));
    }
}
