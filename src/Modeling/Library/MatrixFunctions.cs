using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using static Catena.Modeling.Library.Overload;
using static Catena.Modeling.Syntax.StanType;

namespace Catena.Modeling.Library;

/// <summary>The sums that consume a container without storing it, and the functions that call a matrix routine.</summary>
internal static class MatrixFunctions
{
    public static IEnumerable<Overload> Overloads() =>
    [
        Generic("sum", "sum(matrix or sequence)",
            t => t is [var x] && (x.Rank == 1 || x == Matrix) ? (x.Base == BaseType.Int ? Int : Real) : null,
            c => Operand.Scalar(c.Containers.Sum(c[0]))),
        Generic("dot_product", "real dot_product(sequence, sequence)", t => t is [{ Rank: 1 }, { Rank: 1 }] ? Real : null, c =>
            Operand.Scalar(c.Algebra.Dot(c[0], c[1], c.Site))),
        Generic("dot_self", "real dot_self(sequence)", t => t is [{ Rank: 1 }] ? Real : null, c => c.Call("sum", c.Call("square", c[0]))),
        Exact("diag_matrix", [Vector], Matrix, c =>
        {
            Operand diagonal = c.Containers.Computed(c[0]);
            return new Operand(Matrix, c.Containers.CheckedSizes([c[0].Sizes[0], c[0].Sizes[0]], c.Site), at =>
                c.Builder.Select(c.Builder.Equal(at[0], at[1]), diagonal.At([at[1]]), c.Builder.Real(0)));
        }),
        Generic("diag_pre_multiply", "matrix diag_pre_multiply(vector or row_vector, matrix)", t =>
            t is [{ Rank: 1, IsArray: false }, var m] && m == Matrix ? Matrix : null, c => Scaled(c, c[1], c[0], 0)),
        Generic("diag_post_multiply", "matrix diag_post_multiply(matrix, vector or row_vector)", t =>
            t is [var m, { Rank: 1, IsArray: false }] && m == Matrix ? Matrix : null, c => Scaled(c, c[0], c[1], 1)),
        Exact("cholesky_decompose", [Matrix], Matrix, c => c.Algebra.CholeskyOf(c[0], c.Site)),
        Exact("log_determinant_and_sign", [Matrix], Vector, c => c.Algebra.LogDeterminantAndSign(c[0], c.Site)),
        .. new[] { Vector, Matrix }.SelectMany(right => new[]
        {
            Exact("mdivide_left", [Matrix, right], right, c => c.Algebra.Solve(c[0], c[1], isLower: false, c.Site)),
            Exact("mdivide_left_tri_low", [Matrix, right], right, c => c.Algebra.Solve(c[0], c[1], isLower: true, c.Site)),
        }),
    ];

    private static Operand Scaled(Invocation c, Operand matrix, Operand scales, int dimension)
    {
        c.Containers.Match(scales.Sizes[0], matrix.Sizes[dimension], c.Site);
        scales = c.Containers.Computed(scales);
        return new Operand(Matrix, matrix.Sizes, at => c.Builder.Multiply(scales.At([at[dimension]]), matrix.At(at)));
    }
}
