using Catena.Genetics.Variation;
using Catena.Numerics.Randomness;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// Unlinked SNPs in the limit of a low mutation rate, where a tree holds a SNP in proportion to the length of those branches that would
/// pass the frequency filter. One mutation on every tree would instead favour short trees, and so rare alleles. Trees are weighted by
/// rejection, under a bound that is learnt from the simulation's own trees, since none is known beforehand.
/// </summary>
internal sealed class SnpSampler(Ancestry ancestry, Tree tree)
{
    /// <summary>The trees that set the first bound, and how many of them must have a branch that passes.</summary>
    private const int PilotTrees = 256, PilotPasses = 32;

    /// <summary>How far the bound is put above a tree that exceeds it.</summary>
    private const double Margin = 1.25;

    private const string NonePass = "hardly any genealogy has a branch that passes the frequency filter";

    private bool[] carries = [];
    private double bound;

    /// <summary>The filter that the bound is for, or zero.</summary>
    private int boundFilter;

    public void Forget() => boundFilter = 0;

    public string? Draw(int chromosomes, int least, ref Rng rng, Haplotypes into)
    {
        if (least > chromosomes / 2)
            return "the sample is too small for any SNP to pass the frequency filter";
        if (boundFilter != least && Learn(chromosomes, least, ref rng) is { } failure)
            return failure;
        for (tree.Steps = 0; ;)
        {
            if (Grow(chromosomes, least, ref rng, out double length) is { } fault)
                return fault;
            double point = rng.NextUniform() * bound;
            if (point < length)
            {
                Write(Find(rng.NextUniform() * length, chromosomes, least), chromosomes, into.Add(into.Sites));
                Cover(length);
                return null;
            }
        }
    }

    private string? Learn(int chromosomes, int least, ref Rng rng)
    {
        (boundFilter, bound, tree.Steps) = (0, 0, 0);
        for (int trees = 0, passes = 0; trees < PilotTrees || passes < PilotPasses; trees++)
        {
            if (Grow(chromosomes, least, ref rng, out double length) is { } fault)
                return fault;
            Cover(length);
            if (length > 0)
                (passes, tree.Steps) = (passes + 1, 0);
        }

        boundFilter = least;
        return null;
    }

    private void Cover(double length) => bound = length > bound ? Math.Min(Margin * length, double.MaxValue) : bound;

    private string? Grow(int chromosomes, int least, ref Rng rng, out double length)
    {
        length = 0;
        if (tree.Steps > Limits.Steps)
            return NonePass;
        tree.Begin(chromosomes);
        if (ancestry.Trace(tree, ref rng) is { } fault)
            return fault;
        double sum = 0;
        foreach (ref readonly Tree.Node node in tree.Nodes)
            sum += Passing(node, chromosomes, least);
        length = sum;
        return null;
    }

    private static double Passing(in Tree.Node node, int chromosomes, int least) =>
        node.Descendants >= least && node.Descendants <= chromosomes - least ? node.Length : 0;

    /// <summary>The node below this point along the branches that pass.</summary>
    private int Find(double point, int chromosomes, int least)
    {
        ReadOnlySpan<Tree.Node> nodes = tree.Nodes;
        int found = 0;
        for (int i = 0; i < nodes.Length && point >= 0; i++)
        {
            if (Passing(nodes[i], chromosomes, least) is > 0 and var length)
                (found, point) = (i, point - length);
        }

        return found;
    }

    private void Write(int mutant, int chromosomes, Span<ulong> site)
    {
        ReadOnlySpan<Tree.Node> nodes = tree.Nodes;
        Buffers.Reserve(ref carries, nodes.Length);
        carries.AsSpan(mutant..nodes.Length).Clear();
        carries[mutant] = true;
        for (int i = mutant - 1; i >= 0; i--)
            carries[i] = carries[nodes[i].Parent];
        for (int i = 0; i < chromosomes; i++)
            site[i >> 6] |= (carries[i] ? 1UL : 0UL) << i;
    }
}
