using System.Collections.Immutable;

namespace Catena.Modeling.Data;

/// <summary>A data variable whose first index is the row.</summary>
/// <param name="Name">As the program declares it.</param>
/// <param name="Shape">Its sizes after the first; empty when a row is one number.</param>
internal sealed record RowVariable(string Name, ImmutableArray<int> Shape)
{
    public int Width => Shape.Aggregate(1, (width, size) => width * size);
}

/// <summary>The numbers of one row: those of each variable in turn, last index fastest.</summary>
/// <param name="Count">The integer data variable that holds the number of rows; null when the program gives that in another way.</param>
/// <param name="Variables">In the order of their declarations.</param>
internal sealed record RowLayout(string? Count, ImmutableArray<RowVariable> Variables)
{
    public int Width => Variables.Sum(variable => variable.Width);
}
