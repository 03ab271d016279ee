using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Randomness;
using MathNet.Numerics.LinearAlgebra;
using M = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace Catena.Numerics.Tests.LinearAlgebra;

/// <summary>
/// Holds the routines that work in tiles against MathNet and closed-form adjoints, at sizes on both sides of every tile's edge.
/// </summary>
public sealed unsafe class BlockedRoutineTests
{
    private const double Guard = 12345;

    private static readonly int[] Sizes = [0, 1, 2, 3, 7, 8, 9, 12, 16, 17, 24, 25, 33, 49, 65, 130];

    private Rng rng = Rng.ForStream(1, StreamPurpose.Sampler, 0);

    [Fact]
    public void AProductAndItsAdjointsAreRight()
    {
        for (int trial = 0; trial < 300; trial++)
        {
            (int m, int k, int n) = (Size(), Size(), Size());
            (M a, M b, M dc, M da, M db) = (Random(m, k), Random(k, n), Random(m, n), Random(m, k), Random(k, n));
            double[][] x = [.. new[] { a, b, Random(m, n), da, db, dc }.Select(Guarded)];
            fixed (double* pa = x[0], pb = x[1], pc = x[2], pda = x[3], pdb = x[4], pdc = x[5])
            {
                MatrixProduct.Forward(pa, pb, pc, m, k, n);
                MatrixProduct.Reverse(pa, pb, pc, pda, pdb, pdc, m, k, n);
            }

            AssertHolds(Times(a, b), x[2]);
            AssertHolds(da + Times(dc, b.Transpose()), x[3]);
            AssertHolds(db + Times(a.Transpose(), dc), x[4]);
            AssertHolds(0 * dc, x[5]);
        }
    }

    /// <summary>dA is the lower part of S + Sᵀ with half its diagonal, for S = L⁻ᵀ Φ(Lᵀ dL) L⁻¹ (Murray, 2016).</summary>
    [Fact]
    public void ACholeskyFactorAndItsAdjointAreRight()
    {
        foreach (int n in Sizes.Skip(1))
        {
            M root = Random(n, n), a = root * root.Transpose() + n * M.Build.DenseIdentity(n), dl = Random(n, n), l = a.Cholesky().Factor;
            double[][] x = [.. new[] { a, Random(n, n), 0 * a, dl }.Select(Guarded)];
            fixed (double* pa = x[0], pl = x[1], pda = x[2], pdl = x[3])
            {
                Assert.True(Cholesky.Forward(pa, pl, n));
                Cholesky.Reverse(pa, pl, pda, pdl, n);
                pa[n * n - 1] = 0;
                AssertHolds(l, x[1]);
                Assert.False(Cholesky.Forward(pa, pl, n));
            }

            M s = l.Inverse().Transpose() * HalfLower(l.Transpose() * dl.LowerTriangle()) * l.Inverse();
            AssertHolds(HalfLower(s + s.Transpose()), x[2]);
            AssertHolds(0 * dl, x[3]);
        }

        static M HalfLower(M matrix) => 0.5 * (matrix.LowerTriangle() + matrix.StrictlyLowerTriangle());
    }

    [Fact]
    public void ATriangularSolutionAndItsAdjointsAreRight()
    {
        foreach ((int n, int k) in Sizes.Skip(1).SelectMany(n => new[] { (n, 1), (n, 2), (n, 5), (n, 14) }))
        {
            M l = Random(n, n) + (n + 1) * M.Build.DenseIdentity(n), b = Random(n, k), dx = Random(n, k);
            M inverse = l.LowerTriangle().Inverse();
            double[][] x = [.. new[] { l, b, Random(n, k), 0 * l, 0 * b, dx }.Select(Guarded)];
            fixed (double* pl = x[0], pb = x[1], px = x[2], pdl = x[3], pdb = x[4], pdx = x[5])
            {
                LowerSolve.Forward(pl, pb, px, n, k);
                LowerSolve.Reverse(pl, pb, px, pdl, pdb, pdx, n, k);
            }

            AssertHolds(inverse * b, x[2]);
            AssertHolds(-(inverse.Transpose() * dx * (inverse * b).Transpose()).LowerTriangle(), x[3]);
            AssertHolds(inverse.Transpose() * dx, x[4]);
        }
    }

    [Theory]
    [InlineData(1, 3)]
    [InlineData(4, 4)]
    [InlineData(1000, 5)]
    public void ATriangularSummaryKeepsEveryLength(int rows, int width)
    {
        M a = Random(rows, width);
        a.SetColumn(1, a.Column(0));
        TriangularSummary summary = new(width, CancellationToken.None);
        foreach (Vector<double> row in a.EnumerateRows())
            summary.Add(row.ToArray());
        summary.Reduce();
        M r = M.Build.DenseOfRowArrays(Enumerable.Range(0, summary.Rows).Select(summary.Row));
        Assert.Equal(r.UpperTriangle(), r);
        AssertHolds(a.Transpose() * a, Guarded(r.Transpose() * r));
    }

    private static M Times(M a, M b) =>
        M.Build.Dense(a.RowCount, b.ColumnCount, (i, j) => Enumerable.Range(0, a.ColumnCount).Sum(l => a[i, l] * b[l, j]));

    private static double[] Guarded(M matrix) => [.. matrix.ToColumnMajorArray(), .. Enumerable.Repeat(Guard, 32)];

    private static void AssertHolds(M expected, double[] actual) =>
        Assert.InRange(Guarded(expected).Zip(actual, (x, y) => Math.Abs(x - y)).Aggregate(Math.Max), 0, 1e-11);

    private int Size() => Sizes[rng.NextUInt64() % (ulong)Sizes.Length];

    private M Random(int rows, int columns) => M.Build.Dense(rows, columns, (_, _) => 2 * rng.NextUniform() - 1);
}
