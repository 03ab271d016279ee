using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>C = A B, for A of m by k and B of k by n. In reverse, dA += dC Bᵀ and dB += Aᵀ dC.</summary>
internal static unsafe class MatrixProduct
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* a, double* b, double* c, int m, int k, int n)
    {
        Columns.Clear(c, m * n);
        for (int j = 0; j < n; j++, b += k, c += m)
        {
            if (m == 1)
            {
                *c = Columns.Dot(a, b, k);
                continue;
            }

            for (int l = 0; l < k; l++)
                Columns.AddScaled(c, b[l], a + l * m, m);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* a, double* b, double* c, double* da, double* db, double* dc, int m, int k, int n)
    {
        _ = c;
        for (int j = 0; j < n; j++)
        {
            if (m == 1)
            {
                if (da != null)
                    Columns.AddScaled(da, dc[j], b + j * k, k);
                if (db != null)
                    Columns.AddScaled(db + j * k, dc[j], a, k);
                continue;
            }

            for (int l = 0; l < k; l++)
            {
                if (da != null)
                    Columns.AddScaled(da + l * m, b[l + j * k], dc + j * m, m);
                if (db != null)
                    db[l + j * k] += Columns.Dot(a + l * m, dc + j * m, m);
            }
        }

        Columns.Clear(dc, m * n);
        return true;
    }
}
