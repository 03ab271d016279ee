using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Lowering;

/// <summary>
/// Applies a declaration's constraint to each of its elements: from free coordinates, back to them, or as a check. The transforms
/// themselves are library functions, in <c>constraints.stan</c>.
/// </summary>
internal sealed class Constraints(Lowerer lowerer, Declaration declaration)
{
    private readonly Builder builder = lowerer.Builder;
    private readonly Containers containers = lowerer.Containers;
    private readonly DeclaredType type = declaration.Type;
    private readonly Site site = new(declaration.Span, $"'{declaration.Name}': ");

    private int ArrayRank => type.Unsized.ArrayRank;

    /// <summary>The start of the names of the type's functions in the library.</summary>
    private string Transform => type.Structure switch
    {
        Structure.Simplex => "simplex",
        Structure.UnitVector => "unit_vector",
        Structure.SumToZeroVector => "sum_to_zero_vector",
        Structure.Ordered => "ordered",
        Structure.PositiveOrdered => "positive_ordered",
        Structure.CholeskyFactorCorr => "cholesky_factor_corr",
        Structure.CholeskyFactorCov => "cholesky_factor_cov",
        Structure.CorrMatrix => "corr_matrix",
        Structure.CovMatrix => "cov_matrix",
        Structure.ColumnStochasticMatrix => "column_stochastic_matrix",
        Structure.RowStochasticMatrix => "row_stochastic_matrix",
        Structure.SumToZeroMatrix => "sum_to_zero_matrix",
        _ => type.Offset is null && type.Multiplier is null ? "bounded" : "affine",
    };

    private bool IsUnconstrained => type is { Structure: Structure.None, Lower: null, Upper: null, Offset: null, Multiplier: null };

    /// <summary>The sizes of a parameter's free coordinates: its own, or for a structured type its array sizes and one vector's.</summary>
    public static int[] FreeShape(Declaration declaration, int[] shape)
    {
        if (declaration.Type.Structure == Structure.None)
            return shape;
        int arrayRank = declaration.Type.Unsized.ArrayRank;
        long rows = shape[arrayRank], columns = shape[^1];
        (bool isValid, long length) = declaration.Type.Structure switch
        {
            Structure.Simplex => (rows > 0, rows - 1),
            Structure.SumToZeroVector => (true, Math.Max(rows - 1, 0)),
            Structure.UnitVector => (rows > 0, rows),
            Structure.CholeskyFactorCorr or Structure.CorrMatrix => (true, rows * (rows - 1) / 2),
            Structure.CholeskyFactorCov or Structure.CovMatrix =>
                (rows >= columns, columns * (columns + 1) / 2 + (rows - columns) * columns),
            Structure.ColumnStochasticMatrix => (rows > 0, (rows - 1) * columns),
            Structure.RowStochasticMatrix => (columns > 0, rows * (columns - 1)),
            Structure.SumToZeroMatrix => (true, Math.Max(rows - 1, 0) * Math.Max(columns - 1, 0)),
            _ => (true, rows),
        };
        return isValid || shape.AsSpan(0, arrayRank).Contains(0)
            ? [.. shape[..arrayRank], (int)Math.Max(length, 0)]
            : throw new InputException(declaration.Span, $"no value of this type has the size {string.Join(" by ", shape[arrayRank..])}");
    }

    /// <summary>The type of the free coordinates, laid out as <see cref="FreeShape"/> says.</summary>
    public static StanType FreeType(Declaration declaration) =>
        declaration.Type.Structure == Structure.None
            ? declaration.Type.Unsized
            : StanType.Vector.ArrayOf(declaration.Type.Unsized.ArrayRank);

    /// <summary>The parameter's value. Its Jacobian is added to the target.</summary>
    public Operand Constrain(Operand free, Node[] sizes)
    {
        if (IsUnconstrained)
            return free;
        if (type.Structure == Structure.None)
            return containers.CopyOf(Elementwise("from_free", free));
        Operand[] shape = [.. sizes.Skip(ArrayRank).Select(Operand.Scalar)];
        Operand value = containers.Allocate(declaration.Name, type.Unsized, sizes);
        ForEachStructure([value, free], x => containers.Copy(x[0], lowerer.CallLibrary($"{Transform}_from_free", site, [x[1], .. shape])));
        return value;
    }

