using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// Takes the rows of a tall matrix A one by one, and keeps an upper triangular R with |R x| = |A x| for every x. It works by reflections
/// and never forms AᵀA, so |R x| is as accurate as |A x| even where the terms of A x almost cancel.
/// </summary>
internal sealed unsafe class TriangularSummary(int width, CancellationToken cancellation)
{
    private readonly int capacity = 2 * width + 256;
    private readonly double[] columns = new double[(2 * width + 256) * (width + 1)];
    private int count;

    /// <summary>R has this many rows: no more than A has rows or columns.</summary>
    public int Rows => Math.Min(count, width);

    /// <summary>A row of R, after <see cref="Reduce"/>.</summary>
    public double[] Row(int row)
    {
        double[] elements = new double[width];
        for (int column = 0; column < width; column++)
            elements[column] = columns[row + column * capacity];
        return elements;
    }

    public void Clear() => count = 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> row)
    {
        if (count == capacity)
            Reduce();
        for (int column = 0; column < width; column++)
            columns[count + column * capacity] = row[column];
        count++;
    }

    /// <summary>Folds the rows added so far into R.</summary>
    public void Reduce()
    {
        fixed (double* a = columns)
        {
            double* u = a + width * capacity;
            for (int j = 0; j < Math.Min(width, count - 1); j++)
            {
                cancellation.ThrowIfCancellationRequested();
                double* pivot = a + j + j * capacity;
                *pivot = Reflection.Onto(pivot, u, count - j);
                Columns.Clear(pivot + 1, count - j - 1);
                for (int k = 1; j + k < width; k++)
                    Reflection.Apply(u, pivot + k * capacity, count - j);
            }
        }

        count = Rows;
    }
}
