namespace Catena.Numerics.Threading;

/// <summary>Lends the cores that a pool of threads has no work for to a <see cref="Crew"/> on one of its other threads.</summary>
/// <param name="threads">The most that may be busy, with its own work and lent out together.</param>
internal sealed class SpareCores(int threads)
{
    [ThreadStatic]
    private static SpareCores? current;

    private volatile int demand;
    private int lent;

    /// <summary>Those of the pool that this thread belongs to; null if it is in none.</summary>
    public static SpareCores? Current
    {
        get => current;
        set => current = value;
    }

    /// <summary>How much work the pool has, running or waiting.</summary>
    public int Demand
    {
        get => demand;
        set => demand = value;
    }

    public int Lent => Volatile.Read(ref lent);

    /// <summary>Whether the pool wants a core back.</summary>
    public bool IsShort => Lent + demand > threads;

    public bool TryBorrow() => Lent is var before && before + demand < threads
        && Interlocked.CompareExchange(ref lent, before + 1, before) == before;

    public void Return() => Interlocked.Decrement(ref lent);
}
