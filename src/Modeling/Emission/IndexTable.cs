using Catena.Modeling.Ir;
using Catena.Modeling.Passes;

namespace Catena.Modeling.Emission;

/// <summary>An index that is a multiple of consecutive integers among the data, plus something that is the same in all lanes.</summary>
/// <param name="Load">Reads the integers.</param>
/// <param name="Scale">The multiple.</param>
/// <param name="Rest">The something.</param>
internal sealed record IndexTable(Access Load, int Scale, Affine Rest)
{
    private const int MaxOffset = 1 << 30;

    /// <summary>Whether in most groups of eight the integers are all the same, as they are when the data are sorted by them.</summary>
    public bool HasRuns => Load.Buffer.Memory!.HasRuns;

    public static IndexTable? Of(Node index, LanePlan plan)
    {
        // Of the values from outside the loop, only those that it names are sure to reach its method.
        Affine rest = new(index, plan.Loop.Body);

        // The constant is added to the address, so the rest must not wrap without it.
        return !index.Range.MayWrap && Math.Abs(rest.Offset) < MaxOffset
            && rest.Multiples.Keys.Where(value => !plan.IsUniform(value)).ToArray() is [{ Op: Op.ToInt } integer]
            && integer[0] is Access { Buffer: { Space: Space.Constant, Kind: ValueKind.Int } } load && plan.StrideOf(load[0]) == 1
            && rest.Multiples.Remove(integer, out long scale)
                ? new IndexTable(load, unchecked((int)scale), rest)
                : null;
    }
}
