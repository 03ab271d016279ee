namespace Catena.Modeling.Rows;

/// <summary>The ways in which a value may depend on the rows. A value that depends on them in any other way is refused.</summary>
internal enum Reach
{
    /// <summary>On no row or, inside a loop over the rows, on the current one alone.</summary>
    Plain,

    /// <summary>It is the index of the loop over the rows.</summary>
    RowNumber,

    /// <summary>It is the number of rows.</summary>
    Count,

    /// <summary>Each element is something that no row affects, plus one term for each row. Its sizes do not depend on the rows.</summary>
    Sum,

    /// <summary>One dimension counts the rows, and each slice along it depends on its own row alone.</summary>
    Rows,

    /// <summary>A matrix of that kind, flattened. Its elements can be mapped and summed, but no longer found.</summary>
    Flat,
}

/// <summary>What the analysis knows of a value.</summary>
/// <param name="Reach">How it depends on the rows.</param>
/// <param name="Axis">The dimension that counts them, or did before the value was flattened.</param>
internal readonly record struct Form(Reach Reach, int Axis = 0)
{
    public static Form Plain => default;

    public static Form RowNumber => new(Reach.RowNumber);

    public static Form Count => new(Reach.Count);

    public static Form Sum => new(Reach.Sum);

    public bool IsPlain => Reach == Reach.Plain;

    /// <summary>Whether it is a sum over the rows, if only an empty or a trivial one.</summary>
    public bool IsAdditive => Reach is Reach.Plain or Reach.Count or Reach.Sum;

    /// <summary>Whether its size grows with the rows.</summary>
    public bool HasRows => Reach is Reach.Rows or Reach.Flat;

    public static Form Rows(int axis) => new(Reach.Rows, axis);

    /// <summary>What holds of a value that has either form; null if nothing useful does.</summary>
    public Form? Or(Form other) => this == other ? this : IsAdditive && other.IsAdditive ? Sum : null;
}
