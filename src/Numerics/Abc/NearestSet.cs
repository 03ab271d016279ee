using System.Runtime.CompilerServices;

namespace Catena.Numerics.Abc;

/// <summary>The nearest of the rows that it is offered, with ties settled by <see cref="Lots"/>. It is a heap, farthest first.</summary>
/// <param name="capacity">One or more.</param>
internal sealed class NearestSet(int capacity)
{
    private readonly Member[] heap = new Member[capacity];
    private int count;

    /// <summary>No greater distance can get in.</summary>
    public double Reach { get; private set; } = double.PositiveInfinity;

    /// <summary>How many rows at exactly <see cref="Reach"/> were left out.</summary>
    public int Tied { get; private set; }

    /// <summary>Returns the row's slot, which is the next unused one or that of the row it displaces; −1 if it is too far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Offer(double distance, int number)
    {
        if (!(distance <= Reach))
            return -1;
        Member member = new(distance, number, count);
        if (count < heap.Length)
        {
            int at = count++;
            for (; at > 0 && member.IsBeyond(heap[(at - 1) / 2]); at = (at - 1) / 2)
                heap[at] = heap[(at - 1) / 2];
            heap[at] = member;
            Reach = count < heap.Length ? Reach : heap[0].Distance;
            return member.Slot;
        }

        int slot = member.IsBeyond(heap[0]) ? -1 : heap[0].Slot;
        if (slot >= 0)
            ReplaceFarthest(member with { Slot = slot });
        (Tied, Reach) = (heap[0].Distance == Reach ? Tied + 1 : 0, heap[0].Distance);
        return slot;
    }

    /// <summary>In an order that depends on the offers alone.</summary>
    public Member[] Members() => heap[..count];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReplaceFarthest(Member member)
    {
        int at = 0;
        for (int child = 1; child < count; at = child, child = 2 * at + 1)
        {
            child += child + 1 < count && heap[child + 1].IsBeyond(heap[child]) ? 1 : 0;
            if (member.IsBeyond(heap[child]))
                break;
            heap[at] = heap[child];
        }

        heap[at] = member;
    }

    internal readonly record struct Member(double Distance, int Number, int Slot)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool IsBeyond(in Member other) =>
            Distance == other.Distance ? Lots.Of(Number) > Lots.Of(other.Number) : Distance > other.Distance;
    }
}
