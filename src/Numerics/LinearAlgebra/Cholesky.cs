using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>The lower triangular L with L Lᵀ = A. It is computed from A's lower triangle, which alone receives adjoints.</summary>
internal static unsafe class Cholesky
{
    /// <summary>Stan's tolerance for symmetry.</summary>
    public const double Tolerance = 1e-8;

    /// <summary>False unless A is symmetric and positive definite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* a, double* l, int n)
    {
        for (int j = 0; j < n; j++)
        {
            double* column = l + j * n;
            for (int i = 0; i < n; i++)
            {
                column[i] = i < j ? 0 : a[i + j * n];
                if (i > j && !(Math.Abs(a[i + j * n] - a[j + i * n]) <= Tolerance))
                    return false;
            }

            for (int k = 0; k < j; k++)
                Columns.AddScaled(column + j, -l[j + k * n], l + j + k * n, n - j);
            if (!(column[j] > 0))
                return false;
            double diagonal = column[j] = Math.Sqrt(column[j]);
            for (int i = j + 1; i < n; i++)
                column[i] /= diagonal;
        }

        return true;
    }

    /// <summary>Undoes the columns from the last to the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* a, double* l, double* da, double* dl, int n)
    {
        _ = a;
        for (int j = n - 1; j >= 0; j--)
        {
            double* column = l + j + j * n, adjoint = dl + j + j * n;
            int length = n - j;
            double inverse = 1 / *column;
            for (int i = 1; i < length; i++)
                adjoint[i] *= inverse;
            *adjoint = (*adjoint - Columns.Dot(adjoint + 1, column + 1, length - 1)) * 0.5 * inverse;
            Columns.AddScaled(da + j + j * n, 1, adjoint, length);
            for (int k = 0; k < j; k++)
            {
                double* earlier = l + j + k * n, earlierAdjoint = dl + j + k * n;
                double dot = Columns.Dot(adjoint, earlier, length);
                Columns.AddScaled(earlierAdjoint, -*earlier, adjoint, length);
                *earlierAdjoint -= dot;
            }
        }

        Columns.Clear(dl, n * n);
        return true;
    }
}
