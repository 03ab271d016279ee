using System.Collections.Immutable;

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
    Complex,
    ComplexVector,
    ComplexRowVector,
    ComplexMatrix,
    Tuple,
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

    public static StanType Complex => new(BaseType.Complex);

    /// <summary>The number of indices that reach a scalar or a tuple.</summary>
    public int Rank => ArrayRank + Base switch
    {
        BaseType.Vector or BaseType.RowVector or BaseType.ComplexVector or BaseType.ComplexRowVector => 1,
        BaseType.Matrix or BaseType.ComplexMatrix => 2,
        _ => 0,
    };

    /// <summary>Whether values are made of <see cref="Parts"/>: complex numbers, tuples, and containers of them.</summary>
    public bool IsComposite => Base >= BaseType.Complex;

    public bool IsComplex => IsComposite && !IsTuple;

    public bool IsTuple => Base == BaseType.Tuple;

    /// <summary>The real and imaginary parts, or the members, each inside all of this type's dimensions. Other types have none.</summary>
    public ImmutableArray<StanType> Parts => IsComplex ? [RealPart, RealPart] : Members?.Inside(ArrayRank) ?? [];

    /// <summary>The parts that have none of their own, in order.</summary>
    public IEnumerable<StanType> Leaves => IsComposite ? Parts.SelectMany(part => part.Leaves) : [this];

    /// <summary>The same container with reals in place of complex numbers.</summary>
    public StanType RealPart => IsComplex ? this with { Base = Base - BaseType.Complex + BaseType.Real } : this;

    /// <summary>The same container with complex numbers in place of integers or reals.</summary>
    public StanType AsComplex => IsNumeric ? this with { Base = Promoted.Base - BaseType.Real + BaseType.Complex } : this;

    private MemberList? Members { get; init; }

    /// <summary>Whether it is an integer or a real.</summary>
    public bool IsScalar => ArrayRank == 0 && Base is BaseType.Int or BaseType.Real;

    public bool IsArray => ArrayRank > 0;

    /// <summary>Whether the elements are integers or reals.</summary>
    public bool IsNumeric => Base is >= BaseType.Int and <= BaseType.Matrix;

    /// <summary>The same container with reals in place of integers.</summary>
    public StanType Promoted => Base == BaseType.Int ? this with { Base = BaseType.Real } : this;

    public static StanType TupleOf(IEnumerable<StanType> members) => new(BaseType.Tuple) { Members = new MemberList([.. members]) };

    /// <summary>The variable that holds a part of a variable of this type. No program can declare such a name.</summary>
    public string NameOfPart(string whole, int part) => IsTuple ? $"{whole}.{part + 1}" : whole + (part == 0 ? ".real" : ".imag");

    public StanType ArrayOf(int dimensions = 1) => this with { ArrayRank = ArrayRank + dimensions };

    /// <summary>Whether a value of this type can be assigned or passed to <paramref name="target"/>.</summary>
    public bool Fits(StanType target) => Promotions(target) is not null;

    /// <summary>The steps from integer to real to complex that make this type the target; null if none do.</summary>
    public int? Promotions(StanType target) =>
        this == target ? 0
        : Promoted == target ? 1
        : AsComplex == target ? (Base == BaseType.Int ? 2 : 1)
        : IsTuple && target.IsTuple && ArrayRank == target.ArrayRank && Parts.Length == target.Parts.Length
            ? Parts.Zip(target.Parts, (part, other) => part.Promotions(other)).Aggregate((a, b) => a + b)
            : null;

    public override string ToString()
    {
        string name = Base switch
        {
            BaseType.RowVector => "row_vector",
            BaseType.Text => "string",
            BaseType.Tuple => $"tuple({string.Join(", ", Members!.Types)})",
            > BaseType.Complex => $"complex_{new StanType(RealPart.Base)}",
            _ => Base.ToString().ToLowerInvariant(),
        };
        return IsArray ? $"array[{new string(',', ArrayRank - 1)}] {name}" : name;
    }

    private sealed record MemberList(ImmutableArray<StanType> Types)
    {
        public ImmutableArray<StanType> Inside(int dimensions) => [.. Types.Select(type => type.ArrayOf(dimensions))];

        public bool Equals(MemberList? other) => other is not null && Types.SequenceEqual(other.Types);

        public override int GetHashCode() => Types.Length;
    }
}
