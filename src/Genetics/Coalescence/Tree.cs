using Catena.Numerics.Randomness;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// The genealogy of a locus that does not recombine. The chromosomes are its first nodes, and a parent follows its children.
/// </summary>
internal sealed class Tree : Genealogy
{
    private Node[] nodes = [];
    private int chromosomes, count;

    /// <summary>The root is the last.</summary>
    public ReadOnlySpan<Node> Nodes => nodes.AsSpan(0, count);

    public void Begin(int sampleSize)
    {
        chromosomes = count = sampleSize;
        Buffers.Reserve(ref nodes, 2 * sampleSize);
    }

    public override int Sample(int chromosome, double time)
    {
        nodes[chromosome] = new Node { Time = time, Descendants = 1 };
        return chromosome;
    }

    public override int Join(int first, int second, double time, ref Rng rng)
    {
        ref Node a = ref nodes[first], b = ref nodes[second];
        (a.Parent, a.Length, b.Parent, b.Length) = (count, time - a.Time, count, time - b.Time);
        int descendants = a.Descendants + b.Descendants;
        nodes[count++] = new Node { Time = time, Descendants = descendants };
        return descendants == chromosomes ? None : count - 1;
    }

    /// <summary>A node with the branch above it.</summary>
    internal struct Node
    {
        public double Time, Length;
        public int Parent, Descendants;
    }
}
