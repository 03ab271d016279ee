using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>The lower triangular L with L Lᵀ = A. It is computed from A's lower triangle, which alone receives adjoints.</summary>
internal static unsafe class Cholesky
{
    /// <summary>Stan's tolerance for symmetry.</summary>
    public const double Tolerance = 1e-8;

    /// <summary>Columns are done this many at a time, so that most of the work is products of matrices.</summary>
    private const int Width = 16;

    /// <summary>False unless A is symmetric and positive definite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* a, double* l, int n)
    {
        if (!IsSymmetric(a, n))
            return false;
        Columns.Copy(a, l, n * n);
        Part factor = Part.Of(l, n);
        for (int first = 0; first < n; first += Width)
        {
            int end = Math.Min(first + Width, n);
            if (first > 0)
                Blocks.AddProduct(
                    factor.From(first, first), -1, factor.From(first, 0), factor.From(first, 0).Transposed, n - first, first, end - first);
            for (int j = first; j < end; j++)
            {
                double* column = factor.At(j, j);
                Blocks.AddProduct(column, -1, factor.From(j, first), factor.At(j, first), n, n - j, j - first);
                if (!(*column > 0))
                    return false;
                Columns.Divide(column + 1, *column = Math.Sqrt(*column), n - j - 1);
            }
        }

        for (int j = 1; j < n; j++)
            Columns.Clear(l + j * n, j);
        return true;
    }

    /// <summary>
    /// Undoes the columns from the last to the first. With D the adjoint of A in the later ones, column j of dL first loses (D + Dᵀ) times
    /// column j of L; that symmetric matrix is built up in place of dL.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* a, double* l, double* da, double* dl, int n)
    {
        _ = a;
        Part factor = Part.Of(l, n), sum = Part.Of(dl, n);
        for (int first = (n - 1) / Width * Width, end = n; end > 0; end = first, first -= Width)
        {
            if (end < n)
                Blocks.AddProduct(sum.From(end, first), -1, sum.From(end, end), factor.From(end, first), n - end, n - end, end - first);
            for (int j = end - 1; j >= first; j--)
            {
                double* column = factor.At(j, j), adjoint = sum.At(j, j);
                Blocks.AddProduct(adjoint + 1, -1, sum.From(j + 1, j + 1), column + 1, 1, n - j - 1, end - j - 1);
                Blocks.AddTransposedProduct(adjoint + 1, -1, sum.From(end, j + 1), factor.At(end, j), n - end, end < n ? end - j - 1 : 0);
                double inverse = 1 / *column, along = 0;
                for (int i = 1; i < n - j; i++)
                {
                    double element = adjoint[i] = adjoint[i * n] = adjoint[i] * inverse;
                    da[j + i + j * n] += element;
                    along += element * column[i];
                }

                *adjoint = (*adjoint - along) * inverse;
                da[j + j * n] += 0.5 * *adjoint;
            }
        }

        Columns.Clear(dl, n * n);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsSymmetric(double* a, int n)
    {
        for (int j = 0; j < n; j++)
        {
            for (int i = j + 1; i < n; i++)
            {
                if (!(Math.Abs(a[i + j * n] - a[j + i * n]) <= Tolerance))
                    return false;
            }
        }

        return true;
    }
}
