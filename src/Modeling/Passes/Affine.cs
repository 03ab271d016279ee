using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>An integer as a constant plus constant multiples of values that are not themselves such sums.</summary>
internal sealed class Affine
{
    /// <summary>Shared subexpressions could otherwise make the walk exponential.</summary>
    private const int MaxSteps = 200;

    private int steps;

    public Affine(Node value) => Collect(value, 1);

    public long Offset { get; private set; }

    public Dictionary<Node, long> Multiples { get; } = [];

    /// <summary>How much the value grows in each iteration; null if anything else computed in the loop enters it.</summary>
    public long? StrideIn(ForLoop loop) =>
        Multiples.Keys.All(value => value == loop.Index || !loop.Body.Contains(value.Parent))
            ? Multiples.GetValueOrDefault(loop.Index)
            : null;

    public bool DiffersByConstantFrom(Affine other) =>
        Multiples.Count == other.Multiples.Count && Multiples.All(pair => other.Multiples.GetValueOrDefault(pair.Key) == pair.Value);

    private void Collect(Node value, long factor)
    {
        bool descend = steps++ < MaxSteps && Math.Abs(factor) <= int.MaxValue;
        if (value is Constant constant)
        {
            Offset += factor * constant.Integer;
        }
        else if (descend && value.Op is Op.Add or Op.Subtract)
        {
            Collect(value[0], factor);
            Collect(value[1], value.Op == Op.Add ? factor : -factor);
        }
        else if (descend && value.Op == Op.Negate)
        {
            Collect(value[0], -factor);
        }
        else if (descend && value.Op == Op.Multiply && value[1] is Constant scale)
        {
            Collect(value[0], factor * scale.Integer);
        }
        else
        {
            Multiples[value] = Multiples.GetValueOrDefault(value) + factor;
        }
    }
}
