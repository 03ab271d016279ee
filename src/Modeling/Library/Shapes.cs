using Catena.Modeling.Checking;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using static Catena.Modeling.Library.Overload;
using static Catena.Modeling.Syntax.StanType;

namespace Catena.Modeling.Library;

/// <summary>The functions that measure, repeat, cut, join and reshape containers.</summary>
internal static class Shapes
{
    public static IEnumerable<Overload> Overloads() => [.. Measures(), .. Repeats(), .. Parts(), .. Conversions(), .. Joins()];

    private static IEnumerable<Overload> Measures() =>
    [
        Generic("rows", "int rows(vector, row_vector or matrix)", t => t is [var x] && IsAlgebraic(x) ? Int : null,
            c => Operand.Scalar(c.Algebra.AsMatrix(c[0]).Sizes[0])),
        Generic("cols", "int cols(vector, row_vector or matrix)", t => t is [var x] && IsAlgebraic(x) ? Int : null,
            c => Operand.Scalar(c.Algebra.AsMatrix(c[0]).Sizes[1])),
        Generic("num_elements", "int num_elements(T)", t => t is [_] ? Int : null, c => Operand.Scalar(c.Containers.Length(c[0].Sizes))),
        Generic("size", "int size(T)", t => t is [_] ? Int : null,
            c => Operand.Scalar(c[0].Type.IsArray ? c[0].Sizes[0] : c.Containers.Length(c[0].Sizes))),
        Generic("dims", "array[] int dims(T)", t => t is [_] ? Int.ArrayOf() : null, Dimensions),
    ];

    private static IEnumerable<Overload> Repeats() =>
    [
        Exact("rep_vector", [Real, Int], Vector, Repeat),
        Exact("rep_row_vector", [Real, Int], RowVector, Repeat),
        Exact("rep_matrix", [Real, Int, Int], Matrix, Repeat),
        Exact("rep_matrix", [RowVector, Int], Matrix, Repeat),
        Exact("rep_matrix", [Vector, Int], Matrix, c => c.Algebra.Transpose(Repeat(c))),
        Generic("rep_array", "array[] T rep_array(T, int), with up to three sizes", t =>
            t.Length is >= 2 and <= 4 && t.Skip(1).All(size => size == Int) ? t[0].ArrayOf(t.Length - 1) : null, Repeat),
    ];

    private static IEnumerable<Overload> Parts() =>
    [
        Generic("head", "T head(T, int)", t => t is [var x, var n] && IsSequence(x) && n == Int ? x : null,
            c => Cut(c, Run(c, 0, c.Builder.Int(1), 1))),
        Generic("tail", "T tail(T, int)", t => t is [var x, var n] && IsSequence(x) && n == Int ? x : null, c =>
            Cut(c, Run(c, 0, c.Builder.Add(c.Builder.Subtract(c[0].Sizes[0], c[1].Value), c.Builder.Int(1)), 1))),
        Generic("segment", "T segment(T, int, int)", t => t is [var x, var i, var n] && IsSequence(x) && i == Int && n == Int ? x : null,
            c => Cut(c, Run(c, 0, c[1].Value, 2))),
        Generic("reverse", "T reverse(T)", t => t is [var x] && IsSequence(x) ? x : null, Reverse),
        Exact("row", [Matrix, Int], RowVector, c => Cut(c, Pick(c, 0, 1))),
        Exact("col", [Matrix, Int], Vector, c => Cut(c, Selection.All(c[0].Sizes[0]), Pick(c, 1, 1))),
        Exact("sub_col", [Matrix, Int, Int, Int], Vector, c => Cut(c, Run(c, 0, c[1].Value, 3), Pick(c, 1, 2))),
        Exact("sub_row", [Matrix, Int, Int, Int], RowVector, c => Cut(c, Pick(c, 0, 1), Run(c, 1, c[2].Value, 3))),
        Exact("block", [Matrix, Int, Int, Int, Int], Matrix, c => Cut(c, Run(c, 0, c[1].Value, 3), Run(c, 1, c[2].Value, 4))),
        Exact("diagonal", [Matrix], Vector,
            c => new Operand(Vector, [c.Builder.Min(c[0].Sizes[0], c[0].Sizes[1])], at => c[0].At([at[0], at[0]]))),
    ];

