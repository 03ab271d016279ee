using Catena.Modeling.Tests.Compiler;
using Catena.Numerics.LinearAlgebra;
using CsCheck;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace Catena.Modeling.Tests.Functions;

/// <summary>The routines against their defining identities, for any shape, rank and scale.</summary>
public sealed unsafe class DecompositionTests
{
    private static readonly Gen<(Matrix Unit, double Scale)> Matrices = Gen.Select(
        Gen.Int[1, 19], Gen.Int[1, 19], Gen.Int[0, 25], Gen.Int[0, 1000], Gen.Int[-1, 1], (m, n, rank, seed, power) =>
        (rank == 0 ? Matrix.Build.Dense(m, n, seed % 2)
            : rank == 25 ? Matrix.Build.DenseIdentity(m, n)
            : Random(m, rank, seed) * Random(rank, n, seed + 1), Math.Pow(1e200, power)));

    [Fact]
    public void QrFactorsAreOrthogonalAndTriangular() => Assert.All(Matrices.Cases(60), each =>
    {
        (int m, int n) = (each.Unit.RowCount, each.Unit.ColumnCount);
        foreach (int k in new[] { m, Math.Min(m, n) })
        {
            double[] result = Run(each.Unit * each.Scale, (a, output) => QrFactors.Forward(a, output, m, n, k));
            Matrix q = Part(result, 0, m, k), r = Part(result, m * k, k, n) / each.Scale;
            AssertOrthonormal(q);
            AssertEqual(each.Unit, q * r.UpperTriangle());
            AssertEqual(r, r.UpperTriangle());
            Assert.True(r.Diagonal().Minimum() >= 0);
        }
    });

    [Fact]
    public void SingularValuesDescendAndRebuildTheMatrix() => Assert.All(Matrices.Cases(60), each =>
    {
        (int m, int n) = (each.Unit.RowCount, each.Unit.ColumnCount);
        int p = Math.Min(m, n);
        double[] result = Run(each.Unit * each.Scale, (a, output) => SingularValues.Forward(a, output, m, n));
        Matrix u = Part(result, p, m, p), v = Part(result, p + m * p, n, p);
        AssertOrthonormal(u);
        AssertOrthonormal(v);
        AssertEqual(each.Unit, u * Matrix.Build.DenseOfDiagonalArray(result[..p]) / each.Scale * v.Transpose());
        Assert.Equal(result[..p].Select(Math.Abs).OrderDescending(), result[..p]);
    });

    [Fact]
    public void EigenvaluesAscendAndRebuildTheMatrix() => Assert.All(Matrices.Cases(60), each =>
    {
        int n = each.Unit.RowCount;
        Matrix signs = Matrix.Build.DenseDiagonal(each.Unit.ColumnCount, each.Unit.ColumnCount, i => i % 3 == 2 ? -1 : 1);
        Matrix product = each.Unit * signs * each.Unit.Transpose(), symmetric = product + product.Transpose();
        double[] result = Run(symmetric * each.Scale, (a, output) => SymmetricEigen.Forward(a, output, n));
        Matrix v = Part(result, n, n, n);
        AssertOrthonormal(v);
        AssertEqual(symmetric, v * Matrix.Build.DenseOfDiagonalArray(result[..n]) / each.Scale * v.Transpose());
        Assert.Equal(result[..n].Order(), result[..n]);
    });

    /// <summary>A smooth kernel's smallest eigenvalues are all the jitter, to within rounding.</summary>
    [Fact]
    public void ClusteredEigenvaluesGiveTheGradientThatACholeskyFactorGives()
    {
        static (double Value, double[] Gradient) Evaluate(string density)
        {
            using TestModel model = new($$"""
                parameters { real sigma; real scale; real noise; }
                model {
                  vector[30] y = sin(square(linspaced_vector(30, 0, 9)));
                  matrix[30, 30] K = add_diag(gp_exp_quad_cov(linspaced_array(30, -2, 2), sigma, scale), 1e-5);
                  {{density}}
                }
                """);
            return model.Evaluate(1.2, 1.5, 0.1);
        }

        (double expected, double[] slopes) =
            Evaluate("target += y' * mdivide_left_spd(add_diag(K, noise), y) + log_determinant_spd(add_diag(K, noise));");
        (double actual, double[] gradient) =
            Evaluate("vector[30] d = eigenvalues_sym(K) + noise; target += square(eigenvectors_sym(K)' * y) ./ d + log(d);");
        TestModel.AssertClose(expected, actual, 1e-11);
        Assert.All(slopes.Zip(gradient), pair => TestModel.AssertClose(pair.First, pair.Second, 1e-8));
    }

    [Fact]
    public void RoutinesAllocateNothingAndKeepTheirGradientWhenALoopOverwritesThem()
    {
        using TestModel model = new("""
            parameters { matrix[6, 6] start; }
            model {
              matrix[6, 6] m = start;
              for (i in 1:5) {
                target += sin(matrix_exp(m) + qr_Q(m) + svd_U(m) + eigenvectors_sym(m + m'));
                target += sort_asc(m[i])[2] + hypergeometric_2F1(m[1, 1], m[i, 2], 2, 0.5);
                m[i, i] += 0.1 * sin(target());
              }
            }
            """);
        double[] point = TestModel.RandomPoint(36, 1), gradient = new double[36];
        model.AssertGradientAt(point);
        long before = GC.GetAllocatedBytesForCurrentThread();
        model.Evaluator.Evaluate(point, gradient);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private delegate bool Routine(double* input, double* output);

    private static double[] Run(Matrix matrix, Routine routine)
    {
        // Workspace is never cleared for a routine.
        double[] result = [.. Enumerable.Repeat(double.NaN, 2000)];
        fixed (double* input = matrix.ToColumnMajorArray(), output = result)
            Assert.True(routine(input, output));
        return result;
    }

    private static Matrix Random(int m, int n, int seed) => Matrix.Build.Dense(m, n, TestModel.RandomPoint(m * n, seed));

    private static Matrix Part(double[] result, int start, int m, int n) => Matrix.Build.Dense(m, n, result[start..(start + m * n)]);

    private static void AssertOrthonormal(Matrix q) => AssertEqual(Matrix.Build.DenseIdentity(q.ColumnCount), q.Transpose() * q);

    private static void AssertEqual(Matrix expected, Matrix actual) =>
        Assert.InRange((expected - actual).FrobeniusNorm(), 0, 1e-13 * Math.Max(1, expected.FrobeniusNorm()));
}
