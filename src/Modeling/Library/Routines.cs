using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Special;
using static Catena.Modeling.Library.Overload;
using static Catena.Modeling.Syntax.StanType;

namespace Catena.Modeling.Library;

/// <summary>The decompositions, and the other functions that are one call of a routine with a written adjoint.</summary>
internal static class Routines
{
    public static IEnumerable<Overload> Overloads() =>
    [
        Exact("eigenvalues_sym", [Matrix], Vector, c => Eigen(c).Values),
        Exact("eigenvectors_sym", [Matrix], Matrix, c => Eigen(c).Vectors),
        Exact("qr_Q", [Matrix], Matrix, c => Qr(c, isThin: false).Q),
        Exact("qr_R", [Matrix], Matrix, c => Qr(c, isThin: false).R),
        Exact("qr_thin_Q", [Matrix], Matrix, c => Qr(c, isThin: true).Q),
        Exact("qr_thin_R", [Matrix], Matrix, c => Qr(c, isThin: true).R),
        Exact("singular_values", [Matrix], Vector, c => Svd(c).Values),
        Exact("svd_U", [Matrix], Matrix, c => Svd(c).U),
        Exact("svd_V", [Matrix], Matrix, c => Svd(c).V),
        Together("eigendecompose_sym", [Matrix, Vector], c => Eigen(c) is var (vectors, values) ? [vectors, values] : []),
        Together("qr", [Matrix, Matrix], c => Qr(c, isThin: false) is var (q, r) ? [q, r] : []),
        Together("qr_thin", [Matrix, Matrix], c => Qr(c, isThin: true) is var (q, r) ? [q, r] : []),
        Together("svd", [Matrix, Vector, Matrix], c => Svd(c) is var (u, values, v) ? [u, values, v] : []),
        Exact("pseudoinverse", [Matrix], Matrix, Pseudoinverse),
        Exact("matrix_exp", [Matrix], Matrix, Exponential),
        Exact("sparse_product", [Vector, Int.ArrayOf(), Int.ArrayOf(), Vector], Vector, Sparse),
        Generic("sort_indices_asc", "array[] int sort_indices_asc(sequence)", t => t is [var x] && IsReals(x) ? Int.ArrayOf() : null, c =>
            Run(c, Kernels.Sort, [c[0]], c[0].Sizes, null).Take(Int.ArrayOf(), c[0].Sizes)),
        Hypergeometric("hypergeometric_pFq", []),
        Hypergeometric("hypergeometric_3F2", [3, 2]),
    ];

    /// <summary>A vector, a row vector, or an array of integers or reals with one dimension.</summary>
    public static bool IsReals(StanType type) => type == Vector || type == RowVector || type.Fits(Real.ArrayOf());

    /// <summary>All the results of one decomposition, as a tuple.</summary>
    private static Overload Together(string name, StanType[] members, Func<Invocation, Operand[]> parts) =>
        Exact(name, [Matrix], TupleOf(members), c => Operand.Of(c.Result, parts(c)));

    private static (Operand Vectors, Operand Values) Eigen(Invocation c)
    {
        Node n = Order(c);
        Output output = Run(c, Kernels.Eigen, [c[0]], [n], c.Site.Rejection("the matrix must be symmetric and finite"));
        Operand values = output.Take(Vector, n);
        return (output.Take(Matrix, n, n), values);
    }

    private static (Operand Q, Operand R) Qr(Invocation c, bool isThin)
    {
        Node m = c[0].Sizes[0], n = c[0].Sizes[1], k = c.Containers.CheckedSizes([m, isThin ? c.Builder.Min(m, n) : m], c.Site)[1];
        Output output = Run(c, Kernels.Qr, [c[0]], [m, n, k], null);
        return (output.Take(Matrix, m, k), output.Take(Matrix, k, n));
    }

    private static (Operand U, Operand Values, Operand V) Svd(Invocation c)
    {
        Node m = c[0].Sizes[0], n = c[0].Sizes[1], p = c.Builder.Min(m, n);
        Output output = Run(c, Kernels.Svd, [c[0]], [m, n], c.Site.Rejection("the matrix must be finite"));
        Operand values = output.Take(Vector, p);
        return (output.Take(Matrix, m, p), values, output.Take(Matrix, n, p));
    }

    private static Operand Pseudoinverse(Invocation c)
    {
        (Operand u, Operand values, Operand v) = Svd(c);
        return c.Call("from_inverted_values", u, values, v);
    }

