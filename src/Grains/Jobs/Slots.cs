namespace Catena.Grains.Jobs;

/// <summary>
/// The numbers of a run's chains in the store. The user's chains come first. Work in rounds keeps the rest of its state in further ones,
/// which are committed in the same way. The numbering is part of the store format.
/// </summary>
internal readonly record struct Slots(int Chains, int Shards, bool HasRounds, bool HasSubPosteriors, int Batches)
{
    public int Count => !HasRounds ? Chains : HasSubPosteriors ? SubChain(Shards, 0) : Batch(Batches);

    /// <summary>Its state is the run's <see cref="Sharding.Findings"/>, or its <see cref="Abc.AbcFindings"/>.</summary>
    public int Findings => Chains;

    /// <summary>
    /// Its state is the run's <see cref="Sharding.Journal"/>, or the population of ABC-SMC, or the hot levels of tempering.
    /// </summary>
    public int Journal => Chains + 1;

    /// <summary>The first of the chains that hold a merge as it was before correction.</summary>
    public int Raw => Place(Shards);

    /// <summary>Its silo is the one that has the shard.</summary>
    public int Place(int shard) => Chains + 2 + shard;

    /// <summary>A chain of a shard's sub-posterior, whose draws are unconstrained.</summary>
    public int SubChain(int shard, int chain) => Raw + Chains * (1 + shard) + chain;

    /// <summary>A chain whose draws are simulations of a reference table.</summary>
    public int Batch(int batch) => Place(Shards) + batch;

    public int ShardOf(int subChain) => (subChain - SubChain(0, 0)) / Chains;
}
