using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Modeling.Lowering;

/// <summary>Products, factorisations and solves of vectors and matrices.</summary>
internal sealed class Algebra(Builder builder, Containers containers)
{
    /// <summary>
    /// Up to this inner size a product is written out as a sum, inside whichever loop consumes it: a regression then reads its design
    /// matrix once for the value and the gradient together.
    /// </summary>
    private const int MaxWrittenOut = 32;

    /// <summary>So is a triangular system up to this order, which lets many small ones run in lanes.</summary>
    private const int MaxSolvedInPlace = 6;

    private const string InnerSizes = "the columns on the left must match the rows on the right, but they are {} and {}";

    private static readonly Kernel ProductKernel =
        new(typeof(MatrixProduct), static (b, n) => [b.Multiply(n[0], n[1]), b.Multiply(n[1], n[2]), b.Multiply(n[0], n[2])]);

    private static readonly Kernel CholeskyKernel =
        new(typeof(Cholesky), static (b, n) => [b.Multiply(n[0], n[0]), b.Multiply(n[0], n[0])]);

    private static readonly Kernel LowerSolveKernel =
        new(typeof(LowerSolve), static (b, n) => [b.Multiply(n[0], n[0]), b.Multiply(n[0], n[1]), b.Multiply(n[0], n[1])]);

    private static readonly Kernel LuKernel = new(typeof(LuSolve), static (b, n) =>
    [
        b.Multiply(n[0], n[0]),
        b.Multiply(n[0], n[1]),
        b.Add(b.Multiply(n[0], b.Add(b.Add(n[0], n[1]), b.Int(1))), b.Int(LuSolve.HeaderLength)),
    ]);

    public Operand Transpose(Operand value)
    {
        if (value.Type.IsComplex && Array.ConvertAll(value.Parts, Transpose) is var parts)
            return Operand.Of(parts[0].Type.AsComplex, parts);
        if (value.Type.Base != BaseType.Matrix)
            return value with { Type = value.Type == StanType.Vector ? StanType.RowVector : StanType.Vector };
        Node[] sizes = [value.Sizes[1], value.Sizes[0]];
        return value.Storage is { } storage
            ? containers.Stored(new Storage(storage.Buffer, at => storage.IndexOf([at[1], at[0]]), null), value.Type, sizes)
            : new Operand(value.Type, sizes, at => value.At([at[1], at[0]]));
    }

    /// <summary>A vector as one column, a row vector as one row, or a matrix as it is.</summary>
    public Operand AsMatrix(Operand value)
    {
        if (value.Type == StanType.Matrix)
            return value;
        int along = value.Type == StanType.RowVector ? 1 : 0;
        Node[] sizes = along == 1 ? [builder.Int(1), value.Sizes[0]] : [value.Sizes[0], builder.Int(1)];
        return value.Storage is { } storage
            ? containers.Stored(storage with { IndexOf = at => storage.IndexOf([at[along]]) }, StanType.Matrix, sizes)
            : new Operand(StanType.Matrix, sizes, at => builder.Convert(value.At([at[along]]), ValueKind.Real));
    }

    public Node Dot(Operand left, Operand right, Site site)
    {
        Operand products = containers.Map(StanType.Vector, [left, right], site, x =>
            builder.Multiply(builder.Convert(x[0], ValueKind.Real), builder.Convert(x[1], ValueKind.Real)));
        return builder.IsInLoop && left.Storage is not null && right.Storage is not null
            && products.Sizes[0] is Constant { Integer: <= MaxWrittenOut and var terms }
                ? Enumerable.Range(0, terms).Aggregate((Node)builder.Real(0), (sum, k) => builder.Add(sum, products.At([builder.Int(k)])))
                : containers.Sum(products);
    }

