namespace Catena.Client;

/// <summary>Where a silo stands.</summary>
public enum NodeStatus
{
    /// <summary>It takes work.</summary>
    Active = 0,

    /// <summary>It is finishing its segments before it leaves.</summary>
    Draining = 1,

    /// <summary>It has not been heard from for ten seconds, and no other silo has declared it dead yet.</summary>
    Unreachable = 2,
}

/// <summary>One silo of a cluster, as it last described itself.</summary>
public sealed class NodeInfo
{
    internal NodeInfo()
    {
    }

    /// <summary>As <c>host:port</c>.</summary>
    public string Address { get; internal init; } = "";

    /// <summary>Where it stands.</summary>
    public NodeStatus Status { get; internal init; }

    /// <summary>How many segments it computes at once: by default, its cores.</summary>
    public int Threads { get; internal init; }

    /// <summary>The segments that it is computing or has queued.</summary>
    public int Load { get; internal init; }

    /// <summary>Of its build and arithmetic. Only silos with equal fingerprints share a run.</summary>
    public string Fingerprint { get; internal init; } = "";
}
