using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// y = A x, for A of m rows in compressed row storage: its entries, their columns, and where each row starts, counted from 1. The caller
/// has checked those indices. The last two sizes, of x and of the entries, only tell the compiler how long the operands are.
/// </summary>
internal static unsafe class SparseProduct
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* entries, double* columns, double* starts, double* x, double* y, int m, int n, int count)
    {
        _ = (n, count);
        for (nint row = 0, k = Index(*starts); row < m; row++)
        {
            double sum = 0;
            for (nint end = Index(starts[row + 1]); k < end; k++)
                sum += entries[k] * x[Index(columns[k])];
            y[row] = sum;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(
        double* entries, double* columns, double* starts, double* x, double* y,
        double* dEntries, double* dColumns, double* dStarts, double* dx, double* dy, int m, int n, int count)
    {
        _ = y;
        _ = dColumns;
        _ = dStarts;
        _ = (n, count);
        for (nint row = 0, k = Index(*starts); row < m; row++)
        {
            double adjoint = dy[row];
            for (nint end = Index(starts[row + 1]); k < end; k++)
            {
                nint column = Index(columns[k]);
                if (dx != null)
                    dx[column] += adjoint * entries[k];
                if (dEntries != null)
                    dEntries[k] += adjoint * x[column];
            }
        }

        Columns.Clear(dy, m);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Index(double fromOne) => (nint)double.ConvertToIntegerNative<long>(fromOne) - 1;
}
