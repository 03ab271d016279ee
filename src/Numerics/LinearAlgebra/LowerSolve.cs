using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// X = L⁻¹ B, for the lower triangle L of an n by n matrix and B of n by k. In reverse, with Z = L⁻ᵀ dX, dB += Z and dL −= Z Xᵀ.
/// </summary>
internal static unsafe class LowerSolve
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* l, double* b, double* x, int n, int k)
    {
        Columns.Copy(b, x, n * k);
        for (int column = 0; column < k; column++, x += n)
        {
            for (int j = 0; j < n; j++)
                Columns.AddScaled(x + j + 1, -(x[j] /= l[j + j * n]), l + j + 1 + j * n, n - j - 1);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* l, double* b, double* x, double* dl, double* db, double* dx, int n, int k)
    {
        _ = b;
        for (int column = 0; column < k; column++)
        {
            double* z = dx + column * n;
            for (int j = n - 1; j >= 0; j--)
                z[j] = (z[j] - Columns.Dot(l + j + 1 + j * n, z + j + 1, n - j - 1)) / l[j + j * n];
            for (int j = 0; j < n && dl != null; j++)
                Columns.AddScaled(dl + j + j * n, -x[j + column * n], z + j, n - j);
        }

        if (db != null)
            Columns.AddScaled(db, 1, dx, n * k);
        Columns.Clear(dx, n * k);
        return true;
    }
}