    public Operand Multiply(Operand left, Operand right, StanType type, Site site)
    {
        if (type.IsScalar)
            return Operand.Scalar(Dot(left, right, site));
        (left, right) = (AsMatrix(left), AsMatrix(right));
        Node inner = containers.Match(left.Sizes[1], right.Sizes[0], site, InnerSizes);
        Node[] sizes = containers.CheckedSizes([left.Sizes[0], right.Sizes[1]], site);
        if (inner is not Constant { Integer: var terms } || terms > (type.Rank == 1 ? MaxWrittenOut : 3))
            return Shaped(Run(ProductKernel, [left, right], [sizes[0], inner, sizes[1]], null), type, sizes);

        // Only a matrix whose every element is read once may stay uncomputed.
        left = type == StanType.Vector ? left : containers.Computed(left);
        right = type == StanType.RowVector ? right : containers.Computed(right);
        Node Entry(Node row, Node column) => Enumerable.Range(0, terms).Select(builder.Int)
            .Aggregate((Node)builder.Real(0), (sum, k) => builder.Add(sum, builder.Multiply(left.At([row, k]), right.At([k, column]))));
        return type.Base switch
        {
            BaseType.Vector => new Operand(type, [sizes[0]], at => Entry(at[0], builder.Int(0))),
            BaseType.RowVector => new Operand(type, [sizes[1]], at => Entry(builder.Int(0), at[0])),
            _ => new Operand(type, sizes, at => Entry(at[0], at[1])),
        };
    }

    public Operand CholeskyOf(Operand matrix, Site site)
    {
        Node size = Order(matrix, site);
        Fault fault = site.Rejection("the matrix must be symmetric and positive definite");
        return Shaped(Run(CholeskyKernel, [matrix], [size], fault), StanType.Matrix, [size, size]);
    }

    /// <summary>
    /// The x with <paramref name="matrix"/> x = <paramref name="right"/>; if <paramref name="isLower"/>, by the lower triangle alone.
    /// </summary>
    public Operand Solve(Operand matrix, Operand right, bool isLower, Site site)
    {
        Operand columns = AsMatrix(right);
        Node[] sizes = [containers.Match(Order(matrix, site), columns.Sizes[0], site, InnerSizes), columns.Sizes[1]];
        if (isLower && sizes[0] is Constant { Integer: > 0 and <= MaxSolvedInPlace and var order })
            return Shaped(Substitute(containers.Computed(matrix), columns, order, sizes), right.Type, sizes);
        Storage result = Run(isLower ? LowerSolveKernel : LuKernel, [matrix, columns], sizes, null);
        return Shaped(
            isLower ? result : result with { Start = builder.Add(result.Start!, builder.Int(LuSolve.HeaderLength)) }, right.Type, sizes);
    }

    /// <summary>The log of the determinant's magnitude, and its sign.</summary>
    public Operand LogDeterminantAndSign(Operand matrix, Site site)
    {
        Operand nothing = containers.Allocate("nothing", StanType.Vector, [builder.Int(0)]);
        Storage result = Run(LuKernel, [matrix, nothing], [Order(matrix, site), builder.Int(0)], null);
        return Shaped(result, StanType.Vector, [builder.Int(2), builder.Int(1)]);
    }

    private Storage Substitute(Operand lower, Operand columns, int order, Node[] sizes)
    {
        Storage result = containers.Allocate("result", StanType.Matrix, sizes).Storage!;
        containers.Repeat(sizes[1], [], order * order, column =>
        {
            Node[] x = new Node[order];
            for (int i = 0; i < order; i++)
            {
                Node row = builder.Int(i), rest = builder.Convert(columns.At([row, column]), ValueKind.Real);
                for (int j = 0; j < i; j++)
                    rest = builder.Subtract(rest, builder.Multiply(lower.At([row, builder.Int(j)]), x[j]));
                builder.Store(result.Buffer, result.IndexOf([row, column]), x[i] = builder.Divide(rest, lower.At([row, row])));
            }
        });
        return result;
    }

    private Node Order(Operand matrix, Site site) =>
        containers.Match(matrix.Sizes[0], matrix.Sizes[1], site, "the matrix must be square, but is {} by {}");

    private Operand Shaped(Storage storage, StanType type, Node[] rowsAndColumns) =>
        containers.View(storage.Buffer, storage.Start!, type, type.Base switch
        {
            BaseType.Vector => [rowsAndColumns[0]],
            BaseType.RowVector => [rowsAndColumns[1]],
            _ => rowsAndColumns,
        });

    public Storage Run(Kernel kernel, Operand[] inputs, Node[] sizes, Fault? fault)
    {
        Storage[] operands =
        [
            .. inputs.Select(input => containers.Dense(input).Storage!),
            containers.Allocate("result", StanType.Vector, [kernel.Lengths(builder, sizes)[^1]]).Storage!,
        ];
        Node[] arguments = [.. operands.Select(operand => operand.Start!), .. sizes];
        builder.Kernel(kernel, isReverse: false, [.. operands.Select(operand => operand.Buffer)], fault, arguments);
        return operands[^1];
    }
}
