using System.Numerics;
using Catena.Genetics.Coalescence;
using Catena.Numerics.Randomness;

namespace Catena.Genetics.Tests.Coalescence;

/// <summary>
/// The twin of <see cref="SequenceGenealogy"/>: a lineage lists the descendants of every base, and every rate is summed afresh. It numbers
/// lineages and uses random numbers in the same way, so the two must give the same sites.
/// </summary>
internal sealed class PlainSequence(int chromosomes, int bases, double mutationRate, double linkRate, double untilMutation) : Genealogy
{
    private readonly List<(BigInteger[] Bases, double Since)> lineages = [];
    private readonly Stack<int> free = [];

    public List<(double Position, BigInteger Carriers)> Mutations { get; } = [];

    public override int Sample(int chromosome, double time) => Add([.. Enumerable.Repeat(BigInteger.One << chromosome, bases)], time);

    public override int Join(int first, int second, double time, ref Rng rng)
    {
        Mutate(first, time, ref rng);
        Mutate(second, time, ref rng);
        BigInteger whole = (BigInteger.One << chromosomes) - 1;
        BigInteger[] parent = [.. lineages[first].Bases.Zip(lineages[second].Bases, (a, b) => (a | b) == whole ? 0 : a | b)];
        Set(first, parent, time);
        Set(second, [], time);
        free.Push(second);
        if (Array.Exists(parent, set => set != 0))
            return first;
        free.Push(first);
        return None;
    }

    public override (int Left, int Right) Recombine(ref Rng rng)
    {
        int link = rng.NextBelow(Enumerable.Range(0, lineages.Count).Sum(Links)), left = 0;
        while (link >= Links(left))
            link -= Links(left++);
        int cut = Extent(left).First + link + 1;
        (BigInteger[] whole, double since) = lineages[left];
        Set(left, [.. whole.Select((set, i) => i < cut ? set : 0)], since);
        return (left, Add([.. whole.Select((set, i) => i < cut ? 0 : set)], since));
    }

    private void Mutate(int lineage, double time, ref Rng rng)
    {
        double density = mutationRate * (time - lineages[lineage].Since), expected = density * (Links(lineage) + 1);
        for (; untilMutation < expected; untilMutation += Exponentials.Next(ref rng))
        {
            double position = Extent(lineage).First + untilMutation * (1 / density);
            if (lineages[lineage].Bases[(int)position] is { IsZero: false } carriers)
                Mutations.Add((position, carriers));
        }

        untilMutation -= expected;
    }

    private (int First, int Last) Extent(int lineage) =>
        (Array.FindIndex(lineages[lineage].Bases, set => set != 0), Array.FindLastIndex(lineages[lineage].Bases, set => set != 0));

    private int Links(int lineage) => Extent(lineage) is var (first, last) ? last - first : 0;

    private int Add(BigInteger[] sets, double time)
    {
        if (!free.TryPop(out int lineage))
        {
            lineage = lineages.Count;
            lineages.Add(default);
        }

        Set(lineage, sets, time);
        return lineage;
    }

    private void Set(int lineage, BigInteger[] sets, double time)
    {
        lineages[lineage] = (sets, time);
        RecombinationRate = linkRate * Enumerable.Range(0, lineages.Count).Sum(Links);
    }
}
