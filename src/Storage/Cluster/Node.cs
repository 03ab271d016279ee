namespace Catena.Storage.Cluster;

/// <summary>The numbers are stored and never change.</summary>
internal enum NodeState
{
    /// <summary>It takes work.</summary>
    Active = 0,

    /// <summary>It is finishing its segments before it leaves.</summary>
    Draining = 1,
}

/// <summary>What a silo says of itself.</summary>
/// <param name="Id">Its address and generation, as <c>host:port@number</c>. A silo that restarts has a new one.</param>
/// <param name="Threads">How many segments it computes at once.</param>
/// <param name="Fingerprint">Of its build and arithmetic.</param>
internal sealed record Node(string Id, int Threads, string Fingerprint)
{
    /// <summary>A silo that has published nothing for this long is taken for dead by clients. Silos go by membership instead.</summary>
    public static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(10);

    public NodeState State { get; init; }

    /// <summary>The segments that it is computing or has queued.</summary>
    public int Load { get; init; }

    /// <summary>Whether it speaks mutual TLS.</summary>
    public bool UsesTls { get; init; }

    /// <summary>When read from the store: how long ago, by the database's clock, it was last published.</summary>
    public TimeSpan Silence { get; init; }

    public bool IsHeard => Silence < LongestSilence;

    /// <summary>The <c>host:port</c> of a silo's <see cref="Id"/>.</summary>
    public static string AddressOf(string id) => id.Split('@')[0];
}

/// <summary>
/// Where the silos of a cluster describe themselves. Methods fail at once in an outage, with <see cref="StoreException"/>.
/// </summary>
internal interface INodeTable
{
    /// <summary>Adds or replaces the silo's row, and stamps it with the database's time.</summary>
    Task Publish(Node node);

    /// <summary>The silos that membership has as active and that have published, by id.</summary>
    Task<IReadOnlyList<Node>> ReadNodes();
}
