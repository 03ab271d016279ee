using System.Runtime.CompilerServices;
using Catena.Genetics.Variation;

namespace Catena.Genetics.Coalescence;

/// <summary>The mutations of a sequence, which arise in order of time and are wanted in order of position.</summary>
internal sealed class MutationList
{
    /// <summary>The most that an insertion sort should move one mutation past.</summary>
    private const int Few = 12, Crowd = 200;

    private Mutation[] mutations = [], dealt = [];
    private int[] starts = [];

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double position, ulong clade)
    {
        Buffers.Reserve(ref mutations, Count + 1);
        mutations[Count++] = new Mutation(position, clade);
    }

    public void Write(double length, Clades clades, Haplotypes into, CancellationToken cancellation)
    {
        foreach (Mutation mutation in Sorted(length))
        {
            cancellation.ThrowIfCancellationRequested();
            clades.Write(mutation.Clade, into.Add(mutation.Position));
        }
    }

    /// <summary>Positions are spread nearly evenly, so dealing them into as many buckets leaves little for an insertion sort.</summary>
    private Span<Mutation> Sorted(double length)
    {
        Span<Mutation> all = mutations.AsSpan(0, Count);
        if (all.Length > Few)
        {
            Buffers.Reserve(ref dealt, Count);
            Buffers.Reserve(ref starts, Count + 2);
            Span<int> start = starts.AsSpan(0, Count + 2);
            start.Clear();
            double scale = Count / length;
            foreach (Mutation mutation in all)
            {
                if (++start[(int)(mutation.Position * scale) + 1] > Crowd)
                {
                    all.Sort();
                    return all;
                }
            }

            for (int bucket = 1; bucket < start.Length; bucket++)
                start[bucket] += start[bucket - 1];
            foreach (Mutation mutation in all)
                dealt[start[(int)(mutation.Position * scale)]++] = mutation;
            all = dealt.AsSpan(0, Count);
        }

        for (int i = 1; i < all.Length; i++)
        {
            Mutation mutation = all[i];
            int at = i;
            for (; at > 0 && all[at - 1].Position > mutation.Position; at--)
                all[at] = all[at - 1];
            all[at] = mutation;
        }

        return all;
    }

    private readonly record struct Mutation(double Position, ulong Clade) : IComparable<Mutation>
    {
        public int CompareTo(Mutation other) => Position.CompareTo(other.Position);
    }
}
