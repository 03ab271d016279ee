using System.Collections.Immutable;

namespace Catena.Modeling.Rows;

/// <summary>An integer as an expression that cannot change, named by its text, plus a number. A literal has no text.</summary>
internal sealed record Symbol(string Text, long Offset)
{
    public static Symbol One { get; } = new("", 1);

    public Symbol Plus(long amount) => this with { Offset = Offset + amount };

    public bool IsAtMost(Symbol other) => Text == other.Text && Offset <= other.Offset;
}

/// <summary>Indices, both ends included.</summary>
internal sealed record Interval(Symbol From, Symbol To);

/// <summary>
/// The elements of a variable that have certainly been assigned since it last held another row's values. Scratch space that is
/// declared outside the loop over rows is harmless exactly when only such elements are read. A box has an interval for each dimension,
/// or null for all of it.
/// </summary>
internal sealed class Coverage
{
    private readonly Symbol?[] sizes;
    private readonly ImmutableList<Interval?[]> boxes;

    /// <summary>No element of a variable of these sizes, each null if it has no symbol.</summary>
    public Coverage(Symbol?[] sizes)
        : this(sizes, [])
    {
    }

    private Coverage(Symbol?[] sizes, ImmutableList<Interval?[]> boxes) => (this.sizes, this.boxes) = (sizes, boxes);

    /// <summary>What both have; null stands for every element.</summary>
    public static Coverage? Common(Coverage? a, Coverage? b) =>
        a is null || b is null || a == b ? a ?? b
        : new Coverage(a.sizes, [.. a.boxes.Where(b.Contains).Union(b.boxes.Where(a.Contains))]);

    public bool Contains(Interval?[] box) => boxes.Exists(own => own.Zip(box).All(pair =>
        pair.First is not { } outer || (pair.Second is { } inner && outer.From.IsAtMost(inner.From) && inner.To.IsAtMost(outer.To))));

    public bool Contains(Coverage other) => other.boxes.TrueForAll(Contains);

    /// <summary>With a box more; null once that makes every element.</summary>
    public Coverage? With(Interval?[] box)
    {
        box = [.. box.Select((side, d) => side is not null && side.From == Symbol.One && side.To == sizes[d] ? null : side)];
        if (Array.TrueForAll(box, side => side is null))
            return null;
        if (Contains(box))
            return this;
        foreach (Interval?[] other in boxes)
        {
            if ((Joined(box, other) ?? Joined(other, box)) is { } both)
                return new Coverage(sizes, boxes.Remove(other)).With(both);
        }

        return new Coverage(sizes, boxes.Add(box));
    }

    /// <summary>With all that a loop assigns, given what each iteration has assigned by its end in terms of the loop's variable.</summary>
    public Coverage? WithLoop(Coverage iteration, string variable, Interval range)
    {
        bool Mentions(Interval? side) => side is not null && (side.From.Text + side.To.Text).Contains(variable, StringComparison.Ordinal);
        Coverage? all = this;
        foreach (Interval?[] box in iteration.boxes)
        {
            if (Array.FindAll(box, Mentions) is [{ } moving] && moving.From == moving.To && moving.From.Text == variable)
            {
                Interval swept = new(range.From.Plus(moving.From.Offset), range.To.Plus(moving.From.Offset));
                all = all?.With([.. box.Select(side => side == moving ? swept : side)]);
            }
        }

        return all;
    }

    /// <summary>The one box that two make, if the second starts where the first ends.</summary>
    private static Interval?[]? Joined(Interval?[] first, Interval?[] second)
    {
        if (Enumerable.Range(0, first.Length).Where(d => first[d] != second[d]).ToArray() is not [int along]
            || first[along] is not { } low || second[along] is not { } high || low.To.Plus(1) != high.From)
            return null;
        return [.. first.Select((side, d) => d == along ? new Interval(low.From, high.To) : side)];
    }
}
