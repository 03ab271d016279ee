using System.Runtime.CompilerServices;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Numerics.Mcmc;

/// <summary>
/// The dense metric of a small space: the Σ that minimises the Fisher divergence between the draws and a normal, which solves
/// Σ Cov(g) Σ = Cov(x) (arXiv 2603.18845). For a normal it is exact once there are more draws than dimensions, wherever they lie.
/// </summary>
internal sealed unsafe class SubspaceFit(int maxDraws, int maxSize)
{
    /// <summary>Added to each variance, as a share of it. It keeps the factorisation clear of rounding.</summary>
    private const double Ridge = 1e-10;

    /// <summary>A row for each draw, which the caller fills, and zeros beyond the size.</summary>
    public readonly LaneMatrix Positions = new(maxDraws, maxSize), Gradients = new(maxDraws, maxSize);

    private readonly LaneMatrix left = new(maxSize, maxSize), right = new(maxSize, maxSize), product = new(maxSize, maxSize);
    private readonly LaneVector square = new(maxSize * maxSize), factor = new(maxSize * maxSize), eigen = new(maxSize * (2 * maxSize + 3));
    private readonly double[] weights = new double[Math.Max(maxDraws, maxSize)];
    private int size;

    /// <summary>An axis of Σ, a unit vector.</summary>
    public LaneVector Axis(int index) => left[index].Slice(0, size);

    /// <summary>Finds the axes from the first rows. False if those do not span the space, or are not finite.</summary>
    public bool Solve(int draws, int dimension)
    {
        size = dimension;
        double* a = (double*)square.First, r = (double*)factor.First, values = (double*)eigen.First;

        // With Cov(g) = R Rᵀ and Rᵀ Cov(x) R = V Λ Vᵀ, the inverse of Σ is R V Λ^(−1/2) Vᵀ Rᵀ.
        Scatter(Gradients, draws, right);
        Pack(right);
        if (!Cholesky.Forward(a, r, size))
            return false;
        Unpack(r, left);
        Scatter(Positions, draws, right);
        Multiply(left, right, product);
        for (int i = 0; i < size; i++)
            left.Project(product[i].Slice(0, size), right[i].Values[..size]);
        if (!Decompose(right) || !(values[size - 1] > 0))
            return false;

        Unpack(values + size, right);
        Multiply(right, left, product);
        for (int i = 0; i < size; i++)
            product[i].Scale(1 / Math.Sqrt(Math.Sqrt(Math.Max(values[i] / values[size - 1], 1e-16))));
        Scatter(product, size, right);
        if (!Decompose(right))
            return false;
        Unpack(values + size, left);
        return true;
    }

    /// <summary>
    /// The standard deviation to give an axis, by the rows before <paramref name="split"/> or by the rest, whichever says nearer to 1.
    /// It is 1 if they point to opposite sides.
    /// </summary>
    public double Stretch(int axis, int split, int draws)
    {
        Span<double> along = weights.AsSpan(0, draws);
        Positions.Project(Axis(axis), along);
        (double fitted, double heldOut) = (Squares(along[..split]), Squares(along[(split - 1)..]));
        Gradients.Project(Axis(axis), along);
        (fitted, heldOut) = (fitted / Squares(along[..split]), heldOut / Squares(along[(split - 1)..]));
        return Math.Sqrt(Math.Sqrt(fitted > 1 ? Math.Max(1, Math.Min(fitted, heldOut)) : Math.Min(1, Math.Max(fitted, heldOut))));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Squares(ReadOnlySpan<double> values)
    {
        double mean = Lanes.Sum(values) / values.Length, sum = 0;
        foreach (double value in values)
            sum += (value - mean) * (value - mean);
        return sum;
    }

    /// <summary>The sum of the rows' outer products.</summary>
    private void Scatter(LaneMatrix rows, int count, LaneMatrix result)
    {
        for (int i = 0; i < size; i++)
        {
            rows.CopyColumn(i, weights.AsSpan(0, count));
            result[i].Clear();
            rows.AddRows(weights.AsSpan(0, count), result[i].Slice(0, size));
            result[i].Values[i] *= 1 + Ridge;
        }
    }

    private void Multiply(LaneMatrix first, LaneMatrix second, LaneMatrix result)
    {
        for (int i = 0; i < size; i++)
        {
            result[i].Clear();
            second.AddRows(first[i].Values[..size], result[i].Slice(0, size));
        }
    }

    private bool Decompose(LaneMatrix symmetric)
    {
        Pack(symmetric);
        return SymmetricEigen.Forward((double*)square.First, (double*)eigen.First, size);
    }

    /// <summary>Copies one triangle to both, since rounding has made them differ.</summary>
    private void Pack(LaneMatrix symmetric)
    {
        Span<double> packed = square.Values;
        for (int i = 0; i < size; i++)
        {
            Span<double> row = symmetric[i].Values;
            for (int j = 0; j <= i; j++)
                packed[i * size + j] = packed[j * size + i] = row[j];
        }
    }

    /// <summary>Makes a row of each column.</summary>
    private void Unpack(double* columns, LaneMatrix rows)
    {
        for (int i = 0; i < size; i++)
        {
            rows[i].Clear();
            new Span<double>(columns + i * size, size).CopyTo(rows[i].Values);
        }
    }
}
