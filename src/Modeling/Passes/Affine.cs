using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>An integer as a constant plus constant multiples of values that are not themselves such sums.</summary>
internal sealed class Affine
{
    /// <summary>Shared subexpressions could otherwise make the walk exponential.</summary>
    private const int MaxSteps = 200;

    private readonly Block? within;
    private int steps;

    /// <param name="value">The integer.</param>
    /// <param name="within">If given, values from outside this block are not taken apart.</param>
    public Affine(Node value, Block? within = null)
    {
        this.within = within;
        Collect(value, 1);
    }

    private Affine()
    {
    }

    public long Offset { get; private set; }

    public Dictionary<Node, long> Multiples { get; } = [];

    /// <summary>Its bounds, by those of the values in it; null if they are beyond an integer's.</summary>
    public IntRange? Range
    {
        get
        {
            double low = Offset, high = Offset;
            foreach ((Node value, long multiple) in Multiples)
            {
                low += (double)multiple * (multiple > 0 ? value.Range.Low : value.Range.High);
                high += (double)multiple * (multiple > 0 ? value.Range.High : value.Range.Low);
            }

            return low >= int.MinValue && high <= int.MaxValue ? new IntRange((long)low, (long)high) : null;
        }
    }

    /// <summary>How much the value grows in each iteration; null if anything else computed in the loop enters it.</summary>
    public long? StrideIn(ForLoop loop) =>
        Multiples.Keys.All(value => value == loop.Index || !loop.Body.Contains(value.Parent))
            ? Multiples.GetValueOrDefault(loop.Index)
            : null;

    public bool DiffersByConstantFrom(Affine other) =>
        Multiples.Count == other.Multiples.Count && Multiples.All(pair => other.Multiples.GetValueOrDefault(pair.Key) == pair.Value);

    public void Add(Affine other, long factor)
    {
        Offset += factor * other.Offset;
        foreach ((Node value, long multiple) in other.Multiples)
        {
            if ((Multiples[value] = Multiples.GetValueOrDefault(value) + factor * multiple) == 0)
                Multiples.Remove(value);
        }
    }

    /// <summary>
    /// Divides by a positive stride: returns the quotient, and becomes a remainder whose least value is below the stride.
    /// </summary>
    public Affine TakeMultiplesOf(long stride)
    {
        Affine quotient = new();
        foreach ((Node value, long multiple) in Multiples.Where(pair => pair.Value % stride == 0))
            quotient.Multiples[value] = multiple / stride;
        Add(quotient, -stride);
        quotient.Offset = (long)Math.Floor((double)(Range?.Low ?? 0) / stride);
        Offset -= quotient.Offset * stride;
        return quotient;
    }

    /// <summary>The integer, from the copies of the values in it.</summary>
    public Node Build(Builder builder, Func<Node, Node> map) => Multiples.Aggregate(
        (Node)builder.Int(unchecked((int)Offset)),
        (sum, pair) => builder.Add(sum, builder.Multiply(map(pair.Key), builder.Int(unchecked((int)pair.Value)))));

    private void Collect(Node value, long factor)
    {
        bool descend = steps++ < MaxSteps && Math.Abs(factor) <= int.MaxValue && within?.Contains(value.Parent) != false;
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
