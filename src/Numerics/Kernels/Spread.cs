using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Mcmc;

namespace Catena.Numerics.Kernels;

/// <summary>A proposal's covariance L Lᵀ, with L diagonal or lower triangular. Vectors are changed in place.</summary>
internal sealed class Spread
{
    public const int MaxDense = 500;

    /// <summary>The diagonal, or all of L by columns.</summary>
    private readonly double[] factor;

    private readonly CholeskyFactor? dense;

    private Spread(double[] factor, int size) =>
        (this.factor, Size, dense) = (factor, size, factor.Length > size ? CholeskyFactor.FromLower(factor, size) : null);

    public int Size { get; }

    public static Spread Unit(int size) => new([.. Enumerable.Repeat(1.0, size)], size);

    /// <summary>From variances or from a whole matrix; null unless that is finite and positive definite.</summary>
    public static Spread? Of(double[] covariance, int size) => covariance.Length > size
        ? CholeskyFactor.Of(covariance, size) is { } whole ? new([.. whole.Lower], size) : null
        : Array.TrueForAll(covariance, variance => double.IsNormal(variance) && variance > 0)
            ? new(Array.ConvertAll(covariance, Math.Sqrt), size)
            : null;

    public static Spread Load(BinaryReader reader, int size) => new(reader.ReadDoubles(reader.ReadBoolean() ? size * size : size), size);

    public void Save(BinaryWriter writer)
    {
        writer.Write(dense is not null);
        writer.WriteDoubles(factor);
    }

    public double Covariance(int i, int j)
    {
        if (dense is null)
            return i == j ? factor[i] * factor[i] : 0;
        double sum = 0;
        for (int k = 0; k <= Math.Min(i, j); k++)
            sum += factor[i + k * Size] * factor[j + k * Size];
        return sum;
    }

    /// <summary>Standard normal coordinates become a displacement: L z.</summary>
    public void Colour(Span<double> vector)
    {
        dense?.Multiply(vector);
        for (int i = 0; dense is null && i < Size; i++)
            vector[i] *= factor[i];
    }

    /// <summary>The reverse.</summary>
    public void Whiten(Span<double> vector)
    {
        dense?.Solve(vector);
        for (int i = 0; dense is null && i < Size; i++)
            vector[i] /= factor[i];
    }

    /// <summary>A gradient becomes that with respect to the standard coordinates: Lᵀ g.</summary>
    public void PullBack(Span<double> gradient)
    {
        for (int j = 0; j < Size; j++)
            gradient[j] = dense is null ? gradient[j] * factor[j] : Lanes.Dot(factor.AsSpan(j + j * Size, Size - j), gradient[j..Size]);
    }
}
