using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// The thin A = U S Vᵀ for A of m by n, by one-sided Jacobi rotations, which find small values accurately too. With p the smaller size,
/// the result holds the p values in descending order, U of m by p, V of n by p, and then workspace of m n.
/// </summary>
internal static unsafe class SingularValues
{
    private const int MostSweeps = 100;

    /// <summary>A column this much shorter than the largest element is taken for zero, before its square underflows.</summary>
    private const double Vanishing = 1e-140;

    /// <summary>False unless A is finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* a, double* values, int m, int n)
    {
        Tall shape = new(m, n);
        (int rows, int p) = (shape.Rows, shape.Columns);
        double* left = values + shape.Left, right = values + shape.Right;
        double scale = Columns.Largest(a, m * n);
        if (!double.IsFinite(scale))
            return false;
        Columns.Clear(right, p * p);
        for (int j = 0; j < p; j++)
        {
            right[j + j * p] = 1;
            for (int i = 0; i < rows; i++)
                left[i + j * rows] = scale == 0 ? 0 : a[shape.IndexOf(i, j)] / scale;
        }

        for (int sweeps = 0; Sweep(left, right, rows, p); sweeps++)
        {
            if (sweeps == MostSweeps)
                return false;
        }

        for (int j = 0; j < p; j++)
            values[j] = Math.Sqrt(Columns.Dot(left + j * rows, left + j * rows, rows));
        for (int j = 0; j < p; j++)
        {
            int most = j;
            for (int i = j + 1; i < p; i++)
                most = values[i] > values[most] ? i : most;
            (values[j], values[most]) = (values[most], values[j]);
            Columns.Swap(left + j * rows, left + most * rows, rows);
            Columns.Swap(right + j * p, right + most * p, p);
            if (values[j] > Vanishing)
                Columns.Scale(left + j * rows, 1 / values[j], rows);
            else
                Complete(left, rows, j);
        }

        Columns.Scale(values, scale, p);
        return true;
    }

    /// <summary>dA += G Vᵀ, with G built column by column. As for eigenvectors, a pair of equal values adds nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* a, double* s, double* da, double* ds, int m, int n)
    {
        _ = a;
        Tall shape = new(m, n);
        (int rows, int p) = (shape.Rows, shape.Columns);
        double* u = s + shape.Left, v = s + shape.Right, du = ds + shape.Left, dv = ds + shape.Right, g = ds + p + (m + n) * p;
        bool usesVectors = Columns.Largest(ds + p, (m + n) * p) != 0;
        for (int j = 0; j < p && da != null; j++)
        {
            double inverse = usesVectors && rows > p && s[j] > 0 ? 1 / s[j] : 0;
            Columns.Clear(g, rows);
            Columns.AddScaled(g, inverse, du + j * rows, rows);
            Columns.AddScaled(g, ds[j], u + j * rows, rows);
            for (int i = 0; i < p && usesVectors; i++)
            {
                double along = Columns.Dot(u + i * rows, du + j * rows, rows), entry = -along * inverse;
                if (Math.Abs(s[j] - s[i]) > Columns.Epsilon * s[0])
                {
                    double leftSkew = along - Columns.Dot(u + j * rows, du + i * rows, rows);
                    double rightSkew = Columns.Dot(v + i * p, dv + j * p, p) - Columns.Dot(v + j * p, dv + i * p, p);
                    entry += (leftSkew * s[j] + s[i] * rightSkew) / (s[j] + s[i]) / (s[j] - s[i]);
                }

                Columns.AddScaled(g, entry, u + i * rows, rows);
            }

            for (int k = 0; k < p; k++)
            {
                for (int i = 0; i < rows; i++)
                    da[shape.IndexOf(i, k)] += g[i] * v[k + j * p];
            }
        }

        Columns.Clear(ds, p + (m + n) * p + m * n);
        return true;
    }

    /// <summary>Makes each pair of columns orthogonal in turn; false if all were already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Sweep(double* left, double* right, int rows, int p)
    {
        bool hasRotated = false;
        double tolerance = 2 * Columns.Epsilon * Math.Sqrt(rows);
        for (int j = 1; j < p; j++)
        {
            for (int i = 0; i < j; i++)
            {
                double* x = left + i * rows, y = left + j * rows;
                double xx = Columns.Dot(x, x, rows), yy = Columns.Dot(y, y, rows), xy = Columns.Dot(x, y, rows);
                if (Math.Abs(xy) <= tolerance * Math.Sqrt(xx) * Math.Sqrt(yy) || Math.Min(xx, yy) <= Vanishing * Vanishing)
                    continue;
                double half = 0.5 * (xx - yy), tangent = xy / (half + Math.CopySign(double.Hypot(half, xy), half));
                double c = 1 / Math.Sqrt(1 + tangent * tangent);
                Columns.Rotate(x, y, c, c * tangent, rows);
                Columns.Rotate(right + i * p, right + j * p, c, c * tangent, p);
                hasRotated = true;
            }
        }

        return hasRotated;
    }

    /// <summary>Fills column j with a direction orthogonal to the earlier ones, from the axis that they cover least.</summary>
    private static void Complete(double* left, int rows, int j)
    {
        double* column = left + j * rows;
        int axis = 0;
        for (int i = 0; i < rows; i++)
        {
            column[i] = 0;
            for (int k = 0; k < j; k++)
                column[i] += left[i + k * rows] * left[i + k * rows];
            axis = column[i] < column[axis] ? i : axis;
        }

        Columns.Clear(column, rows);
        column[axis] = 1;
        for (int k = 0; k < j; k++)
            Columns.AddScaled(column, -Columns.Dot(column, left + k * rows, rows), left + k * rows, rows);
        Columns.Scale(column, 1 / Math.Sqrt(Columns.Dot(column, column, rows)), rows);
    }

    /// <summary>A, or its transpose if A is wide, with the places of that matrix's factors in the result.</summary>
    private readonly struct Tall(int m, int n)
    {
        public int Rows => Math.Max(m, n);

        public int Columns => Math.Min(m, n);

        public int Left => Columns + (m >= n ? 0 : m * Columns);

        public int Right => Columns + (m >= n ? m * Columns : 0);

        public int IndexOf(int row, int column) => m >= n ? row + column * m : column + row * m;
    }
}