    private static IEnumerable<Overload> Conversions() =>
    [
        Generic("transpose", "transpose(vector, row_vector or matrix)", t => t is [var x] ? TypeRules.Of(UnaryOperator.Transpose, x) : null,
            c => c.Algebra.Transpose(c[0])),
        Generic("to_vector", "vector to_vector(matrix or sequence)", t => t is [var x] && IsFlat(x) ? Vector : null, Flatten),
        Generic("to_row_vector", "row_vector to_row_vector(matrix or sequence)",
            t => t is [var x] && IsFlat(x) ? RowVector : null, Flatten),
        Generic("to_array_1d", "to_array_1d(vector, row_vector, matrix or array of scalars)", t =>
            t is [{ Rank: > 0 } x] && (!x.IsArray || x.Rank == x.ArrayRank) ? (x.Base == BaseType.Int ? Int : Real).ArrayOf() : null,
            Flatten),
        Exact("to_array_2d", [Matrix], Real.ArrayOf(2), Reindex),
        Generic("to_matrix", "matrix to_matrix(vector, row_vector, matrix, array[,] real or array[] row_vector)", t =>
            t is [var x] && (IsAlgebraic(x) || (x.Rank == 2 && x.Base != BaseType.Vector)) ? Matrix : null,
            c => c[0].Rank == 1 ? c.Algebra.AsMatrix(c[0]) : Reindex(c)),
        Generic("to_matrix", "matrix to_matrix(matrix or sequence, int, int), with a last int that is 0 for row-major order", t =>
            t.Length is 3 or 4 && IsFlat(t[0]) && t.Skip(1).All(size => size == Int) ? Matrix : null, Reshape),
    ];

    private static IEnumerable<Overload> Joins() =>
    [
        Generic("append_row", "append_row(vector or real, vector or real), append_row(matrix or row_vector, matrix or row_vector)",
            t => Joined(t, Vector, RowVector), c => Join(c, 0)),
        Generic("append_col", "append_col(row_vector or real, row_vector or real), append_col(matrix or vector, matrix or vector)",
            t => Joined(t, RowVector, Vector), c => Join(c, c.Result.Rank - 1)),
        Generic("append_array", "array[] T append_array(array[] T, array[] T)",
            t => t is [{ IsArray: true } a, var b] ? TypeRules.Common(a, b) : null, c => Join(c, 0)),
    ];

    private static bool IsAlgebraic(StanType type) => type is { IsArray: false, Rank: > 0 };

    private static bool IsSequence(StanType type) => type.IsArray || type.Rank == 1;

    private static bool IsFlat(StanType type) => type.Rank == 1 || type == Matrix;

    private static Operand Dimensions(Invocation c)
    {
        Builder b = c.Builder;
        Node[] sizes = c[0].Type.Base switch
        {
            BaseType.Vector => [.. c[0].Sizes, b.Int(1)],
            BaseType.RowVector => [.. c[0].Sizes[..^1], b.Int(1), c[0].Sizes[^1]],
            _ => c[0].Sizes,
        };
        return new Operand(c.Result, [b.Int(sizes.Length)], at => Enumerable.Range(0, sizes.Length)
            .Aggregate((Node)b.Int(0), (others, d) => b.Select(b.Equal(at[0], b.Int(d)), sizes[d], others)));
    }

    /// <summary>The first argument under new leading dimensions.</summary>
    private static Operand Repeat(Invocation c)
    {
        Operand value = c.Containers.Computed(c[0]);
        Node[] sizes = c.Containers.CheckedSizes([.. c.Arguments.Skip(1).Select(size => size.Value), .. value.Sizes], c.Site);
        return new Operand(c.Result, sizes, at => value.At(at[(c.Arguments.Length - 1)..]))
        {
            AtPosition = value.Rank == 0 ? _ => value.Value : null,
        };
    }

