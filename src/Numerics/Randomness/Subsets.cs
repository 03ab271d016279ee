using System.Numerics;

namespace Catena.Numerics.Randomness;

/// <summary>Draws without replacement by Floyd's algorithm, at a cost that follows the size of the subset and not of the whole.</summary>
internal sealed class Subsets(int population, int size)
{
    private readonly int[] chosen = new int[size];

    /// <summary>An open hash table of the members, each plus one.</summary>
    private readonly int[] members = new int[BitOperations.RoundUpToPowerOf2((uint)size) * 4];

    public int Size => size;

    /// <summary>Different numbers from zero up to the population, with every such set equally likely. Valid until the next draw.</summary>
    public ReadOnlySpan<int> Draw(Rng rng)
    {
        Array.Clear(members);
        for (int i = 0, last = population - size; i < size; i++, last++)
        {
            chosen[i] = rng.NextBelow(last + 1);
            if (!Add(chosen[i]))
                Add(chosen[i] = last);
        }

        return chosen;
    }

    private bool Add(int number)
    {
        int mask = members.Length - 1, at = number & mask;
        for (; members[at] != 0; at = (at + 1) & mask)
        {
            if (members[at] == number + 1)
                return false;
        }

        members[at] = number + 1;
        return true;
    }
}
