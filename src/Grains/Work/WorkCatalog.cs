using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Sharding;
using Catena.Grains.Simulators;
using Catena.Modeling.Text;
using Catena.Storage;
using Catena.Storage.Runs;

namespace Catena.Grains.Work;

/// <summary>
/// Compiles a run's model and loads its shards, once in a process, and for as long as some client or grain is using them.
/// </summary>
/// <param name="programs">The simulators that this process may run; null in a client of a cluster.</param>
internal sealed class WorkCatalog(ExternalSimulators? programs = null)
{
    public const string OtherLayout = "this version of Catena finds other variables in the model than the run has stored";

    private readonly SharedTasks<Guid, IWork> works = new();
    private readonly SharedTasks<(Guid Run, int Shard), Shard> shards = new();

    /// <summary>The work of a run that need not be in a store yet.</summary>
    public Task<IWork> Get(RunInputs inputs, PrintBuffer output, CancellationToken cancellation) =>
        works.Get(
            inputs.Run, () => ComputePool.RunAlone(() => Algorithms.Create(inputs, programs, output.Sink, cancellation)), cancellation);

    /// <summary>The work of a stored run.</summary>
    public Task<IWork> Get(Guid run, IRunStore store, CancellationToken cancellation) => works.Get(
        run,
        async () =>
        {
            RunRecord record = await store.Require(run);
            RunInputs inputs = await RunInputs.Read(store, record);
            IWork work = await ComputePool.RunAlone(() => Algorithms.Create(inputs, programs, null, cancellation));
            return record.Layout is null || record.Layout == work.Layout.ToJson() ? work : throw new InputException(OtherLayout);
        },
        cancellation);

    /// <summary>The work of one chain, which may be a shard's.</summary>
    public async Task<IChainWork> GetChainWork(Guid run, int chain, IRunStore store, CancellationToken cancellation)
    {
        IWork work = await Get(run, store, cancellation);
        if (work is not IShardChains sharded)
            return (IChainWork)work;
        int shard = Job.FromJson((await store.Require(run)).Job).Slots.ShardOf(chain);
        return sharded.On(await GetShard(run, shard, store, cancellation));
    }

    public Task<Shard> GetShard(Guid run, int shard, IRunStore store, CancellationToken cancellation) => shards.Get(
        (run, shard),
        async () =>
        {
            RunInputs inputs = await RunInputs.Read(store, await store.Require(run));
            return await ComputePool.RunAlone(() => Shard.Load(inputs, shard, cancellation));
        },
        cancellation);

    /// <summary>Null unless this process has the shard loaded.</summary>
    public Shard? FindShard(Guid run, int shard) => shards.Find((run, shard));
}