    private static Selection Run(Invocation c, int dimension, Node first, int countArgument) =>
        c.Indexing.Run(first, c[countArgument].Value, c[0].Sizes[dimension], c.Site);

    private static Selection Pick(Invocation c, int dimension, int argument) => c.Indexing.Pick(c[argument], c[0].Sizes[dimension], c.Site);

    private static Operand Cut(Invocation c, params Selection[] selections) => c.Indexing.Apply(c[0], selections, c.Result);

    private static Operand Reverse(Invocation c)
    {
        Node size = c[0].Sizes[0];
        return Cut(c, new Selection(size, i => c.Builder.Subtract(c.Builder.Add(size, c.Builder.Int(-1)), i), IsRun: false));
    }

    private static Operand Flatten(Invocation c) => c.Containers.Flattened(c[0], c.Result);

    /// <summary>The same elements at the same indices, in a type with another storage order.</summary>
    private static Operand Reindex(Invocation c) => new(c.Result, c[0].Sizes, at => c.Builder.Convert(c[0].At(at), ValueKind.Real));

    private static Operand Reshape(Invocation c)
    {
        Builder b = c.Builder;
        Operand flat = c.Containers.Flattened(c[0], Vector);
        Node[] sizes = c.Containers.CheckedSizes([c[1].Value, c[2].Value], c.Site);
        c.Containers.Match(flat.Sizes[0], c.Containers.Length(sizes), c.Site, "{} elements cannot make a matrix of {} elements");
        Node byColumns = c.Arguments.Length == 4 ? b.Convert(c[3].Value, ValueKind.Bool) : b.Bool(true);
        return new Operand(Matrix, sizes, at =>
            flat.At([b.Select(byColumns, b.Add(b.Multiply(at[1], sizes[0]), at[0]), b.Add(b.Multiply(at[0], sizes[1]), at[1]))]));
    }

    /// <summary>
    /// The type of two pieces joined along a <paramref name="line"/>, or stacked from matrices and <paramref name="slice"/>s.
    /// </summary>
    private static StanType? Joined(StanType[] types, StanType line, StanType slice) =>
        types.Length != 2 ? null
        : types.Contains(line) && types.All(type => type == line || type.IsScalar) ? line
        : types.All(type => type == Matrix || type == slice) ? Matrix
        : null;

    /// <summary>An empty array has no elements to disagree with another's, so it takes their sizes.</summary>
    private static Operand UnlessEmpty(Builder b, Operand array, Operand other)
    {
        Node isEmpty = b.Equal(array.Sizes[0], b.Int(0));
        return array with { Sizes = [.. array.Sizes.Select((size, d) => d == 0 ? size : b.Select(isEmpty, other.Sizes[d], size))] };
    }

    private static Operand Join(Invocation c, int along)
    {
        Operand[] pieces = Array.ConvertAll(c.Arguments, piece =>
            piece.Rank == 0 ? new Operand(c.Result, [c.Builder.Int(1)], _ => piece.Value)
            : c.Result == Matrix ? c.Algebra.AsMatrix(piece)
            : piece);
        if (c.Result.IsArray)
        {
            pieces[0] = UnlessEmpty(c.Builder, pieces[0], pieces[1]);
            pieces[1] = UnlessEmpty(c.Builder, pieces[1], pieces[0]);
        }

        Node[] sizes = [.. pieces[0].Sizes.Zip(pieces[1].Sizes).Select((pair, d) =>
            d == along ? c.Builder.Add(pair.First, pair.Second) : c.Containers.Match(pair.First, pair.Second, c.Site))];
        Operand whole = c.Containers.Allocate("joined", c.Result, c.Containers.CheckedSizes(sizes, c.Site));
        Node start = c.Builder.Int(0);
        foreach (Operand piece in pieces)
        {
            Node offset = start;
            Selection place = new(piece.Sizes[along], i => c.Builder.Add(offset, i), IsRun: true);
            c.Containers.Copy(c.Indexing.Apply(whole, [.. whole.Sizes.Take(along).Select(Selection.All), place], c.Result), piece);
            start = piece.Sizes[along];
        }

        return whole;
    }
}
