using System.Collections.Immutable;
using Catena.Modeling.Syntax;
using static Catena.Modeling.Syntax.BaseType;
using static Catena.Modeling.Syntax.BinaryOperator;

namespace Catena.Modeling.Checking;

/// <summary>The result types of Stan's operators and indexing. Null means that the operands do not fit.</summary>
internal static class TypeRules
{
    /// <summary>The type that both promote to.</summary>
    public static StanType? Common(StanType a, StanType b) => a.Fits(b) ? b : b.Fits(a) ? a : a.IsTuple ? CommonTuple(a, b) : null;

    public static StanType? Of(UnaryOperator unary, StanType operand) => unary switch
    {
        UnaryOperator.Not => operand.IsScalar ? StanType.Int : null,
        _ when operand.IsComposite => operand.IsComplex ? Of(unary, operand.RealPart)?.AsComplex : null,
        UnaryOperator.Transpose => operand switch
        {
            (Vector, 0) => StanType.RowVector,
            (RowVector, 0) => StanType.Vector,
            (Matrix, 0) => operand,
            _ => null,
        },
        _ => operand,
    };

    public static StanType? Of(BinaryOperator binary, StanType left, StanType right)
    {
        if (left.IsComposite || right.IsComposite)
            return left.IsTuple || right.IsTuple ? null : OfComplex(binary, left.RealPart, right.RealPart);
        StanType? elementwise = Common(left, right) ?? (left.IsScalar ? right : right.IsScalar ? left : null);
        bool scalars = left.IsScalar && right.IsScalar;
        return binary switch
        {
            ElementPower => elementwise?.Promoted,
            _ when left.IsArray || right.IsArray => null,
            Add or Subtract or ElementDivide => elementwise,
            ElementMultiply => Common(left, right),
            Multiply when left.IsScalar || right.IsScalar => elementwise,
            Multiply => (left.Base, right.Base) switch
            {
                (RowVector, Vector) => StanType.Real,
                (Vector, RowVector) or (Matrix, Matrix) => StanType.Matrix,
                (Matrix, Vector) => StanType.Vector,
                (RowVector, Matrix) => StanType.RowVector,
                _ => null,
            },
            Divide => right.IsScalar ? elementwise : (left.Base, right.Base) is (RowVector or Matrix, Matrix) ? left : null,
            LeftDivide => (left.Base, right.Base) is (Matrix, Vector or Matrix) ? right : null,
            Modulo or IntegerDivide => (left.Base, right.Base) is (Int, Int) ? left : null,
            Power => scalars ? StanType.Real : null,
            _ => scalars ? StanType.Int : null,
        };
    }

    /// <summary>The type of an indexed container; there are no more subscripts than it has dimensions.</summary>
    public static StanType Of(StanType container, ImmutableArray<Subscript> subscripts)
    {
        if (container.IsComplex)
            return Of(container.RealPart, subscripts).AsComplex;
        int rank = container.ArrayRank;
        bool Drops(int dimension) => dimension < subscripts.Length && IsSingle(subscripts[dimension]);
        BaseType element = (container.Base, Drops(rank), Drops(rank + 1)) switch
        {
            (Vector or RowVector, true, _) or (Matrix, true, true) => Real,
            (Matrix, true, false) => RowVector,
            (Matrix, false, true) => Vector,
            _ => container.Base,
        };
        return container with { Base = element, ArrayRank = rank - subscripts.Take(rank).Count(IsSingle) };
    }

    /// <summary>The type of a loop's variable.</summary>
    public static StanType ElementOf(StanType container) =>
        container.IsArray ? container.ArrayOf(-1) : container.IsComplex ? StanType.Complex : StanType.Real;

    /// <summary>Whether a checked subscript removes its dimension.</summary>
    public static bool IsSingle(Subscript subscript) => subscript is PickSubscript { Index.Type.IsArray: false };

    /// <summary>Between two scalars the elementwise operators are the plain ones.</summary>
    public static BinaryOperator OnScalars(BinaryOperator binary) =>
        binary switch { ElementMultiply => Multiply, ElementDivide => Divide, ElementPower => Power, _ => binary };

    /// <summary>With a container, these operators mean the same with and without the dot.</summary>
    public static BinaryOperator OnContainers(BinaryOperator binary, StanType left, StanType right) => binary switch
    {
        Power when left.Rank + right.Rank > 0 => ElementPower,
        ElementMultiply when (left.Rank == 0) != (right.Rank == 0) && !left.IsArray && !right.IsArray => Multiply,
        Divide when left.Rank == 0 && right is { Rank: > 0, IsArray: false } => ElementDivide,
        _ => binary,
    };

    /// <summary>The end of a message about operands that do not fit.</summary>
    public static string OperatorAdvice(BinaryOperator binary, StanType left, StanType right) => binary switch
    {
        Less or LessOrEqual or Greater or GreaterOrEqual or Equal or NotEqual or And or Or => "",
        _ when left.IsTuple || right.IsTuple => "",
        Modulo when left.IsScalar && right.IsScalar => "; use fmod for reals",
        Modulo or IntegerDivide or LeftDivide or Power or ElementPower => "",
        _ when left.IsArray || right.IsArray => "; arrays have no arithmetic, so use a vector or to_vector",
        Multiply when left == right => "; use .* to multiply element by element, or dot_product",
        Divide when Of(ElementDivide, left, right) is not null => "; use ./ to divide element by element",
        _ when Of(UnaryOperator.Transpose, left) == right => "; transpose one of them with '",
        _ => "",
    };

    /// <summary>The end of a message about a value that does not fit its destination.</summary>
    public static string ConversionAdvice(StanType value, StanType destination) => (value, destination) switch
    {
        ((Vector, 0), (RowVector, 0)) or ((RowVector, 0), (Vector, 0)) => "; transpose it with '",
        ((Int or Real, 1), (Vector, 0)) => "; convert it with to_vector",
        ((Vector or RowVector, 0), (Real, 1)) => "; convert it with to_array_1d",
        ((Int or Real, 0), (Vector, 0)) => "; fill a vector with rep_vector",
        _ => "",
    };

    /// <summary>From the real types of operands of which one or both are complex.</summary>
    private static StanType? OfComplex(BinaryOperator binary, StanType left, StanType right) => binary switch
    {
        Equal or NotEqual => Of(binary, left, right),
        >= Less or Modulo or IntegerDivide or LeftDivide => null,
        ElementMultiply => Of(Add, left, right)?.AsComplex,
        Divide when left.IsScalar => Of(ElementDivide, left, right)?.AsComplex,
        _ => Of(binary, left, right)?.AsComplex,
    };

    private static StanType? CommonTuple(StanType a, StanType b)
    {
        if (!b.IsTuple || a.ArrayRank != b.ArrayRank || a.Parts.Length != b.Parts.Length)
            return null;
        StanType[] members = [.. a.ArrayOf(-a.ArrayRank).Parts.Zip(b.ArrayOf(-b.ArrayRank).Parts, Common).OfType<StanType>()];
        return members.Length == a.Parts.Length ? StanType.TupleOf(members).ArrayOf(a.ArrayRank) : null;
    }
}
