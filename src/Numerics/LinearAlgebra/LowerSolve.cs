using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// X = L⁻¹ B, for the lower triangle L of an n by n matrix and B of n by k. In reverse, with Z = L⁻ᵀ dX, dB += Z and dL −= Z Xᵀ.
/// </summary>
internal static unsafe class LowerSolve
{
    /// <summary>Rows are solved this many at a time, so that most of the work is products of matrices.</summary>
    private const int Height = 8;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* l, double* b, double* x, int n, int k)
    {
        Columns.Copy(b, x, n * k);
        Solve(Part.Of(l, n), Part.Of(x, n), n, k);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* l, double* b, double* x, double* dl, double* db, double* dx, int n, int k)
    {
        _ = b;
        SolveTransposed(Part.Of(l, n), Part.Of(dx, n), n, k);
        if (dl != null)
            SubtractLower(Part.Of(dl, n), Part.Of(dx, n), Part.Of(x, n), n, k);
        if (db != null)
            Columns.AddScaled(db, 1, dx, n * k);
        Columns.Clear(dx, n * k);
        return true;
    }

    /// <summary>Where a triangle is cut in two: near the middle, at a whole number of vectors.</summary>
    private static int Half(int n) => (n / 2 + Height - 1) / Height * Height;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Solve(Part l, Part x, int n, int k)
    {
        if (n > Height)
        {
            int half = Half(n);
            Solve(l, x, half, k);
            Blocks.AddProduct(x.From(half, 0), -1, l.From(half, 0), x, n - half, half, k);
            Solve(l.From(half, half), x.From(half, 0), n - half, k);
            return;
        }

        for (int i = 0; i < n; i++)
        {
            double* row = l.At(i, 0), column = x.Start;
            for (int c = 0; c < k; c++, column += x.Across)
            {
                double rest = column[i];
                for (int j = 0; j < i; j++)
                    rest -= row[j * l.Across] * column[j];
                column[i] = rest / row[i * l.Across];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SolveTransposed(Part l, Part z, int n, int k)
    {
        if (n > Height)
        {
            int half = Half(n);
            SolveTransposed(l.From(half, half), z.From(half, 0), n - half, k);
            Blocks.AddTransposedProduct(z, -1, l.From(half, 0), z.From(half, 0), n - half, half, k);
            SolveTransposed(l, z, half, k);
            return;
        }

        for (int j = n - 1; j >= 0; j--)
        {
            double* factor = l.At(0, j), column = z.Start;
            for (int c = 0; c < k; c++, column += z.Across)
            {
                double rest = column[j];
                for (int i = n - 1; i > j; i--)
                    rest -= factor[i] * column[i];
                column[j] = rest / factor[j];
            }
        }
    }

    /// <summary>Takes the lower triangle of Z Xᵀ from C.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SubtractLower(Part c, Part z, Part x, int n, int k)
    {
        if (n > 2 * Height && k > 1)
        {
            int half = Half(n);
            SubtractLower(c, z, x, half, k);
            Blocks.AddProduct(c.From(half, 0), -1, z.From(half, 0), x.Transposed, n - half, k, half);
            SubtractLower(c.From(half, half), z.From(half, 0), x.From(half, 0), n - half, k);
            return;
        }

        for (int j = 0; j < n; j++)
        {
            if (k == 1)
                Columns.AddScaled(c.At(j, j), -*x.At(j, 0), z.At(j, 0), n - j);
            else
                Blocks.AddProduct(c.At(j, j), -1, z.From(j, 0), x.At(j, 0), x.Across, n - j, k);
        }
    }
}
