using System.Text;
using Catena.Grains.Jobs;
using Catena.Grains.Rows;
using Catena.Modeling;
using Catena.Modeling.Data;
using Catena.Modeling.Text;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Grains.Work;

/// <summary>All that a run was given.</summary>
/// <param name="Run">Its key.</param>
/// <param name="Job">Its settings.</param>
/// <param name="Files">Its texts.</param>
/// <param name="Store">Where its rows are; null if it has none.</param>
internal sealed record RunInputs(Guid Run, Job Job, IReadOnlyList<RunInput> Files, IRunStore? Store)
{
    public static async Task<RunInputs> Read(IRunStore store, RunRecord run) =>
        new(run.Id, Job.FromJson(run.Job), await store.ReadInputs(run.Id), store);

    public StanProgram ParseProgram() =>
        StanProgram.Parse(Texts(Job.ModelRole).FirstOrDefault() ?? throw new StoreException("the run's model is missing from the store"));

    public SourceText Simulator =>
        Texts(Job.SimulatorRole).FirstOrDefault() ?? throw new StoreException("the run's simulator is missing from the store");

    /// <summary>The data, rows aside.</summary>
    public DataSet ParseValues() => Texts(Job.DataRole) is { Length: > 0 } texts ? DataFile.Parse(texts) : DataSet.Empty;

    public DataSet? ParseInitial() => Texts(Job.InitRole) is [var text] ? DataFile.Parse(text) : null;

    public StoredRows OpenRows(int shard, CancellationToken cancellation) => new(Store!, Run, Job.Rows!, shard, cancellation);

    private SourceText[] Texts(string role) =>
    [
        .. Files.Where(file => file.Role.StartsWith(role, StringComparison.Ordinal))
            .Select(file => new SourceText(file.Name, Encoding.UTF8.GetString(file.Content))),
    ];
}