    private static Operand Exponential(Invocation c)
    {
        Node n = Order(c);

        // The workspace could otherwise be too long for its length to be computed.
        c.Containers.CheckedSizes([n, n, c.Builder.Int(MatrixExponential.Matrices)], c.Site);
        return Run(c, Kernels.Exponential, [c[0]], [n], null).Take(Matrix, n, n);
    }

    private static Operand Sparse(Invocation c)
    {
        Node rows = c.Containers.AsSize(c.Builder.Add(c[2].Sizes[0], c.Builder.Int(-1)));
        return Run(c, Kernels.Sparse, c.Arguments, [rows, c[3].Sizes[0], c[0].Sizes[0]], null).Take(Vector, rows);
    }

    private static Overload Hypergeometric(string name, int[] counts) => Generic(
        name, $"real {name}(sequence, sequence, real)", t =>
            t is [var a, var b, var z] && IsReals(a) && IsReals(b) && z.Fits(Real) ? Real : null,
        c =>
        {
            for (int i = 0; i < counts.Length; i++)
                c.Containers.Match(c[i].Sizes[0], c.Builder.Int(counts[i]), c.Site, "an argument has size {}, but must have size {}");
            Operand z = c.Call("rep_vector", c[2], Operand.Scalar(c.Builder.Int(1)));
            Fault fault = c.Site.Rejection("the series does not converge for these arguments, or loses too many digits");
            return Run(c, Kernels.Hypergeometric, [c[0], c[1], z], [c[0].Sizes[0], c[1].Sizes[0]], fault).Take(Real);
        });

    private static Node Order(Invocation c) =>
        c.Containers.Match(c[0].Sizes[0], c[0].Sizes[1], c.Site, "the matrix must be square, but is {} by {}");

    private static Output Run(Invocation c, Kernel kernel, Operand[] inputs, Node[] sizes, Fault? fault)
    {
        c.Containers.CheckedSizes([kernel.Lengths(c.Builder, sizes)[^1]], c.Site);
        return new Output(c, c.Algebra.Run(kernel, inputs, sizes, fault));
    }

    /// <summary>A routine's result, whose parts are taken in the order they lie in.</summary>
    private sealed class Output(Invocation c, Storage storage)
    {
        private Node next = storage.Start!;

        public Operand Take(StanType type, params Node[] sizes)
        {
            Operand part = c.Containers.View(storage.Buffer, next, type, sizes);
            next = c.Builder.Add(next, c.Containers.Length(sizes));
            return part;
        }
    }

    /// <summary>Each routine's class says how its result is laid out.</summary>
    private static class Kernels
    {
        public static readonly Kernel Eigen = new(typeof(SymmetricEigen), static (b, n) =>
            [b.Multiply(n[0], n[0]), Sum(b, [b.Int(2), n[0], n[0]], [b.Int(3), n[0]])]);

        public static readonly Kernel Qr = new(typeof(QrFactors), static (b, n) =>
            [b.Multiply(n[0], n[1]), Sum(b, [b.Int(2), n[0], n[2]], [n[2], n[1]], [b.Int(2), n[0], n[1]], [n[1]])]);

        public static readonly Kernel Svd = new(typeof(SingularValues), static (b, n) =>
            [b.Multiply(n[0], n[1]), Sum(b, [b.Min(n[0], n[1]), Sum(b, [b.Int(1)], [n[0]], [n[1]])], [n[0], n[1]])]);

        public static readonly Kernel Exponential = new(typeof(MatrixExponential), static (b, n) =>
            [b.Multiply(n[0], n[0]), Sum(b, [b.Int(MatrixExponential.Matrices), n[0], n[0]], [n[0]], [b.Int(LuSolve.HeaderLength)])]);

        public static readonly Kernel Sparse = new(typeof(SparseProduct), static (b, n) => [n[2], n[2], b.Add(n[0], b.Int(1)), n[1], n[0]]);

        public static readonly Kernel Sort = new(typeof(SortOrder), static (b, n) => [n[0], b.Add(n[0], n[0])]);

        public static readonly Kernel Hypergeometric = new(typeof(HypergeometricKernel), static (b, n) =>
            [n[0], n[1], b.Int(1), Sum(b, [b.Int(1)], [b.Int(2), b.Add(n[0], n[1])])]);

        private static Node Sum(Builder b, params Node[][] products) =>
            products.Select(each => each.Aggregate(b.Multiply)).Aggregate(b.Add);
    }
}
