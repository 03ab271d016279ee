using System.Runtime.CompilerServices;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// A = V Λ Vᵀ for a symmetric A of n by n, by reduction to a tridiagonal matrix and shifted QR steps. The result holds the eigenvalues
/// in ascending order, V, and then workspace of n² + 2 n.
/// </summary>
internal static unsafe class SymmetricEigen
{
    /// <summary>False unless A is finite and symmetric.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Forward(double* a, double* values, int n)
    {
        double* v = values + n, w = v + n * n, beside = w + n * n;
        double scale = Columns.Largest(a, n * n);
        for (int j = 0; j < n; j++)
        {
            for (int i = j; i < n; i++)
            {
                if (!(Math.Abs(a[i + j * n] - a[j + i * n]) <= Cholesky.Tolerance))
                    return false;
                w[i + j * n] = w[j + i * n] = scale == 0 ? 0 : a[i + j * n] / scale;
            }
        }

        Tridiagonalise(w, v, values, beside, n);
        for (int end = n - 1, steps = 0; end > 0;)
        {
            int start = end;
            while (start > 0 && !IsNegligible(beside[start - 1], values[start - 1], values[start]))
                start--;
            if (start == end)
                end--;
            else if (++steps > 60 * n)
                return false;
            else
                Step(values, beside, v, n, start, end);
        }

        for (int j = 0; j < n; j++)
        {
            int least = j;
            for (int i = j + 1; i < n; i++)
                least = values[i] < values[least] ? i : least;
            (values[j], values[least]) = (values[least], values[j]);
            Columns.Swap(v + j * n, v + least * n, n);
        }

        Columns.Scale(values, scale, n);
        return true;
    }

    /// <summary>
    /// dA += V M Vᵀ, where M has dΛ on its diagonal and the skew part of Vᵀ dV, over the gaps between eigenvalues, off it. Two
    /// eigenvalues that rounding cannot tell apart have no vectors of their own, and that pair adds nothing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(double* a, double* values, double* da, double* dValues, int n)
    {
        _ = a;
        double* v = values + n, dv = dValues + n, product = dv + n * n;
        double resolution = Columns.Epsilon * Columns.Largest(values, n);
        bool usesVectors = Columns.Largest(dv, n * n) != 0;
        for (int j = 0; j < n; j++)
        {
            Columns.AddScaled(product + j * n, dValues[j], v + j * n, n);
            for (int i = 0; i < j && usesVectors && values[j] - values[i] > resolution; i++)
            {
                double entry =
                    0.5 * (Columns.Dot(v + i * n, dv + j * n, n) - Columns.Dot(v + j * n, dv + i * n, n)) / (values[j] - values[i]);
                Columns.AddScaled(product + j * n, entry, v + i * n, n);
                Columns.AddScaled(product + i * n, entry, v + j * n, n);
            }
        }

        for (int j = 0; j < n && da != null; j++)
        {
            for (int k = 0; k < n; k++)
                Columns.AddScaled(da + j * n, v[j + k * n], product + k * n, n);
        }

        Columns.Clear(dValues, n + 2 * n * n);
        return true;
    }

    private static bool IsNegligible(double beside, double above, double below) =>
        Math.Abs(beside) <= 0.5 * Columns.Epsilon * (Math.Abs(above) + Math.Abs(below) + Columns.Epsilon);

    /// <summary>Each column of w ends up holding its reflection, and v their product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Tridiagonalise(double* w, double* v, double* diagonal, double* beside, int n)
    {
        double* p = beside + n;
        for (int j = 0; j < n; j++)
        {
            int length = n - j - 1;
            double* u = w + j + 1 + j * n, block = u + n;
            diagonal[j] = w[j + j * n];
            if (length <= 1 || Columns.Largest(u + 1, length - 1) == 0)
            {
                beside[j] = length == 0 ? 0 : *u;
                Columns.Clear(u, length);
                continue;
            }

            beside[j] = Reflection.Onto(u, u, length);
            for (int i = 0; i < length; i++)
                p[i] = 2 * Columns.Dot(block + i * n, u, length);
            Columns.AddScaled(p, -Columns.Dot(p, u, length), u, length);
            for (int i = 0; i < length; i++)
            {
                Columns.AddScaled(block + i * n, -p[i], u, length);
                Columns.AddScaled(block + i * n, -u[i], p, length);
            }
        }

        Columns.Clear(v, n * n);
        for (int column = 0; column < n; column++)
        {
            v[column + column * n] = 1;
            for (int j = column - 1; j >= 0; j--)
                Reflection.Apply(w + j + 1 + j * n, v + j + 1 + column * n, n - j - 1);
        }
    }

    /// <summary>One implicit QR step with Wilkinson's shift: rotations chase a bulge from the start of the block to its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Step(double* diagonal, double* beside, double* v, int n, int start, int end)
    {
        double half = 0.5 * (diagonal[end - 1] - diagonal[end]), last = beside[end - 1];
        double shift = diagonal[end] - last * last / (half + Math.CopySign(Math.Sqrt(half * half + last * last), half));
        double x = diagonal[start] - shift, bulge = beside[start];
        for (int k = start; k < end && bulge != 0; k++)
        {
            double length = Math.Sqrt(x * x + bulge * bulge);
            length = length > 1e-150 ? length : double.Hypot(x, bulge);
            double c = x / length, s = bulge / length, first = diagonal[k], second = diagonal[k + 1], between = beside[k];
            if (k > start)
                beside[k - 1] = length;
            diagonal[k] = c * (c * first + s * between) + s * (c * between + s * second);
            diagonal[k + 1] = s * (s * first - c * between) + c * (c * second - s * between);
            x = beside[k] = c * (c * between + s * second) - s * (c * first + s * between);
            if (k + 1 < end)
                (bulge, beside[k + 1]) = (s * beside[k + 1], c * beside[k + 1]);
            Columns.Rotate(v + k * n, v + (k + 1) * n, c, s, n);
        }
    }
}
