namespace Catena.Modeling.Syntax;

internal enum BaseType
{
    Void,
    Int,
    Real,
    Vector,
    RowVector,
    Matrix,

    /// <summary>A string literal.</summary>
    Text,
}

/// <summary>
/// A Stan type without sizes or constraints: <paramref name="Base"/> inside <paramref name="ArrayRank"/> array dimensions.
/// </summary>
internal readonly record struct StanType(BaseType Base, int ArrayRank = 0)
{
    public static StanType Void => new(BaseType.Void);

    public static StanType Int => new(BaseType.Int);

    public static StanType Real => new(BaseType.Real);

    public static StanType Vector => new(BaseType.Vector);

    public static StanType RowVector => new(BaseType.RowVector);

    public static StanType Matrix => new(BaseType.Matrix);

    public static StanType Text => new(BaseType.Text);

    /// <summary>The number of indices that reach a scalar.</summary>
    public int Rank => ArrayRank + Base switch { BaseType.Vector or BaseType.RowVector => 1, BaseType.Matrix => 2, _ => 0 };

    public bool IsScalar => ArrayRank == 0 && Base is BaseType.Int or BaseType.Real;

    public bool IsArray => ArrayRank > 0;

    public bool IsNumeric => Base is not (BaseType.Void or BaseType.Text);

    /// <summary>The same container with reals in place of integers.</summary>
    public StanType Promoted => Base == BaseType.Int ? this with { Base = BaseType.Real } : this;

    public StanType ArrayOf(int dimensions = 1) => this with { ArrayRank = ArrayRank + dimensions };

    /// <summary>Whether a value of this type can be assigned or passed to <paramref name="target"/>.</summary>
    public bool Fits(StanType target) => this == target || Promoted == target;

    public override string ToString()
    {
        string name = Base switch
        {
            BaseType.RowVector => "row_vector",
            BaseType.Text => "string",
            _ => Base.ToString().ToLowerInvariant(),
        };
        return IsArray ? $"array[{new string(',', ArrayRank - 1)}] {name}" : name;
    }
}
