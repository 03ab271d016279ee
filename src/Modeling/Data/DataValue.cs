using System.Collections.Immutable;
using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>One variable of a data file.</summary>
/// <param name="Shape">Empty for a scalar.</param>
/// <param name="Values">The elements, last index fastest, whatever order the file had.</param>
/// <param name="At">Where the file defines it; null for values given in memory.</param>
internal sealed record DataValue(ImmutableArray<int> Shape, double[] Values, SourceSpan? At)
{
    /// <summary>Where in the file each element starts; null for values given in memory.</summary>
    public int[]? Offsets { get; init; }

    /// <summary>The name of the table whose rows the first index counts; null for values that came from no table.</summary>
    public string? Table { get; init; }

    /// <summary>Why the variable has no numbers to give. That is an error, at <see cref="At"/>, only if a program uses it.</summary>
    public string? Fault { get; init; }

    /// <summary>Whether it is a member of a tuple, named like <c>t.1</c>, inside the dimensions of the arrays around that tuple.</summary>
    public bool IsMember { get; init; }

    /// <summary>A variable that cannot be used. <paramref name="fault"/> completes a sentence that starts with its name.</summary>
    public static DataValue Unusable(SourceSpan at, string fault) => new([], [], at) { Fault = fault };
}