    /// <summary>Stores the free coordinates of a value that meets the constraint.</summary>
    public void Unconstrain(Operand value, Operand free)
    {
        if (type.Structure != Structure.None)
            ForEachStructure([free, value], x =>
                containers.Copy(x[0], lowerer.CallLibrary($"{Transform}_to_free", site, x[1], Operand.Scalar(x[0].Sizes[0]))));
        else
            containers.Copy(free, IsUnconstrained ? value : Elementwise("to_free", value));
    }

    public void Check(Operand value)
    {
        CheckStructure(value);
        CheckBound(value, type.Lower, "at least", (element, bound) => builder.LessOrEqual(bound, element));
        CheckBound(value, type.Upper, "at most", builder.LessOrEqual);
    }

    public void CheckStructure(Operand value)
    {
        if (type.Structure != Structure.None)
            ForEachStructure([value], x => lowerer.CallLibrary($"{Transform}_check", site, x[0]));
    }

    /// <summary>A bound, offset or multiplier as reals: a scalar, or one for each of the value's elements.</summary>
    public Operand Setting(Expression expression, Operand value)
    {
        Operand given = lowerer.Lower(expression);
        int outer = value.Rank - given.Rank;
        for (int d = 0; d < given.Rank; d++)
            containers.Match(given.Sizes[d], value.Sizes[outer + d], site, "its constraint has size {}, but it has size {}");

        // The bounds of a member hold for each tuple of an array.
        if (given.Rank > 0 && outer > 0)
            return new Operand(value.Type.Promoted, value.Sizes, at => builder.Convert(given.At(at[outer..]), ValueKind.Real));
        return containers.As(given, given.Type.Promoted) with { Sizes = value.Sizes[..given.Rank] };
    }

    private Operand Elementwise(string direction, Operand value)
    {
        Operand Or(Expression? expression, double otherwise) =>
            expression is null ? Operand.Scalar(builder.Real(otherwise)) : Setting(expression, value);
        Operand[] arguments = Transform == "affine"
            ? [value, Or(type.Offset, 0), Or(type.Multiplier, 1)]
            : [value, Or(type.Lower, double.NegativeInfinity), Or(type.Upper, double.PositiveInfinity)];
        return containers.Map(value.Type, arguments, site, x =>
            lowerer.CallLibrary($"{Transform}_{direction}", site, Array.ConvertAll(x, Operand.Scalar)).Value);
    }

    private void CheckBound(Operand value, Expression? expression, string relation, Func<Node, Node, Node> holds)
    {
        if (expression is null)
            return;
        Operand bounds = Setting(expression, value);
        int shown = value.Rank + 2 <= Ir.Check.MaxValues ? value.Rank : 0;
        string name = shown == 0 ? declaration.Name : $"{declaration.Name}[{string.Join(',', Enumerable.Repeat("{}", shown))}]";
        Fault fault = new Site(declaration.Span).Rejection($"{name} is {{}}, but must be {relation} {{}}");
        containers.ForEach(value, [], at =>
        {
            Node element = builder.Convert(value.At(at), ValueKind.Real), bound = bounds.At(at);
            builder.Check(
                holds(element, bound), fault, [.. at.Take(shown).Select(index => builder.Add(index, builder.Int(1))), element, bound]);
        });
    }

    /// <summary>Visits the vectors or matrices of arrays that have the declaration's array sizes.</summary>
    private void ForEachStructure(Operand[] arrays, Action<Operand[]> body)
    {
        if (arrays[0].Type.IsArray)
            containers.Repeat(arrays[0].Sizes[0], [], 200, i =>
                ForEachStructure(Array.ConvertAll(arrays, array => lowerer.Indexing.Element(array, i)), body));
        else
            body(arrays);
    }
}
