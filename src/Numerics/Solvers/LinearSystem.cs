using System.Runtime.CompilerServices;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Numerics.Solvers;

/// <summary>A square matrix, stored by rows, that is factorised in place and then solves many systems.</summary>
internal readonly unsafe struct LinearSystem(Equations memory, int n)
{
    private readonly double* rows = memory.Take((long)n * n), pivots = memory.Take(n);

    public ref double this[int row, int column] => ref rows[row * n + column];

    /// <summary>False if the matrix is singular or not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Factorise()
    {
        for (int j = 0; j < n; j++)
        {
            int pivot = j;
            for (int i = j + 1; i < n; i++)
                pivot = Math.Abs(this[i, j]) > Math.Abs(this[pivot, j]) ? i : pivot;
            pivots[j] = pivot;
            for (int k = 0; k < n && pivot != j; k++)
                (this[j, k], this[pivot, k]) = (this[pivot, k], this[j, k]);
            double inverse = this[j, j] = 1 / this[j, j];
            if (!double.IsFinite(inverse) || inverse == 0)
                return false;
            for (int i = j + 1; i < n; i++)
            {
                if ((this[i, j] *= inverse) != 0)
                    Columns.AddScaled(rows + i * n + j + 1, -this[i, j], rows + j * n + j + 1, n - j - 1);
            }
        }

        return true;
    }

    /// <summary>Of the factorised matrix; NaN if the determinant is negative.</summary>
    public double LogDeterminant()
    {
        (double sum, bool isPositive) = (0, true);
        for (int j = 0; j < n; j++)
            (sum, isPositive) = (sum - Math.Log(Math.Abs(this[j, j])), isPositive ^ (this[j, j] < 0) ^ (pivots[j] != j));
        return isPositive ? sum : double.NaN;
    }

    /// <summary>Replaces a right-hand side by its solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double* x)
    {
        for (int i = 0; i < n; i++)
        {
            int pivot = (int)pivots[i];
            (x[i], x[pivot]) = (x[pivot], x[i]);
            x[i] -= Columns.Dot(rows + i * n, x, i);
        }

        for (int i = n - 1; i >= 0; i--)
            x[i] = (x[i] - Columns.Dot(rows + i * n + i + 1, x + i + 1, n - i - 1)) * this[i, i];
    }
}
