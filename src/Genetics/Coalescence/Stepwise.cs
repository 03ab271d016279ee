using Catena.Numerics.Randomness;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// Repeat counts on a tree. A mutation adds or removes k repeats with probability (1 − p) pᵏ⁻¹ / 2, which for p = 0 is the strict model of
/// Ohta and Kimura (1973). One that would leave a bounded range changes nothing, so in the long run all sizes are equally common.
/// </summary>
internal sealed class Stepwise
{
    private const double MostRepeats = 1e9;

    private int[] sizes = [];

    public string? Mutate(Tree tree, double rate, double p, int states, ref Rng rng, Span<int> repeats)
    {
        ReadOnlySpan<Tree.Node> nodes = tree.Nodes;
        Buffers.Reserve(ref sizes, nodes.Length);
        sizes[nodes.Length - 1] = states / 2;
        double untilMutation = Exponentials.Next(ref rng), scale = p > 0 ? -1 / Math.Log(p) : 0;
        for (int i = nodes.Length - 2, mutations = 0; i >= 0; i--)
        {
            double size = sizes[nodes[i].Parent];
            for (untilMutation -= rate * nodes[i].Length; untilMutation < 0; untilMutation += Exponentials.Next(ref rng))
            {
                if (++mutations > Limits.Mutations)
                    return Limits.TooManyMutations;
                double step = p > 0 ? 1 + Math.Floor(scale * Exponentials.Next(ref rng)) : 1;
                double next = size + step * (2 * rng.NextBelow(2) - 1);
                if (states == 0 || (next >= 0 && next < states))
                    size = next;
            }

            if (states == 0 && Math.Abs(size) > MostRepeats)
                return "a microsatellite has moved more than the limit of 1,000,000,000 repeats from its ancestor";
            sizes[i] = (int)size;
        }

        sizes.AsSpan(0, repeats.Length).CopyTo(repeats);
        return null;
    }
}
