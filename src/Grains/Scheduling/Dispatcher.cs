using Catena.Storage.Cluster;

namespace Catena.Grains.Scheduling;

/// <summary>
/// Chooses which chain of a run goes to which silo next. A chain's state is in the store, so each segment can run anywhere: work
/// follows free threads, and thereby fills unequal silos, reaches one that joins and leaves one that drains. Nothing here affects a draw.
/// </summary>
internal sealed class Dispatcher
{
    /// <summary>The chain that is furthest behind goes first, so that all finish together.</summary>
    private readonly PriorityQueue<Waiting, (long Done, int Chain)> waiting = new();

    private readonly Dictionary<string, int> sent = [];
    private readonly Random random;

    /// <param name="random">Keeps coordinators from all moving to the same idle silo at once.</param>
    public Dispatcher(Random random) => this.random = random;

    /// <summary>The chains that are waiting or sent.</summary>
    public int Unfinished { get; private set; }

    /// <param name="chain">A chain that needs another segment.</param>
    /// <param name="done">A measure of its progress.</param>
    /// <param name="lastSilo">Where it ran last, if anywhere.</param>
    public void Add(int chain, long done, string? lastSilo)
    {
        waiting.Enqueue(new Waiting(chain, lastSilo), (done, chain));
        Unfinished++;
    }

    /// <summary>A chain that was sent to the silo is no longer there.</summary>
    public void Returned(string silo)
    {
        Unfinished--;
        if (--sent[silo] == 0)
            sent.Remove(silo);
    }

    /// <summary>Sends the next chain; null when none is waiting or no silo has room.</summary>
    public (int Chain, string Silo)? Next(IReadOnlyList<Node> silos)
    {
        if (!waiting.TryPeek(out Waiting? next, out _))
            return null;

        // With chains to spare, each silo has one in hand for while another is being stored. Otherwise a chain waits here, for
        // whichever thread is free first. Every run has the same allowance, and a silo takes them in turn: so runs share it evenly.
        int spare = Unfinished >= silos.Sum(silo => silo.Threads + 1) ? 1 : 0;
        Node[] open = [.. silos.Where(silo => Sent(silo) < silo.Threads + spare)];
        if (open.Length == 0)
            return null;

        Node? last = Array.Find(open, silo => silo.Id == next.LastSilo);
        double Crowding(Node silo) => Math.Max(1, Math.Max(Sent(silo) + 1, silo.Load + (silo == last ? 0 : 1)) / (double)silo.Threads);
        random.Shuffle(open);
        Node best = open.MinBy(silo => (Crowding(silo), (Sent(silo) + 1.0) / silo.Threads))!;

        // Moving may cost a compilation, and the loads are a moment old.
        if (last is not null && (Crowding(last) <= Crowding(best) || random.Next(2) == 0))
            best = last;
        waiting.Dequeue();
        sent[best.Id] = Sent(best) + 1;
        return (next.Chain, best.Id);
    }

    private int Sent(Node silo) => sent.GetValueOrDefault(silo.Id);

    private sealed record Waiting(int Chain, string? LastSilo);
}
