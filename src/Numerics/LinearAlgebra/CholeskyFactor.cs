namespace Catena.Numerics.LinearAlgebra;

/// <summary>A positive definite matrix A, held as the lower triangular L with L Lᵀ = A. Vectors are changed in place.</summary>
internal sealed unsafe class CholeskyFactor
{
    private readonly double[] lower;

    private CholeskyFactor(double[] lower, int size) => (this.lower, Size) = (lower, size);

    public int Size { get; }

    /// <summary>L, by columns.</summary>
    public ReadOnlySpan<double> Lower => lower;

    /// <summary>The logarithm of the determinant of L, which is half that of A.</summary>
    public double LogDeterminant => Enumerable.Range(0, Size).Sum(j => Math.Log(lower[j + j * Size]));

    /// <summary>Of the mean of a matrix and its transpose; null unless that is finite and positive definite.</summary>
    public static CholeskyFactor? Of(ReadOnlySpan<double> matrix, int size)
    {
        double[] symmetric = new double[size * size], lower = new double[size * size];
        for (int j = 0; j < size; j++)
        {
            for (int i = 0; i < size; i++)
                symmetric[i + j * size] = 0.5 * (matrix[i + j * size] + matrix[j + i * size]);
        }

        fixed (double* a = symmetric, l = lower)
            return Cholesky.Forward(a, l, size) && Array.TrueForAll(lower, double.IsFinite) ? new CholeskyFactor(lower, size) : null;
    }

    /// <summary>The factor whose <see cref="Lower"/> this is.</summary>
    public static CholeskyFactor FromLower(ReadOnlySpan<double> lower, int size) => new(lower[..(size * size)].ToArray(), size);

    /// <summary>The factor of L B Lᵀ, given that of B.</summary>
    public CholeskyFactor Times(CholeskyFactor inner)
    {
        double[] product = [.. inner.lower];
        for (int j = 0; j < Size; j++)
            Multiply(product.AsSpan(j * Size, Size));
        return new CholeskyFactor(product, Size);
    }

    /// <summary>x becomes L x.</summary>
    public void Multiply(Span<double> vector)
    {
        fixed (double* l = lower, x = vector[..Size])
        {
            for (int j = Size - 1; j >= 0; j--)
            {
                Columns.AddScaled(x + j + 1, x[j], l + j + 1 + j * Size, Size - j - 1);
                x[j] *= l[j + j * Size];
            }
        }
    }

    /// <summary>x becomes L⁻¹ x.</summary>
    public void Solve(Span<double> vector)
    {
        fixed (double* l = lower, x = vector[..Size])
            LowerSolve.Forward(l, x, x, Size, 1);
    }

    /// <summary>x becomes L⁻ᵀ x.</summary>
    public void SolveTransposed(Span<double> vector)
    {
        fixed (double* l = lower, x = vector[..Size])
        {
            for (int j = Size - 1; j >= 0; j--)
                x[j] = (x[j] - Columns.Dot(l + j + 1 + j * Size, x + j + 1, Size - j - 1)) / l[j + j * Size];
        }
    }

    /// <summary>x becomes A⁻¹ x.</summary>
    public void Divide(Span<double> vector)
    {
        Solve(vector);
        SolveTransposed(vector);
    }

    /// <summary>A⁻¹.</summary>
    public double[] Inverse()
    {
        double[] inverse = new double[Size * Size];
        for (int j = 0; j < Size; j++)
        {
            Span<double> column = inverse.AsSpan(j * Size, Size);
            column[j] = 1;
            Divide(column);
        }

        return inverse;
    }
}
