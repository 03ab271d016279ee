using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>C = A B, for A of m by k and B of k by n. In reverse, dA += dC Bᵀ and dB += Aᵀ dC.</summary>
internal static unsafe class MatrixProduct
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* a, double* b, double* c, int m, int k, int n)
    {
        Columns.Clear(c, m * n);
        if (m == 1)
            Blocks.AddTransposedProduct(c, 1, Part.Of(b, k), a, k, n);
        else if (n == 1 && LargeProduct.Suits(m, k))
            LargeProduct.Add(c, a, b, m, k, isTransposed: false);
        else
            Blocks.AddProduct(Part.Of(c, m), 1, Part.Of(a, m), Part.Of(b, k), m, k, n);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* a, double* b, double* c, double* da, double* db, double* dc, int m, int k, int n)
    {
        _ = c;
        if (da != null && m == 1)
            Blocks.AddProduct(da, 1, Part.Of(b, k), dc, 1, k, n);
        else if (da != null)
            Blocks.AddProduct(Part.Of(da, m), 1, Part.Of(dc, m), Part.Of(b, k).Transposed, m, n, k);
        if (db != null && m > 1 && n == 1 && LargeProduct.Suits(m, k))
            LargeProduct.Add(db, a, dc, m, k, isTransposed: true);
        else if (db != null)
            Blocks.AddTransposedProduct(Part.Of(db, k), 1, Part.Of(a, m), Part.Of(dc, m), m, k, n);
        Columns.Clear(dc, m * n);
        return true;
    }
}
