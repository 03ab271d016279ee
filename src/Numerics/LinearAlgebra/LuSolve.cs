using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// X = A⁻¹ B and the determinant, for A of n by n and B of n by k, by LU factorisation with row pivoting. The result holds, in order:
/// log |det A|, the determinant's sign, X, the factors, and the n pivots. A singular A gives infinities or NaN.
/// </summary>
internal static unsafe class LuSolve
{
    /// <summary>How many numbers precede X.</summary>
    public const int HeaderLength = 2;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* a, double* b, double* result, int n, int k)
    {
        double* x = result + HeaderLength, lu = x + n * k, pivots = lu + n * n;
        Columns.Copy(a, lu, n * n);
        Columns.Copy(b, x, n * k);
        (result[0], result[1]) = (0, 1);
        for (int j = 0; j < n; j++)
        {
            double* column = lu + j * n;
            int pivot = j;
            for (int i = j + 1; i < n; i++)
                pivot = Math.Abs(column[i]) > Math.Abs(column[pivot]) ? i : pivot;
            pivots[j] = pivot;

            // X and the factors are adjacent columns of one height, so a row of both is swapped at once.
            for (double* each = x; each < pivots; each += n)
                (each[j], each[pivot]) = (each[pivot], each[j]);
            result[0] += Math.Log(Math.Abs(column[j]));
            result[1] *= (column[j] < 0) == (pivot == j) ? -1 : 1;
            for (int i = j + 1; i < n && column[j] != 0; i++)
                column[i] /= column[j];
            for (double* later = column + n; later < pivots; later += n)
                Columns.AddScaled(later + j + 1, -later[j], column + j + 1, n - j - 1);
        }

        for (; x < lu; x += n)
        {
            for (int j = 0; j < n; j++)
                Columns.AddScaled(x + j + 1, -x[j], lu + j + 1 + j * n, n - j - 1);
            for (int j = n - 1; j >= 0; j--)
                Columns.AddScaled(x, -(x[j] /= lu[j + j * n]), lu + j * n, j);
        }

        return true;
    }

    /// <summary>With Z = A⁻ᵀ dX: dB += Z, and dA += d(log |det A|) A⁻ᵀ − Z Xᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* a, double* b, double* result, double* da, double* db, double* adjoint, int n, int k)
    {
        _ = a;
        _ = b;
        double* x = result + HeaderLength, lu = x + n * k, z = adjoint + HeaderLength, unit = z + n * k;
        for (int column = 0; column < k; column++)
        {
            SolveTransposed(lu, z + column * n, n);
            for (int j = 0; j < n && da != null; j++)
                Columns.AddScaled(da + j * n, -x[j + column * n], z + column * n, n);
        }

        if (db != null)
            Columns.AddScaled(db, 1, z, n * k);
        for (int j = 0; j < n && da != null && adjoint[0] != 0; j++)
        {
            unit[j] = 1;
            SolveTransposed(lu, unit, n);
            Columns.AddScaled(da + j * n, adjoint[0], unit, n);
            Columns.Clear(unit, n);
        }

        Columns.Clear(adjoint, HeaderLength + n * k);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SolveTransposed(double* lu, double* z, int n)
    {
        for (int j = 0; j < n; j++)
            z[j] = (z[j] - Columns.Dot(lu + j * n, z, j)) / lu[j + j * n];
        for (int j = n - 1; j >= 0; j--)
            z[j] -= Columns.Dot(lu + j + 1 + j * n, z + j + 1, n - j - 1);
        for (int j = n - 1; j >= 0; j--)
        {
            int pivot = (int)lu[n * n + j];
            (z[j], z[pivot]) = (z[pivot], z[j]);
        }
    }
}
